import type { ConfiguredPair } from '../config/load.ts';
import { nearest } from '../config/nearest.ts';
import { servicePlace } from '../delta/services.ts';
import { UsageError } from '../errors/errors.ts';
import { serviceAt } from '../meaning/services.ts';
import { childrenOf, visitOf } from '../paths/walk.ts';
import { Scope } from '../paths/scope.ts';
import type { Project } from '../project/workspace.ts';
import { documentsIfReadable } from '../snapshot/contents.ts';
import { environmentFiles } from './status/sites.ts';

/** A mistyped name must not pass as one with nothing to do. */
export function assertKnown(names: string[], known: string[]): void {
  const unknown = names.find((name) => !known.some((other) => other.toLowerCase() === name.toLowerCase()));
  if (unknown === undefined) return;
  const hint = known.length > 0 ? ` Did you mean "${nearest(unknown, [...new Set(known)])}"?` : '';
  throw new UsageError(
    'bad-argument',
    `There is no service called "${unknown}".${hint} \`envdelta status\` lists those with a version.`,
  );
}

export function assertServicesExist(project: Project, services: string[]): void {
  if (services.length === 0) return;
  // A service is named within the first two steps of a path.
  const known = environmentFiles(project).flatMap(({ path, file }) => {
    const whole = serviceAt(servicePlace(file, { scope: Scope.TOP, root: undefined }));
    if (file.component !== undefined) return [whole];
    return documentsIfReadable(project.snapshot, path).flatMap((root) =>
      childrenOf(visitOf(root))
        .flatMap((visit) => [visit, ...childrenOf(visit)].flatMap((one) => [one, ...childrenOf(one).slice(0, 1)]))
        .map(({ scope }) => serviceAt(servicePlace(file, { scope, root }))),
    );
  });
  assertKnown(services, known);
}

/** The project with only the pairs that end in one environment. */
export function narrowedTo(project: Project, environment: string | undefined): Project {
  if (environment === undefined) return project;
  const labels = project.pairs.map(({ label }) => label);
  if (!labels.includes(environment)) {
    const remedy = `Name one of: ${[...new Set(labels)].join(', ')}.`;
    throw new UsageError('bad-argument', `No pair ends in an environment called "${environment}". ${remedy}`);
  }
  return { ...project, pairs: project.pairs.filter(({ label }) => label === environment) };
}

/** Without a baseline a sync is a mirror, which nobody means by promoting a service. */
export function assertBaselines(pairs: ConfiguredPair[]): void {
  const mirror = pairs.find(({ settings }) => settings.baseline === undefined);
  if (!mirror) return;
  throw new UsageError(
    'bad-argument',
    `${mirror.sourceName} → ${mirror.label} has no baseline, so its changes cannot be told from its differences. Set \`baseline\` in the config, or mirror it with \`envdelta run\`.`,
  );
}
