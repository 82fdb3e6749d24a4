import type { ConfiguredPair } from '../../config/load.ts';
import { readContent, type Content } from '../../delta/content.ts';
import { planFile } from '../../delta/plan.ts';
import { ConfigError, throwIfAny } from '../../errors/errors.ts';
import { effectiveValues, loadRelease } from '../../manifests/helm.ts';
import { Layers } from '../../manifests/layers.ts';
import { renderManifests } from '../../manifests/render.ts';
import { componentsOf, targetOf, type Render, type Target } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import { missingSide } from '../../project/files.ts';
import {
  describeResourceChange,
  judgeRendered,
  learnInputs,
  nameOf,
  planResources,
  recordRendered,
  settleRenders,
} from '../../project/rendering.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder, type FileName } from '../../report/builder.ts';
import type { Report } from '../../report/model.ts';

interface Comparison {
  pair: ConfiguredPair;
  render: Render;
  file: FileName;
  targets: [Target | undefined, Target | undefined];
}

interface Product {
  content: Content;
  notes: string[];
  layers?: Layers;
}

/** Compares what Helm or Kustomize makes of each side: effective values, or manifests. */
export async function diffView(project: Project, view: 'values' | 'manifests', filter = ''): Promise<Report> {
  const { snapshot } = project;
  const builder = new ReportBuilder();
  const comparisons = comparisonsOf(project, view).filter(({ file }) =>
    filter
      .toLowerCase()
      .split(',')
      .some((term) => file.name.toLowerCase().includes(term)),
  );
  for (const { pair, file, targets } of comparisons) {
    for (const target of targets) if (target) learnInputs(builder, snapshot, target, pair.rulesFor(file.name));
  }
  const products = await Tools.use((tools) => {
    const make = async (target: Target): Promise<Product> => {
      if (view === 'manifests' || !target.helm) return renderManifests(snapshot, target, tools, { trusted: true });
      const release = await loadRelease(snapshot, target.helm, tools, true);
      const content = readContent(
        `${target.side} (effective).yaml`,
        Buffer.from(await effectiveValues(release, tools)),
      );
      return { content, notes: [`Computed by Helm ${await tools.helmVersion()}.`], layers: new Layers(release) };
    };
    return settleRenders(
      builder,
      comparisons.flatMap(({ targets }) => targets.map((target) => ({ target, work: () => make(target!) }))),
    );
  });
  throwIfAny(products.filter((product) => product instanceof Error));

  for (const [at, { pair, render, file }] of comparisons.entries()) {
    const [source, destination] = products.slice(2 * at, 2 * at + 2) as (Product | undefined)[];
    const rules = { ...pair.rulesFor(file.name), format: undefined };
    const plan =
      view === 'manifests'
        ? planResources(destination?.content, source?.content, rules, render)
        : planFile({ source: source?.content, destination: destination?.content, rules, prune: pair.prune });
    const rows = recordRendered(builder, pair, file, plan);
    for (const [index, change] of plan.changes.entries()) {
      const winners = {
        source: source?.layers?.winner(change.scope.path),
        destination: destination?.layers?.winner(change.scope.path),
      };
      rows[index] =
        view === 'manifests'
          ? describeResourceChange(rows[index]!, change)
          : { ...rows[index]!, line: undefined, sourceAt: undefined, winners };
    }
    for (const product of [source, destination]) {
      builder.warnings.push(
        ...(product?.notes ?? []).map((message) => ({ code: 'render-note' as const, message, note: true })),
        ...(product?.layers?.advice() ?? []),
      );
    }
    judgeRendered(builder, pair, file, plan, plan.target);
  }
  return builder.finish('plan');
}

function comparisonsOf({ snapshot, pairs, config }: Project, view: 'values' | 'manifests'): Comparison[] {
  const suits = ({ settings }: Render) => view === 'manifests' || settings.helm !== undefined;
  if (!pairs.some(({ renders }) => renders.some(suits))) {
    throw new ConfigError(
      'render-missing',
      `--view ${view} needs \`render${view === 'values' ? '.helm' : ''}\` in ${config.path}, such as: render: { helm: { chart: charts/web, values: ['{side}/values.yaml'] } }`,
    );
  }
  return pairs.flatMap((pair) =>
    pair.renders.filter(suits).flatMap((render) => {
      const found = componentsOf(pair, [snapshot]).map((bound): Comparison => {
        const targets = [
          targetOf(snapshot, pair, render, 'source', bound),
          targetOf(snapshot, pair, render, 'destination', bound),
        ] as const;
        const name = targets[1] ? nameOf(pair, targets[1], 'destination') : nameOf(pair, targets[0]!, 'source');
        return { pair, render, file: { path: (targets[1] ?? targets[0]!).side, name }, targets: [...targets] };
      });
      for (const [at, side] of (['source', 'destination'] as const).entries()) {
        if (!found.some(({ targets }) => targets[at])) throw missingSide(pair, side);
      }
      return found.filter(({ file }) => pair.admits(file.name, true));
    }),
  );
}
