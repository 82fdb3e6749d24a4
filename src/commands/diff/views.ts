import type { ConfiguredPair } from '../../config/load.ts';
import type { Change } from '../../delta/change.ts';
import { readContent, type Content } from '../../delta/content.ts';
import { planFile } from '../../delta/plan.ts';
import { ConfigError } from '../../errors/errors.ts';
import { effectiveValues, loadRelease } from '../../manifests/helm.ts';
import { Layers } from '../../manifests/layers.ts';
import { renderManifests } from '../../manifests/render.ts';
import { componentsOf, targetOf, type Render, type Side, type Target } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import { listFiles, missingSide, pathsOf } from '../../project/files.ts';
import {
  allRenders,
  describeResourceChange,
  judgeRendered,
  learnInputs,
  planResources,
  recordNotes,
  recordRendered,
  renderFileName,
  runRender,
} from '../../project/rendering.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { Report, Row } from '../../report/model.ts';
import type { FileName } from '../../report/rows.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';

type View = 'values' | 'manifests';

/** One component of a pair, under one of its renders. A side that lacks the component has no target. */
interface Comparison {
  pair: ConfiguredPair;
  render: Render;
  file: FileName;
  targets: Record<Side, Target | undefined>;
}

/** One side's effective values or manifests. */
interface Output {
  content: Content;
  notes: string[];
  layers?: Layers;
}

interface RenderedComparison extends Comparison {
  source: Output | undefined;
  destination: Output | undefined;
}

const SIDES = ['source', 'destination'] as const;

/** Compares what Helm or Kustomize makes of each side: effective values, or manifests. */
export async function diffView(project: Project, view: View, filter = ''): Promise<Report> {
  const { snapshot } = project;
  const builder = new ReportBuilder();
  const comparisons = selectComparisons(project, comparisonsOf(project, view), filter);
  for (const { pair, file, targets } of comparisons) {
    for (const target of Object.values(targets)) {
      if (target) learnInputs(builder, snapshot, target, pair.rulesFor(file.name));
    }
  }
  const rendered = await Tools.use((tools) => {
    const renderSide = async (target: Target | undefined) =>
      target && runRender(builder, target, () => renderView(snapshot, target, view, tools));
    const renderBoth = async (comparison: Comparison): Promise<RenderedComparison> => {
      const { targets } = comparison;
      const [source, destination] = await allRenders([renderSide(targets.source), renderSide(targets.destination)]);
      return { ...comparison, source, destination };
    };
    return allRenders(comparisons.map(renderBoth));
  });
  for (const comparison of rendered) recordComparison(builder, comparison, view);
  return builder.finish('plan');
}

/** Keeps the comparisons in which either side holds a file that plain `diff` selects with this filter. */
function selectComparisons(project: Project, comparisons: Comparison[], filter: string): Comparison[] {
  if (filter === '') return comparisons;
  return project.pairs.flatMap((pair) => {
    const ofPair = comparisons.filter((comparison) => comparison.pair === pair);
    if (ofPair.length === 0) return [];
    const selected = listFiles(project, pair, { filter }).flatMap(pathsOf);
    const hasSelectedFile = (target: Target | undefined) =>
      target && selected.some((path) => isWithin(path, target.side));
    return ofPair.filter(({ targets }) => hasSelectedFile(targets.source) || hasSelectedFile(targets.destination));
  });
}

function isWithin(path: string, side: string): boolean {
  return side === '.' || path === side || path.startsWith(`${side}/`);
}

async function renderView(snapshot: Snapshot, target: Target, view: View, tools: Tools): Promise<Output> {
  if (view === 'manifests' || !target.helm) return renderManifests(snapshot, target, tools, { trusted: true });
  const release = await loadRelease(snapshot, target.helm, tools, true);
  const content = readContent(`${target.side} (effective).yaml`, Buffer.from(await effectiveValues(release, tools)));
  return { content, notes: [`Computed by Helm ${await tools.helmVersion()}.`], layers: new Layers(release) };
}

function recordComparison(builder: ReportBuilder, comparison: RenderedComparison, view: View): void {
  const { pair, render, file, source, destination } = comparison;
  const rules = { ...pair.rulesFor(file.name), format: undefined };
  const [from, to] = [destination?.content, source?.content];
  const plan =
    view === 'manifests'
      ? planResources({ path: file.path, from, to, rules, render })
      : planFile({ source: to, destination: from, rules, prune: pair.prune });
  recordRendered(builder, pair, file, plan, (row, change) =>
    view === 'manifests' ? describeResourceChange(row, change) : describeValueChange(row, change, comparison),
  );
  for (const output of [source, destination]) {
    if (!output) continue;
    recordNotes(builder, output.notes);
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
  return comparisons.filter(({ file }) => pair.admits(file.name, true));
}
