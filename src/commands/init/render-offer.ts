import { posix } from 'node:path';
import { withSettings, type ConfiguredPair } from '../../config/load.ts';
import type { RenderSettings } from '../../config/schema.ts';
import { fill, matchSide, starsIn, type Match } from '../../delta/pairing.ts';
import { EnvdeltaError, ToolError } from '../../errors/errors.ts';
import { renderManifests } from '../../manifests/render.ts';
import { componentsOf, targetOf, type Target } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import { ancestorsOf } from '../../suggest/discover/patterns.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';

export interface RenderOffer {
  settings: RenderSettings;
  /** What is known of it, as a sentence. */
  evidence: string;
}

/** Rendering stops being tried after this long, so that `init` stays quick. */
const BUDGET_MS = 1500;
const MOST_TRIED = 6;

/** The `render` for each pair for which one works, or would with the network. Nothing is downloaded to find out. */
export function renderOffers(
  snapshot: Snapshot,
  pairs: ConfiguredPair[],
  files: string[],
): Promise<Map<string, RenderOffer>> {
  const charts = files.flatMap((file) => (posix.basename(file) === 'Chart.yaml' ? [posix.dirname(file)] : []));
  const deadline = Date.now() + BUDGET_MS;
  return Tools.use(async (tools) => {
    const offers = new Map<string, RenderOffer>();
    // Production comes last in a chain, and matters most.
    for (const pair of pairs.toReversed()) {
      const settings = Date.now() < deadline ? guessRender(snapshot, pair, charts) : undefined;
      const evidence =
        settings && (await tryRender(snapshot, withSettings(pair, { render: settings }), settings, tools));
      if (settings && evidence) offers.set(pair.name, { settings, evidence });
    }
    return offers;
  });
}

/** Undefined if a render fails, or its tool is missing. */
async function tryRender(snapshot: Snapshot, pair: ConfiguredPair, settings: RenderSettings, tools: Tools) {
  const targets = componentsOf(pair, [snapshot]).flatMap((bound) =>
    (['source', 'destination'] as const).flatMap(
      (side) => targetOf(snapshot, pair, { settings, rulesFor: pair.rulesFor }, side, bound) ?? [],
    ),
  );
  const tried = targets.filter((_, at) => at % Math.ceil(targets.length / MOST_TRIED) === 0);
  const outcomes = await Promise.all(tried.map((target) => outcomeOf(snapshot, target, tools)));
  if (outcomes.length === 0 || outcomes.includes('fails')) return undefined;
  if (outcomes.includes('needs-network')) return 'It needs the network, so it was not tried in full.';
  return tried.length < targets.length
    ? `It worked for the ${tried.length} of ${targets.length} that were tried.`
    : 'It was tried, and works.';
}

async function outcomeOf(
  snapshot: Snapshot,
  target: Target,
  tools: Tools,
): Promise<'works' | 'needs-network' | 'fails'> {
  try {
    await renderManifests(snapshot, target, tools, { trusted: false });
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
