import { posix } from 'node:path';
import { withSettings, type ConfiguredPair } from '../../config/load.ts';
import type { RenderSettings } from '../../config/schema.ts';
import { fill, matchSide, starsIn, type Match } from '../../delta/pairing.ts';
import { deployerKind } from '../../deployers/context.ts';
import { placeApp } from '../../deployers/place.ts';
import { EnvdeltaError, ToolError } from '../../errors/errors.ts';
import { resourcesOf } from '../../manifests/render.ts';
import { componentsOf, targetOf, type Target } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import { appsOf, contextFor, type Rendering } from '../../project/apps.ts';
import { allSettled } from '../../project/rendering.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import { listWords, plural } from '../../report/text.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { ancestorsOf } from '../../suggest/discover/patterns.ts';
import { deployerGuess } from './deployer-offer.ts';
import type { EntryPoint } from './entry-points.ts';
import { productionPairs } from './production.ts';

export interface RenderOffer {
  settings: RenderSettings;
  /** What is known of it, as a sentence. */
  evidence: string;
}

/** So that `init` stays quick, it tries this many components of this many pairs. */
const MOST_TRIED = 4;
const MOST_PAIRS_TRIED = 3;

/** The `render` for each pair for which one works, or would with the network. Nothing is downloaded to find out. */
export function renderOffers(
  { snapshot, pairs, workspace: { git } }: Project,
  files: string[],
  entries: EntryPoint[],
): Promise<Map<string, RenderOffer>> {
  const charts = files.flatMap((file) => (posix.basename(file) === 'Chart.yaml' ? [posix.dirname(file)] : []));
  return Tools.use(async (tools) => {
    const offers = new Map<string, RenderOffer>();
    const rendering = { git, tools, builder: new ReportBuilder() };
    const offered = new Set<string>();
    let tries = 0;
    for (const pair of productionFirst(pairs)) {
      const guess = deployerGuess(pair, entries);
      // Several pairs may be parts of the same two environments, which need rendering only once.
      if (offered.has(JSON.stringify(guess))) continue;
      const isTried = tries++ < MOST_PAIRS_TRIED;
      const found = guess && (isTried ? await tryDeployer(snapshot, pair, guess, rendering) : 'It was not tried.');
      if (guess && found) {
        offers.set(pair.name, { settings: guess, evidence: found });
        offered.add(JSON.stringify(guess));
        continue;
      }
      const settings = isTried ? guessRender(snapshot, pair, charts) : undefined;
      const evidence =
        settings && (await tryRender(snapshot, withSettings(pair, { render: settings }), settings, rendering));
      if (settings && evidence) offers.set(pair.name, { settings, evidence });
    }
    return offers;
  });
}

function productionFirst(pairs: ConfiguredPair[]): Set<ConfiguredPair> {
  return new Set([...productionPairs(pairs), ...pairs.toReversed()]);
}

/** Builds only the place itself, since following its apps can take long. Undefined if it deploys none. */
async function tryDeployer(snapshot: Snapshot, pair: ConfiguredPair, settings: RenderSettings, rendering: Rendering) {
  const [bound = []] = componentsOf(pair, [snapshot]).filter((some) => snapshot.kind(fill(pair.destination, some)));
  const { deployer } = targetOf(snapshot, pair, { settings, rulesFor: pair.rulesFor }, 'destination', bound) ?? {};
  if (!deployer) return undefined;
  const context = { ...contextFor(rendering, pair.rulesFor(''), false), snapshot, settings: {} };
  try {
    const app = { id: '', name: deployer.place, ...placeApp(deployer.place, context) };
    const kinds = (await resourcesOf(app, context)).resources.flatMap((resource) => deployerKind(resource) ?? []);
    const counts = [...new Set(kinds)].map((kind) => plural(kinds.filter((other) => other === kind).length, kind));
    return counts.length > 0 ? `It starts from ${listWords(counts)}.` : undefined;
  } catch (error) {
    if (!(error instanceof EnvdeltaError)) throw error;
    if (error.code === 'needs-network') return 'It needs the network, so it was not tried in full.';
    return error.code === 'tool-missing' ? 'It needs Helm or Kustomize, so it was not tried.' : undefined;
  }
}

/** Undefined if a render fails, or its tool is missing. */
async function tryRender(snapshot: Snapshot, pair: ConfiguredPair, settings: RenderSettings, rendering: Rendering) {
  const targets = componentsOf(pair, [snapshot]).flatMap((bound) =>
    (['source', 'destination'] as const).flatMap(
      (side) => targetOf(snapshot, pair, { settings, rulesFor: pair.rulesFor }, side, bound) ?? [],
    ),
  );
  const tried = targets.filter((_, at) => at % Math.ceil(targets.length / MOST_TRIED) === 0);
  const outcomes = await Promise.all(tried.map((target) => outcomeOf(snapshot, pair, target, rendering)));
  if (outcomes.length === 0 || outcomes.includes('fails')) return undefined;
  if (outcomes.includes('needs-network')) return 'It needs the network, so it was not tried in full.';
  return tried.length < targets.length
    ? `It worked for the ${tried.length} of ${targets.length} that were tried.`
    : 'It was tried, and works.';
}

async function outcomeOf(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  target: Target,
  rendering: Rendering,
): Promise<'works' | 'needs-network' | 'fails'> {
  try {
    const apps = await appsOf(rendering, snapshot, target, contextFor(rendering, pair.rulesFor(''), false));
    await allSettled(apps.map((app) => resourcesOf(app, rendering)));
    return 'works';
  } catch (error) {
    if (!(error instanceof EnvdeltaError)) throw error;
    return error instanceof ToolError && error.code === 'needs-network' ? 'needs-network' : 'fails';
  }
}

function guessRender(snapshot: Snapshot, pair: ConfiguredPair, charts: string[]): RenderSettings | undefined {
  const matches = matchSide(snapshot, pair.destination);
  const [first] = matches;
  if (!first) return undefined;
  const allHold = (name: string) => matches.every(({ path }) => snapshot.kind(posix.join(path, name)) === 'file');
  if (allHold('kustomization.yaml') || allHold('kustomization.yml')) return { kustomize: '{side}' };
  const isFile = first.kind === 'file';
  if (
    isFile
      ? !/values.*\.ya?ml$|\/values\/.*\.ya?ml$/.test(first.path) && !charts.includes(posix.dirname(first.path))
      : !allHold('values.yaml')
  ) {
    return undefined;
  }
  const chart = chartFor(pair, matches, charts);
  if (chart === undefined) return undefined;
  let star = 0;
  const named = (posix.relative(pair.base, chart) || '.').replace(/\*/g, () => `{${++star}}`);
  return { helm: { chart: named, values: [isFile ? '{side}' : '{side}/values.yaml'] } };
}

/** The chart that holds the values, or is named like their component, or is the only one near them. It may have `*` in it. */
function chartFor({ destination, base }: ConfiguredPair, matches: Match[], charts: string[]): string | undefined {
  const around = [...ancestorsOf(destination), '.'];
  const isChartOfAll = (folder: string) =>
    starsIn(folder) <= starsIn(destination) && matches.every(({ bound }) => charts.includes(fill(folder, bound)));
  const own = [...around, posix.join(base, 'charts/*')].find(isChartOfAll);
  if (own !== undefined || starsIn(destination) > 0) return own;
  const outermost = charts.filter((chart) => !ancestorsOf(chart).some((outer) => charts.includes(outer)));
  const near = around.map((folder) => outermost.filter((chart) => folder === '.' || chart.startsWith(`${folder}/`)));
  const [only, second] = near.find((some) => some.length > 0) ?? [];
  return second === undefined ? only : undefined;
}
