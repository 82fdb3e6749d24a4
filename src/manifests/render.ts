import type { Content } from '../delta/content.ts';
import { formatPath } from '../delta/path.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { chartFolders } from './chart.ts';
import { loadRelease, templater, usesLookup } from './helm.ts';
import { buildOverlay, overlayOf } from './kustomize.ts';
import { setAsideRandom, type RandomValue } from './random.ts';
import { asContent, hookOf, readResources } from './resources.ts';
import type { Target } from './target.ts';
import type { Tools } from './tools.ts';

export interface Rendered {
  content: Content;
  random: RandomValue[];
  notes: string[];
}

export interface RenderOptions {
  trusted: boolean;
  /** Only what `helm get manifest` would show: no hooks and no `crds/`. */
  installed?: boolean;
}

export async function renderManifests(
  snapshot: Snapshot,
  target: Target,
  tools: Tools,
  { trusted, installed }: RenderOptions,
): Promise<Rendered> {
  if (!target.helm) {
    const output = await buildOverlay(snapshot, target.kustomize, tools, trusted);
    return {
      content: asContent(target.side, readResources(`${target.name} (rendered)`, output)),
      random: [],
      notes: [],
    };
  }
  const release = await loadRelease(snapshot, target.helm, tools, trusted);
  const template = templater(release, tools, installed ? [] : ['--include-crds']);
  // Values that differ between two renders of the same input are random.
  const [version, first, second] = await Promise.all([tools.helmVersion(), template(), template()]);
  const resourcesIn = (output: string) =>
    readResources(`${target.name} (rendered)`, output).filter((resource) => !installed || !hookOf(resource));
  const { documents, random } = setAsideRandom(resourcesIn(first), resourcesIn(second));
  const notes = [
    `Rendered with Helm ${version}.`,
    ...(usesLookup(release)
      ? [
          `The chart of ${target.name} uses lookup, which finds nothing without a cluster, so a real install may differ.`,
        ]
      : []),
    ...random.map(({ resource, path }) => `Set aside as random: ${resource} ${formatPath(path)}`),
  ];
  return { content: asContent(target.side, documents), random, notes };
}

/** The files and folders that a render reads. */
export function inputsOf(snapshot: Snapshot, target: Target): string[] {
  if (!target.helm) return [...overlayOf(snapshot, target.kustomize).paths];
  return [...target.helm.values, ...(target.helm.remote ? [] : chartFolders(snapshot, target.helm.chart))];
}
