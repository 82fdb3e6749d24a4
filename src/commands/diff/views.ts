import { planSafely } from '../../carry/mirror.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import type { Change } from '../../delta/change.ts';
import { isFaultOfInput } from '../../deployers/follow.ts';
import { ConfigError, throwIfAny, ToolError } from '../../errors/errors.ts';
import type { Warning } from '../../errors/warnings.ts';
import { readContent, type Content } from '../../formats/content.ts';
import { zip } from '../../lists/sequence.ts';
import { effectiveValues, loadRelease } from '../../manifests/helm.ts';
import { Layers } from '../../manifests/layers.ts';
import { allRemarks, type Remarks } from '../../manifests/recipe.ts';
import { componentsOf, targetOf, type Render, type Target } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import type { Side } from '../../paths/side.ts';
import {
  appsOf,
  contextFor,
  definitionOf,
  failureWarning,
  isFailure,
  tryToRender,
  type Rendering,
} from '../../project/apps.ts';
import { compileFilter, listFiles, missingSide, pathsOf } from '../../project/files.ts';
import {
  allSettled,
  describeResourceChange,
  judgeRendered,
  planResources,
  recordNotes,
  recordRendered,
  renderFileName,
} from '../../project/rendering.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { Report, Row } from '../../report/model.ts';
import type { FileName } from '../../report/rows.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { matchApps, type AppPair } from './app-matching.ts';

type View = 'values' | 'manifests';

/** One component of a pair, under one of its renders. A side that lacks the component has no target. */
interface Comparison {
  pair: ConfiguredPair;
  render: Render;
  file: FileName;
  targets: Record<Side, Target | undefined>;
}

/** One side's effective values or manifests. */
interface SideView extends Partial<Remarks> {
  content: Content;
  notes: string[];
  layers?: Layers;
}

interface RenderedComparison extends Comparison {
  /** Which of a deployer's apps this is. */
  app?: string;
  source: SideView | undefined;
  destination: SideView | undefined;
}

const SIDES = ['source', 'destination'] as const;

/**
 * Compares what Helm or Kustomize makes of each side: effective values, or manifests. What cannot be rendered
 * is a warning of the code `render-failed`, and the rest is compared all the same.
 */
export async function diffView(project: Project, view: View, filter = ''): Promise<Report> {
  const builder = new ReportBuilder();
  const comparisons = selectComparisons(project, comparisonsOf(project, view), filter);
  const rendered = await Tools.use((tools) => {
    const rendering = { git: project.workspace.git, tools, builder };
    const compare = (comparison: Comparison) =>
      view === 'values'
        ? compareValues(rendering, project.snapshot, comparison)
        : compareApps(rendering, project.snapshot, comparison, filter);
    return allSettled(comparisons.map(compare));
  });
  if (rendered.flat().length === 0) throwIfAny(renderFailures(builder.warnings));
  for (const comparison of rendered.flat()) recordComparison(builder, comparison, view);
  return builder.finish('plan');
}

export function renderFailures(warnings: Warning[]): Error[] {
  return warnings.flatMap(({ code, message }) => (code === 'render-failed' ? [new ToolError(code, message)] : []));
}

async function compareApps(
  rendering: Rendering,
  snapshot: Snapshot,
  comparison: Comparison,
  filter: string,
): Promise<RenderedComparison[]> {
  const { pair, file, targets } = comparison;
  const rules = pair.rulesFor(file.name);
  const find = async (target: Target | undefined) =>
    target ? appsOf(rendering, snapshot, target, contextFor(rendering, rules, true)) : [];
  const [sources = [], destinations = []] = await allSettled(SIDES.map((side) => find(targets[side])));
  const isOfDeployer = Boolean((targets.source ?? targets.destination)?.deployer);
  const nameOf = (apps: AppPair) => (apps.destination ?? apps.source)?.name ?? '';
  const isSelected = (apps: AppPair) => !isOfDeployer || compileFilter(filter)(nameOf(apps).toLowerCase());
  // Where what deploys an app is broken on one side, that side's lack of it says nothing.
  const isComplete = [...sources, ...destinations].every(({ mayChangeWith }) => mayChangeWith === undefined);
  const compare = async (apps: AppPair): Promise<RenderedComparison[]> => {
    const results = await allSettled(SIDES.map(async (side) => apps[side] && tryToRender(rendering, apps[side])));
    for (const [side, result] of zip([...SIDES], results)) {
      const [target, app] = [targets[side], apps[side]];
      if (target && app && isFailure(result)) rendering.builder.warnings.push(failureWarning(target, app, result));
    }
    const failed = results.some(isFailure);
    const [source, destination] = failed
      ? SIDES.map((side) => definitionOf(apps[side]))
      : (results as (SideView | undefined)[]);
    if (!source && !destination) return [];
    if (!isComplete && !(source && destination)) {
      (source ?? destination)?.notes.push(`${nameOf(apps)} may be among what could not be rendered.`);
    }
    return [{ ...comparison, app: isOfDeployer ? nameOf(apps) : undefined, source, destination }];
  };
  return (await allSettled(matchApps(sources, destinations, rules).filter(isSelected).map(compare))).flat();
}

async function compareValues(
  rendering: Rendering,
  snapshot: Snapshot,
  comparison: Comparison,
): Promise<RenderedComparison[]> {
  const { tools, builder } = rendering;
  const { pair, file, targets } = comparison;
  const valuesOf = async (target: Target | undefined): Promise<SideView | 'failed' | undefined> => {
    if (!target?.helm) return undefined;
    try {
      const release = await loadRelease(snapshot, target.helm, contextFor(rendering, pair.rulesFor(file.name), true));
      const content = readContent(
        `${target.side} (effective).yaml`,
        Buffer.from(await effectiveValues(release, tools)),
      );
      return { content, notes: [`Computed by Helm ${await tools.helmVersion()}.`], layers: new Layers(release) };
    } catch (error) {
      if (!isFaultOfInput(error)) throw error;
      builder.warnings.push({
        code: 'render-failed',
        message: `${target.side} cannot be rendered: ${builder.scrubMessage(error.message)}`,
      });
      return 'failed';
    }
  };
  const [source, destination] = await allSettled(SIDES.map((side) => valuesOf(targets[side])));
  return source === 'failed' || destination === 'failed' ? [] : [{ ...comparison, source, destination }];
}

/** Keeps the comparisons in which either side holds a file that plain `diff` selects with this filter. */
function selectComparisons(project: Project, comparisons: Comparison[], filter: string): Comparison[] {
  if (filter === '') return comparisons;
  return project.pairs.flatMap((pair) => {
    const ofPair = comparisons.filter((comparison) => comparison.pair === pair);
    if (ofPair.length === 0) return [];
    const selected = listFiles(project, pair, { filter }).flatMap(pathsOf);
    const hasSelectedFile = (target: Target | undefined) =>
      target?.deployer ?? (target && selected.some((path) => isWithin(path, target.side)));
    return ofPair.filter(({ targets }) => hasSelectedFile(targets.source) || hasSelectedFile(targets.destination));
  });
}

function isWithin(path: string, side: string): boolean {
  return side === '.' || path === side || path.startsWith(`${side}/`);
}

function recordComparison(builder: ReportBuilder, comparison: RenderedComparison, view: View): void {
  const { pair, render, app, source, destination } = comparison;
  const rules = { ...pair.rulesFor(comparison.file.name), format: undefined };
  const file = { ...comparison.file, name: app ?? comparison.file.name };
  const [from, to] = [destination?.content, source?.content];
  const plan =
    view === 'manifests'
      ? planResources({ path: file.path, from, to, rules, render })
      : planSafely({ source: to, destination: from, rules, prune: pair.prune });
  recordRendered(builder, pair, file, plan, (row, change) =>
    view === 'manifests' ? describeResourceChange(row, change, plan) : describeValueChange(row, change, comparison),
  );
  for (const output of [source, destination]) {
    if (!output) continue;
    recordNotes(builder, Object.values(allRemarks(output)).flat() as string[]);
    if (output.layers) builder.warnings.push(...output.layers.advice());
  }
  judgeRendered(builder, pair, file, plan, plan.target);
}

/** Effective values are in no file, so a row gives the place that sets the value on each side instead of a line. */
function describeValueChange(row: Row, { scope }: Change, { source, destination }: RenderedComparison): Row {
  const winners = { source: source?.layers?.winner(scope.path), destination: destination?.layers?.winner(scope.path) };
  return { ...row, line: undefined, sourceAt: undefined, winners };
}

function comparisonsOf({ snapshot, pairs, config }: Project, view: View): Comparison[] {
  const suits = ({ settings }: Render) => view === 'manifests' || settings.helm !== undefined;
  if (!pairs.some(({ renders }) => renders.some(suits))) {
    throw new ConfigError(
      'render-missing',
      `--view ${view} needs \`render${view === 'values' ? '.helm' : ''}\` in ${config.path}, such as: render: { helm: { chart: charts/web, values: ['{side}/values.yaml'] } }`,
    );
  }
  return pairs.flatMap((pair) =>
    pair.renders.filter(suits).flatMap((render) => compareComponents(snapshot, pair, render)),
  );
}

function compareComponents(snapshot: Snapshot, pair: ConfiguredPair, render: Render): Comparison[] {
  const comparisons = componentsOf(pair, [snapshot]).flatMap((bound): Comparison[] => {
    const targets = {
      source: targetOf(snapshot, pair, render, 'source', bound),
      destination: targetOf(snapshot, pair, render, 'destination', bound),
    };
    const side = targets.destination ? 'destination' : 'source';
    const target = targets[side];
    if (!target) return [];
    return [{ pair, render, file: { path: target.side, name: renderFileName(pair, target, side) }, targets }];
  });
  for (const side of SIDES) {
    if (!comparisons.some(({ targets }) => targets[side])) throw missingSide(pair, side);
  }
  // Every component of a pair may name the same place.
  const distinct = new Map(comparisons.map((comparison) => [JSON.stringify(comparison.targets), comparison]));
  const isWhole = ({ targets }: Comparison) => targets.source && targets.destination;
  const isRepeat = (one: Comparison) =>
    !isWhole(one) &&
    comparisons.some(
      (other) =>
        isWhole(other) &&
        SIDES.some((side) => other.targets[side]?.deployer && other.targets[side].side === one.targets[side]?.side),
    );
  return [...distinct.values()].filter(
    (one) =>
      !isRepeat(one) && ((one.targets.source ?? one.targets.destination)?.deployer ?? pair.admits(one.file.name, true)),
  );
}
