import { posix } from 'node:path';
import { zip } from '../../lists/sequence.ts';
import { fill, matchSide, starsIn } from '../../delta/pairing.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { Contents } from './contents.ts';
import { leftOutOf, MOST_PAIRS, NO_ROOM, type LeftOut } from './left-out.ts';
import { destinationOf, linkSides, sourceOf, type Neighbours } from './links.ts';
import { pairsOfKeys } from './keys.ts';
import { lookalikePair } from './lookalikes.ts';
import { ancestorsOf, coveredBy, generalise, type Drafted } from './patterns.ts';
import { withClusters } from './regions.ts';
import { isConfigFile, LAST_RANK, sidesAmong, type FoundPair, type NamedPath } from './sides.ts';

export interface Discovery {
  pairs: FoundPair[];
  /** What looks like an environment and is in no pair, each with the reason. */
  leftOut: LeftOut[];
  /** Where there is no pair: two folders that are alike, although no name says that they are environments. */
  guess?: FoundPair;
}

/**
 * Finds the environments under a folder and orders them into pairs.
 * @param files the folder's files, by their paths within it, without links
 */
export function discoverPairs(snapshot: Snapshot, root: string, files: string[]): Discovery {
  const contents = new Contents(snapshot, root, files.filter(isConfigFile));
  const sides = sidesAmong(contents.files, contents.folders.keys());
  const excuses = new Map(sides.map((side) => [side.path, whyNoEnvironment(side, sides, contents)]));
  const { links, unlike } = linkSides(
    sides.filter(({ path }) => !excuses.get(path)),
    contents,
  );

  const matches = new Map<string, string[]>();
  const matchesOf = (pattern: string) => {
    const found =
      matches.get(pattern) ??
      matchSide(snapshot, posix.join(root, pattern)).map(({ path }) => posix.relative(root, path));
    matches.set(pattern, found);
    return found;
  };
  const outer = outermost(links);
  const drafted = generalise(outer, unlike, matchesOf);
  const kept = mostImportant(drafted, contents);
  const pairs = kept.flatMap(({ links: [link], source, destination }) => {
    const pair = { source, destination };
    if (!link.isFolder || starsIn(source) !== starsIn(destination)) return [pair];
    const nested = nestedChain(pair, link, contents);
    if (nested) return nested;
    const components = matchSide(snapshot, posix.join(root, destination)).map(({ bound }) => bound);
    return withClusters(
      pair,
      components.filter((bound) => contents.folders.has(fill(source, bound))),
      contents,
    );
  });
  const leftOut = leftOutOf(sides, { excuses, links: outer, unlike, drafted, kept, pairs }, contents);
  const isPaired = coveredBy(drafted);
  const ofKeys = pairsOfKeys(
    contents.files.filter((file) => !isPaired(file)),
    contents,
  );
  // Beside environments that are files or folders, such keys are mostly one detail, such as a volume for each.
  const taken = pairs.length === 0 ? ofKeys.slice(0, MOST_PAIRS) : [];
  const why = pairs.length === 0 ? NO_ROOM : 'it is a key of a file; add a pair for it if changes travel to it';
  leftOut.push(...ofKeys.slice(taken.length).map(({ destination: path }) => ({ path, why })));
  const all = [...pairs, ...taken];
  return { pairs: all, leftOut, guess: all.length === 0 ? lookalikePair(contents) : undefined };
}

function whyNoEnvironment(
  { path, parent, isFolder, prefix, word, suffix }: NamedPath,
  all: NamedPath[],
  contents: Contents,
): string | undefined {
  const isChartTests = (folder: string) =>
    posix.basename(folder) === 'ci' && contents.folders.get(posix.dirname(folder))?.includes('Chart.yaml') === true;
  if (isChartTests(parent) || isChartTests(path)) return 'it holds a chart’s test values';
  if (prefix + suffix !== '' && contents.isIssuer(path)) {
    return 'it names a certificate authority’s staging or production service';
  }
  if (word === 'local') {
    const deployed = new Set(
      all.flatMap((side) =>
        side.parent === parent && side.prefix === prefix && side.word !== 'local' ? [side.rank] : [],
      ),
    );
    if (deployed.size > 1) return 'it is for a developer’s own machine';
  }
  if (isFolder) return undefined;
  if (contents.isEncrypted(path)) return 'it is encrypted, so there is nothing to compare';
  return contents.isApplicationSet(path) ? 'an ApplicationSet deploys environments, and is not one' : undefined;
}

/** Where two folders only group environments, as `non-prod/{dev,stage}` and `prod/prod` do, chains those within. */
function nestedChain(pair: FoundPair, link: Neighbours, contents: Contents): FoundPair[] | undefined {
  const groups = [
    { pattern: pair.source, names: contents.subfolders(sourceOf(link)) },
    { pattern: pair.destination, names: contents.subfolders(destinationOf(link)) },
  ];
  const inner = groups.flatMap(({ pattern, names }) =>
    sidesAmong([], names).flatMap(({ path, word, rank }) =>
      word === path ? [{ path: `${pattern}/${path}`, rank }] : [],
    ),
  );
  const isAllEnvironments =
    groups.every(({ names }) => names.length > 0) && inner.length === groups.flatMap(({ names }) => names).length;
  if (!isAllEnvironments || new Set(inner.map(({ rank }) => rank)).size < inner.length) return undefined;
  const paths = inner.sort((a, b) => a.rank - b.rank).map(({ path }) => path);
  return zip(paths.slice(0, -1), paths.slice(1)).map(([source, destination]) => ({ source, destination }));
}

/** A pair of folders takes in all that they hold. */
function outermost(links: Neighbours[]): Neighbours[] {
  const folders = new Set(links.flatMap((link) => (link.isFolder ? [sourceOf(link), destinationOf(link)] : [])));
  return links.filter(({ parent }) => ![parent, ...ancestorsOf(parent)].some((folder) => folders.has(folder)));
}

/** The pairs with the most files, in the order given. Production counts for more than the environments before it. */
function mostImportant(pairs: Drafted[], contents: Contents): Drafted[] {
  const weightOf = ({ links }: Drafted) =>
    links.reduce((sum, link) => sum + (contents.folders.get(destinationOf(link))?.length ?? 1), 0) *
    (links[0].rank === LAST_RANK ? 20 : 1);
  const kept = new Set(pairs.toSorted((a, b) => weightOf(b) - weightOf(a)).slice(0, MOST_PAIRS));
  return pairs.filter((pair) => kept.has(pair));
}
