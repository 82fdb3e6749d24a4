import { posix } from 'node:path';
import * as z from 'zod';
import { parsePlain } from '../formats/plain.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { helmRecipe } from './helm.ts';
import type { Recipe, RenderContext } from './recipe.ts';
import { flag, mapping, maybe, readShape, text, texts } from './shapes.ts';

const SHAPE = z.object({
  helmGlobals: maybe(z.object({ chartHome: maybe(text) })),
  helmCharts: maybe(
    z.array(
      z.object({
        name: text,
        repo: maybe(text),
        version: maybe(text),
        releaseName: maybe(text),
        namespace: maybe(text),
        valuesFile: maybe(text),
        additionalValuesFiles: texts,
        valuesInline: maybe(mapping),
        valuesMerge: maybe(text),
        includeCRDs: flag,
        skipHooks: flag,
        skipTests: flag,
        kubeVersion: maybe(text),
        apiVersions: texts,
      }),
    ),
  ),
});

/** The releases under a kustomization's `helmCharts`. */
export function inflatedCharts(snapshot: Snapshot, kustomization: string, context: RenderContext): Recipe[] {
  const written = snapshot.read(kustomization).toString();
  if (!written.includes('helmCharts')) return [];
  const { helmGlobals, helmCharts = [] } = readShape(SHAPE, parsePlain(kustomization, written) ?? {}, kustomization);
  const beside = (...names: string[]) => posix.join(posix.dirname(kustomization), ...names);
  const home = helmGlobals?.chartHome ?? 'charts';
  return helmCharts.map((chart) => {
    const { name, repo, version, valuesFile, valuesInline, valuesMerge, additionalValuesFiles = [] } = chart;
    // Kustomize pulls a chart only if it is not there yet.
    const local = beside(home, repo && version ? `${name}-${version}` : '.', name);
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
      kubeVersion: chart.kubeVersion,
      apiVersions: chart.apiVersions,
    };
    return helmRecipe(snapshot, target, context);
  });
}
