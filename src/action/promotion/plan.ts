import type { ConfiguredPair } from '../../config/load.ts';
import { formatPath } from '../../delta/path.ts';
import { ConfigError } from '../../errors/errors.ts';
import type { Masker } from '../../mask/masker.ts';
import { listFiles } from '../../project/files.ts';
import {
  distinctWrites,
  planFiles,
  record,
  warnOfShortHistory,
  writeFor,
  type Planned,
  type PlanOptions,
} from '../../project/planning.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import { collect } from '../../report/groups.ts';
import type { FileWrite } from '../../snapshot/write.ts';
import { fingerprint } from '../../yaml/equal.ts';
import { attempt } from '../job.ts';
import { Branches, nameOfContent, nameOfFacts } from './names.ts';

/** What one promotion pull request should hold. */
export interface Promotion {
  pair: ConfiguredPair;
  component: string | undefined;
  branch: string;
  /** What the plan does and leaves, for the pull request's body. */
  draft: ReportBuilder;
  writes: FileWrite[];
  /** Names the values that move. A closed pull request stays closed while this stays the same. */
  plan: string;
  /** Names the bytes that are written. The branch is pushed only when this changes. */
  content: string;
}

export interface Stalled extends Pick<Promotion, 'pair' | 'component' | 'branch'> {
  error: Error;
}

/** Plans a pair with its history: one promotion, or one for each component. An error stalls only its own. */
export async function planPromotions(
  project: Project,
  pair: ConfiguredPair,
  context: Pick<PlanOptions, 'history' | 'baselines' | 'only'> & { branches: Branches; masker: Masker },
): Promise<(Promotion | Stalled)[]> {
  const { history, baselines, only, branches, masker } = context;
  const { group, soakSeconds } = pair.promote;
  const byComponent = group === 'component';
  if (byComponent && !pair.destination.includes('*')) {
    throw new ConfigError(
      'config-invalid',
      `promote.group: component needs a * in the destination of ${pair.name}. Add one, or remove the option.`,
    );
  }
  const soakedBy = soakSeconds === undefined || only ? undefined : Date.now() / 1000 - soakSeconds;
  const results = [
    ...planFiles(project.snapshot, pair, listFiles(project, pair), {
      history,
      baselines,
      only,
      soakedBy,
      format: 'changed',
    }),
  ];
  const promotions: (Promotion | Stalled)[] = [];
  for (const files of collect(results, ({ file }) => (byComponent ? file.bound.join('/') : ''))) {
    const component = byComponent ? files[0].file.bound.join('/') : undefined;
    const names = { pair, component, branch: branches.of(pair, component) };
    const planned = files.filter((result) => 'plan' in result);
    // A stalled component's secrets may recur in another's values.
    for (const { plan } of planned) new ReportBuilder(masker).learn(plan);
    const made =
      files.find((result) => 'error' in result)?.error ??
      (await attempt(() => describe(project, pair, planned, masker)));
    promotions.push(made instanceof Error ? { ...names, error: made } : { ...names, ...made });
  }
  return promotions;
}

function describe({ snapshot }: Project, pair: ConfiguredPair, planned: Planned[], masker: Masker) {
  const builder = new ReportBuilder(masker);
  builder.pair(pair).hasBaseline = pair.settings.baseline !== undefined;
  for (const file of planned) record(builder, pair, file);
  const changes = planned.flatMap(({ file, plan }) => plan.changes.map((change) => ({ file, change })));
  warnOfShortHistory(builder, changes.filter(({ change }) => change.provenance?.truncated).length);
  const writes = distinctWrites(planned.flatMap((file) => writeFor(snapshot, pair, file) ?? []));
  const moves = changes
    .filter(({ change }) => !change.kept)
    .map(({ file, change: { scope, from, to } }) =>
      JSON.stringify([
        file.path,
        scope.document,
        formatPath(scope.path),
        fingerprint(from?.value),
        fingerprint(to?.value),
      ]),
    );
  return {
    draft: builder,
    writes,
    plan: nameOfFacts([...moves, ...writes.map(({ path }) => path)]),
    content: nameOfContent(writes),
  };
}
