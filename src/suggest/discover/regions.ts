import { posix } from 'node:path';
import { fill, rootOf } from '../../delta/pairing.ts';
import { isSharedFolder } from '../../meaning/shared-files.ts';
import { escapeGlob } from '../../paths/globs.ts';
import type { Contents } from './contents.ts';
import { sidesAmong, withoutEnvironments, type FoundPair } from './sides.ts';

const LEAST_SHARED = 0.5;
/** A few folders of the destination's own are just that, and not its clusters. */
const LEAST_PART_IN_CLUSTERS = 0.3;

/**
 * The destination's own subfolders that resemble the source folder, or one of that folder's own subfolders.
 * They are listed by what they resemble: the subfolder's name, or '' for the source itself.
 */
export function clustersLike(source: string, destination: string, contents: Contents): Map<string, string[]> {
  const [theirs, ours] = [contents.subfolders(source), contents.subfolders(destination)];
  const twins = new Set(theirs.map(withoutEnvironments));
  // A folder with a kustomization is deployed itself, and its subfolders are its parts.
  const isDeployed = contents.folders.get(destination)?.some((name) => /^kustomization\.ya?ml$/.test(name));
  if (isDeployed || ours.every((name) => twins.has(withoutEnvironments(name)))) return new Map();
  const clusters = ours.filter((name) => !theirs.includes(name));
  const models = theirs.length === 0 ? [''] : theirs.filter((name) => !ours.includes(name));
  const found = models.map((model): [string, string[]] => [
    model,
    clusters.filter(
      (name) => (contents.likeness(posix.join(source, model), `${destination}/${name}`) ?? 0) >= LEAST_SHARED,
    ),
  ]);
  return new Map(found.filter(([, names]) => names.length > 0));
}

/**
 * Where a destination has a folder for each cluster, gives those a pair that fans out.
 * @param components what the pair's stars stand for, in each component that has both sides
 */
export function withClusters(pair: FoundPair, components: string[][], contents: Contents): FoundPair[] {
  const folders = components.map((bound) => ({
    source: fill(pair.source, bound),
    destination: fill(pair.destination, bound),
  }));
  const paths = new Map<string, string[]>();
  for (const { source, destination } of folders) {
    for (const [model, names] of clustersLike(source, destination, contents)) {
      paths.set(model, [...(paths.get(model) ?? []), ...names.map((name) => `${destination}/${name}`)]);
    }
  }
  // A cluster that is named after some other environment is a poor model for this one.
  const ranksIn = (path: string) => sidesAmong([], path.split('/')).map(({ rank }) => rank);
  const isOdd = (name: string) => Number(ranksIn(name).some((rank) => !ranksIn(pair.source).includes(rank)));
  const [model = ''] = [...paths].sort(([x, a], [y, b]) => isOdd(x) - isOdd(y) || b.length - a.length)[0] ?? [];
  const clusters = [...new Set([...paths.values()].flat())].filter((path) => !isSharedFolder(posix.basename(path)));
  const filesIn = (some: string[]) =>
    some.reduce((sum, folder) => sum + (contents.folders.get(folder)?.length ?? 0), 0);
  const part = filesIn(clusters) / filesIn(folders.map(({ destination }) => destination));
  if (!(part >= LEAST_PART_IN_CLUSTERS)) return [pair];

  const fanOut = { ...pair, source: posix.join(pair.source, model), destination: `${pair.destination}/*` };
  if (folders.every(({ source, destination }) => contents.likeness(source, destination) === 0)) return [fanOut];
  // The two sides also share files, such as a `base`, which keep the plain pair.
  const names = [...new Set(clusters.map((path) => escapeGlob(posix.basename(path))))].sort();
  const within = posix.relative(rootOf(pair.destination, false), pair.destination);
  const glob = posix.join(within, names.length > 1 ? `{${names.join()}}` : names.join(), '**');
  return [
    { ...pair, exclude: [glob] },
    { ...fanOut, include: [glob] },
  ];
}
