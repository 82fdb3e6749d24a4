import { posix } from 'node:path';
import { fill, matchSide, starsIn } from '../../delta/pairing.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { Contents } from './contents.ts';
import { destinationOf, linkSides, sourceOf, type Link } from './links.ts';
import { lookalikePairs } from './lookalikes.ts';
import { ancestorsOf, coveredBy, generalise, type Drafted, type FoundPair } from './patterns.ts';
import { withClusters } from './regions.ts';
import { isConfigFile, LAST_RANK, sidesAmong, type Side } from './sides.ts';

export interface Discovery {
  pairs: FoundPair[];
  /** What looks like an environment and is in no pair, each with the reason. */
  leftOut: LeftOut[];
}

export interface LeftOut {
  path: string;
  why: string;
}

/** A config with more pairs than this is not read by anyone. */
const MOST_PAIRS = 16;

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
  const drafted = generalise(outermost(links), unlike, matchesOf);
  const kept = mostImportant(drafted, contents);
  const pairs = kept.flatMap(({ links: [link], source, destination }) => {
    const pair = { source, destination };
    if (!link.isFolder || starsIn(source) !== starsIn(destination)) return [pair];
    const components = matchSide(snapshot, posix.join(root, destination)).map(({ bound }) => bound);
    return withClusters(
      pair,
      components.filter((bound) => contents.folders.has(fill(source, bound))),
      contents,
    );
  });
  if (pairs.length === 0 && unlike.length === 0) pairs.push(...lookalikePairs(contents));

  return { pairs, leftOut: leftOutOf(sides, { pairs, kept, drafted, unlike, excuses }, contents) };
}

/** What became of the sides at each step. */
interface Steps {
  excuses: Map<string, string | undefined>;
  unlike: Link[];
  drafted: FoundPair[];
  kept: FoundPair[];
  pairs: FoundPair[];
}

function leftOutOf(sides: Side[], { excuses, unlike, drafted, kept, pairs }: Steps, contents: Contents): LeftOut[] {
  const [isPaired, wasKept, wasDrafted] = [coveredBy(pairs), coveredBy(kept), coveredBy(drafted)];
  const refused = new Set(unlike.flatMap((link) => [sourceOf(link), destinationOf(link)]));
  const whyUnpaired = ({ path, rank, prefix, suffix }: Side) => {
    if (wasKept(path)) return 'another cluster of its environment is the source';
    if (wasDrafted(path)) return `only the ${MOST_PAIRS} largest pairs are written`;
    if (refused.has(path)) return 'its content is unlike that of its neighbours';
    // Many an application has `test` or `dev` in its name, and `latest` only ends like one.
    const isLikely = !isGlued(prefix) && (rank === LAST_RANK || (prefix + suffix === '' && rank > 2));
    return isLikely ? 'no other environment has its name' : undefined;
  };
  const holdsPair = (path: string) => contents.folders.get(path)?.some((inner) => isPaired(`${path}/${inner}`));
  const found = sides.flatMap((side) => {
    const { path } = side;
    const why = isPaired(path) || holdsPair(path) ? undefined : (excuses.get(path) ?? whyUnpaired(side));
    return why === undefined ? [] : [{ path, why }];
  });
  const paths = new Set(found.map(({ path }) => path));
  return found.filter(({ path }) => !ancestorsOf(path).some((outer) => paths.has(outer)));
}

function isGlued(prefix: string): boolean {
  return /[a-z]$/i.test(prefix);
}

function whyNoEnvironment(
  { path, parent, isFolder, prefix, word, suffix }: Side,
  all: Side[],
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

/** A pair of folders takes in all that they hold. */
function outermost(links: Link[]): Link[] {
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
