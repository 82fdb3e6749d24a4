import { readContent } from '../delta/content.ts';
import { Cursor } from '../delta/cursor.ts';
import { planFile } from '../delta/plan.ts';
import type { CompareRule } from '../delta/rules.ts';
import { ConfigError, throwIfAny } from '../errors/errors.ts';
import { effectiveValues, loadRelease } from '../manifests/helm.ts';
import { renderManifests } from '../manifests/render.ts';
import { asContent, readResources } from '../manifests/resources.ts';
import { componentsOf, targetOf, type HelmTarget, type Side, type Target } from '../manifests/target.ts';
import { Tools } from '../manifests/tools.ts';
import {
  describeResourceChange,
  learnInputs,
  nameOf,
  planResources,
  recordRendered,
  settleRenders,
} from '../project/rendering.ts';
import type { Project } from '../project/workspace.ts';
import { ReportBuilder } from '../report/builder.ts';
import type { Report } from '../report/model.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

export interface LiveOptions {
  side?: Side;
  view?: 'values' | 'manifests';
  revision?: number;
  kubeContext?: string;
}

/** Compares what Git says (as the source) with each deployed release (as the destination). It only reads. */
export async function live({ snapshot, pairs, config }: Project, options: LiveOptions = {}): Promise<Report> {
  const { side = 'destination', view } = options;
  const builder = new ReportBuilder();
  const releases = pairs.flatMap((pair) =>
    pair.renders.flatMap((render) =>
      componentsOf(pair, [snapshot]).flatMap((bound) => {
        const target = targetOf(snapshot, pair, render, side, bound);
        if (!target?.helm) return [];
        // Both sides are the same environment, so nothing is transformed and nothing is its own.
        const rules = { ...pair.rulesFor(nameOf(pair, target, side)), transforms: [], fixed: [], format: undefined };
        learnInputs(builder, snapshot, target, rules);
        return [
          {
            pair,
            render,
            target,
            rules: {
              ...rules,
              compare: Cursor.start<CompareRule>(
                rules.compare.rules().filter(({ kind }) => kind !== 'skip' && kind !== 'accepted'),
              ),
            },
          },
        ];
      }),
    ),
  );
  if (releases.length === 0) {
    throw new ConfigError(
      'render-missing',
      `live needs \`render.helm\` in ${config.path}, with the release and its namespace.`,
    );
  }
  const found = await Tools.use((tools) =>
    settleRenders(
      builder,
      releases.map(({ target }) => ({ target, work: () => readBoth(snapshot, target, tools, options) })),
    ),
  );
  throwIfAny(found.filter((result) => result instanceof Error));

  for (const [at, { pair, render, target, rules }] of releases.entries()) {
    const { values, rendered, deployed } = found[at] as Awaited<ReturnType<typeof readBoth>>;
    const sides = {
      name: `${side === 'source' ? pair.sourceName : pair.name}-live`,
      sourceName: 'Git',
      source: pair[side],
      destination: 'the cluster',
    };
    if (values) {
      const rows = recordRendered(
        builder,
        sides,
        { path: target.side, name: `${target.name} values` },
        planFile({ ...values, rules, prune: true }),
      );
      for (const row of rows) row.line = undefined;
    }
    if (view === 'values') continue;
    const plan = planResources(deployed, rendered!.content, rules, render, rendered!.random);
    const rows = recordRendered(builder, sides, { path: target.side, name: `${target.name} manifests` }, plan);
    for (const [index, change] of plan.changes.entries()) rows[index] = describeResourceChange(rows[index]!, change);
    builder.warnings.push(...rendered!.notes.map((message) => ({ code: 'render-note' as const, message, note: true })));
  }
  return builder.finish('plan');
}

async function readBoth(
  snapshot: Snapshot,
  target: Target & { helm: HelmTarget },
  tools: Tools,
  { view, revision, kubeContext }: LiveOptions,
) {
  const { helm } = target;
  const flags = Object.entries({ namespace: helm.namespace, revision, 'kube-context': kubeContext }).flatMap(
    ([flag, value]) => (value ? [`--${flag}=${value}`] : []),
  );
  const get = (...what: string[]) =>
    tools.helm(['get', ...what, ...flags, '--', helm.release], { network: 'cluster', cwd: process.cwd() });
  const readValues = async () => {
    const release = await loadRelease(snapshot, helm, tools, true);
    // A release does not keep its subcharts' defaults, so both sets of values are laid over Git's chart.
    const supplied = new Map([['deployed.yaml', Buffer.from(await get('values', '--output=yaml'))]]);
    const installed = { ...release, values: supplied, target: { ...helm, set: undefined, setString: undefined } };
    const texts = [await effectiveValues(release, tools), await effectiveValues(installed, tools, { schema: false })];
    const [source, destination] = texts.map((text) => readContent(`${target.name}.yaml`, Buffer.from(text)));
    return { source, destination };
  };
  return {
    values: view === 'manifests' ? undefined : await readValues(),
    rendered:
      view === 'values'
        ? undefined
        : await renderManifests(snapshot, target, tools, { trusted: true, installed: true }),
    deployed:
      view === 'values'
        ? undefined
        : asContent(target.side, readResources(`${target.name} (deployed)`, await get('manifest'))),
  };
}
