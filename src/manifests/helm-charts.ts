import { posix } from 'node:path';
import * as z from 'zod';
import { parsePlain, plainOf } from '../formats/plain.ts';
import { Source } from '../formats/source.ts';
import { textAt } from '../formats/tree.ts';
import { readYaml } from '../formats/yaml/read.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { helmRecipe } from './helm.ts';
import type { Recipe, RenderContext } from './recipe.ts';
import { flag, mapping, maybe, readShape, text, texts } from './shapes.ts';

const CHART = z.object({
  name: text,
  repo: maybe(text),
  version: maybe(text),
  releaseName: maybe(text),
  namespace: maybe(text),
  chartHome: maybe(text),
  valuesFile: maybe(text),
  additionalValuesFiles: texts,
  valuesInline: maybe(mapping),
  valuesMerge: maybe(text),
  includeCRDs: flag,
  skipHooks: flag,
  skipTests: flag,
  kubeVersion: maybe(text),
  apiVersions: texts,
});
const KUSTOMIZATION = z.object({
  namespace: maybe(text),
  helmGlobals: maybe(z.object({ chartHome: maybe(text) })),
  helmCharts: maybe(z.array(CHART)),
  generators: texts,
});
const INFLATOR = 'HelmChartInflationGenerator';

/** The charts of one kustomization, which Helm renders directly. */
export interface Inflation {
  releases: Recipe[];
  /** The entries of `generators` that asked for them. */
  generators: string[];
}

export function inflatedCharts(snapshot: Snapshot, kustomization: string, context: RenderContext): Inflation {
  const written = snapshot.read(kustomization).toString();
  if (!/helmCharts|generators/.test(written)) return { releases: [], generators: [] };
  const {
    namespace,
    helmGlobals,
    helmCharts = [],
    generators = [],
  } = readShape(KUSTOMIZATION, parsePlain(kustomization, written) ?? {}, kustomization);
  const beside = (...names: string[]) => posix.join(posix.dirname(kustomization), ...names);
  const inflators = generators.flatMap((entry) => {
    const config = entry.includes('\n') ? entry : (snapshot.readIfFile(beside(entry))?.toString() ?? '');
    const documents = config.includes(INFLATOR) ? readYaml(new Source(kustomization, config)).documents : [];
    const isInflator = documents.length > 0 && documents.every(({ value }) => textAt(value, 'kind') === INFLATOR);
    return isInflator
      ? [{ entry, charts: documents.map(({ value }) => readShape(CHART, plainOf(value), INFLATOR)) }]
      : [];
  });
  const charts = [
    ...helmCharts.map((chart) => ({
      ...chart,
      namespace: chart.namespace ?? namespace,
      chartHome: helmGlobals?.chartHome,
    })),
    ...inflators.flatMap((inflator) => inflator.charts),
  ];
  return { releases: releasesOf(charts, beside, snapshot, context), generators: inflators.map(({ entry }) => entry) };
}

function releasesOf(
  charts: z.infer<typeof CHART>[],
  beside: (...names: string[]) => string,
  snapshot: Snapshot,
  context: RenderContext,
): Recipe[] {
  return charts.map((chart) => {
    const { name, repo, version, valuesFile, valuesInline, valuesMerge, additionalValuesFiles = [] } = chart;
    // Kustomize pulls a chart only if it is not there yet.
    const local = beside(chart.chartHome ?? 'charts', repo && version ? `${name}-${version}` : '.', name);
    const remote = repo !== undefined && !snapshot.kind(local);
    const files = valuesFile === undefined || (valuesInline && valuesMerge === 'replace') ? [] : [beside(valuesFile)];
    const inline = valuesInline ? [{ text: JSON.stringify(valuesInline) }] : [];
    const flags = {
      '--include-crds': chart.includeCRDs,
      '--no-hooks': chart.skipHooks,
      '--skip-tests': chart.skipTests,
    };
    const target = {
      ...{ chart: remote ? name : local, repo, remote, version },
      release: chart.releaseName ?? 'release-name',
      namespace: chart.namespace,
      values: [
        ...(valuesMerge === 'merge' ? [...inline, ...files] : [...files, ...inline]),
        ...additionalValuesFiles.map((file) => beside(file)),
      ],
      flags: Object.entries(flags).flatMap(([option, isSet]) => (isSet ? [option] : [])),
      kubeVersion: context.settings?.kubeVersion ?? chart.kubeVersion,
      apiVersions: context.settings?.apiVersions ?? chart.apiVersions,
    };
    return helmRecipe(snapshot, target, context);
  });
}
