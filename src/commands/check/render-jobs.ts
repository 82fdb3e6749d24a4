import type { ConfiguredPair } from '../../config/load.ts';
import { isFaultOfInput } from '../../deployers/follow.ts';
import { fingerprint } from '../../formats/equal.ts';
import { stampOf } from '../../manifests/recipe.ts';
import type { App } from '../../manifests/render.ts';
import { componentsOf, targetOf, type Render, type Target } from '../../manifests/target.ts';
import type { FileRules } from '../../paths/rules.ts';
import type { Side } from '../../paths/side.ts';
import { renderFileName } from '../../project/rendering.ts';
import type { Revisions } from './revisions.ts';
import type { JudgedPair } from './rules-in-force.ts';

/** One release, overlay or deployer's place of one environment, to be rendered at the base and at the head. */
export interface RenderJob {
  pair: ConfiguredPair;
  render: Render;
  side: Side;
  before: Target | undefined;
  after: Target | undefined;
  /** `after`, or `before` if the pull request removes the component. */
  target: Target;
  /** Whether `before` comes from the base's config, which the pull request cannot alter. */
  trustedConfig: boolean;
}

/** One app at the base and at the head. `hidden`: what deploys it could not be rendered there. */
export interface AppVersions {
  app: App;
  before: App | 'hidden' | undefined;
  after: App | 'hidden' | undefined;
}

export function renderJobs(revisions: Revisions, pairs: JudgedPair[]): RenderJob[] {
  const jobs = new Map<string, RenderJob>();
  // An environment in the middle of a chain is reported once, as a destination, because its stop rules are there.
  for (const side of ['destination', 'source'] as const) {
    for (const job of pairs.flatMap((judged) => jobsOf(revisions, judged, side))) {
      const key = JSON.stringify(job.target);
      const known = jobs.get(key);
      if (!known) jobs.set(key, job);
      // Two pairs can share a destination, and each has its own stop rules for it.
      else if (side === 'destination' && known.pair !== job.pair && job.render.settings.stopRules) {
        jobs.set(key + job.pair.name, job);
      }
    }
  }
  return [...jobs.values()];
}

function jobsOf({ base, head }: Revisions, judged: JudgedPair, side: Side): RenderJob[] {
  const pair = judged.head;
  if (pair.isAlone && side === 'source') return [];
  return pair.renders.flatMap((render, at) =>
    componentsOf(pair, [base, head]).flatMap((bound) => {
      const before = targetOf(base, judged.base, judged.base.renders[at] ?? render, side, bound);
      // What is rendered is what will be once this merges. The rules that judge it stay the base's.
      const after = targetOf(head, pair, judged.proposed?.renders[at] ?? render, side, bound);
      const target = after ?? before;
      return target ? [{ pair, render, side, before, after, target, trustedConfig: judged.fromBase }] : [];
    }),
  );
}

/** Both renders are of the same environment, so no transform applies. */
export function rulesOf({ pair, side, target }: RenderJob): FileRules {
  return { ...pair.rulesFor(renderFileName(pair, target, side)), transforms: [] };
}

/** The apps that read anything which the pull request changes, or whose settings it changes. */
export function affectedApps(atBase: App[], atHead: App[], changed: Set<string>): AppVersions[] {
  const [before, after] = [atBase, atHead].map((apps) => new Map(apps.map((app) => [app.id, app]))) as [
    Map<string, App>,
    Map<string, App>,
  ];
  const versionIn = (own: Map<string, App>, other: Map<string, App>, app: App): AppVersions['before'] => {
    if (own.has(app.id)) return own.get(app.id);
    const parent = other.get(app.parent ?? '\0');
    const above = parent && versionIn(own, other, parent);
    const hiders = [above === 'hidden' ? { hidesApps: true } : above, own.get(app.generatedBy ?? '\0'), own.get('')];
    return hiders.some((hider) => hider?.hidesApps) ? 'hidden' : undefined;
  };
  // An ApplicationSet stands for its apps only while it fails, so one that is mended is not deleted.
  const mended = new Set(atHead.map(({ generatedBy }) => generatedBy));
  return [...new Map([...before, ...after]).values()]
    .filter(({ id }) => after.has(id) || !mended.has(id))
    .filter(({ id }) => differs(before.get(id), after.get(id), changed))
    .map((app) => ({ app, before: versionIn(before, after, app), after: versionIn(after, before, app) }));
}

function differs(before: App | undefined, after: App | undefined, changed: Set<string>): boolean {
  if (!before || !after) return true;
  const reach = after.mayChangeWith;
  const mayMatter = (path: string) =>
    !/\.md$|^\.github\//.test(path) && (reach === '.' || path.startsWith(`${reach}/`));
  return (
    (reach !== undefined && [...changed].some(mayMatter)) || stampOfApp(before, changed) !== stampOfApp(after, changed)
  );
}

/** Equal at two revisions if the app is made from the same. */
export function stampOfApp({ recipes, namespace, definition }: App, changed: Set<string>): string {
  try {
    return JSON.stringify([
      namespace,
      fingerprint(definition?.value),
      recipes.map((recipe) => stampOf(recipe, changed)),
    ]);
  } catch (error) {
    // Rendering will report it, unless it is just as it was.
    if (isFaultOfInput(error)) return error.message;
    throw error;
  }
}
