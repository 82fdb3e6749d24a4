import { posix } from 'node:path';
import { fill, sideMatcher } from '../../delta/pairing.ts';
import type { Contents } from './contents.ts';
import { destinationOf, sourceOf, type Neighbours } from './links.ts';
import { ancestorsOf, coveredBy } from './patterns.ts';
import { collect } from '../../lists/collect.ts';
import { LAST_RANK, TRIAL_RANK, withoutEnvironments, type FoundPair, type NamedPath } from './sides.ts';

export interface LeftOut {
  path: string;
  why: string;
}

/** A config with more pairs than this is not read by anyone. */
export const MOST_PAIRS = 16;
export const NO_ROOM = `only the ${MOST_PAIRS} largest pairs are written`;

/** What became of the sides at each step. */
interface Steps {
  excuses: Map<string, string | undefined>;
  links: Neighbours[];
  unlike: Neighbours[];
  drafted: FoundPair[];
  kept: FoundPair[];
  pairs: FoundPair[];
}

/** What looks like an environment and is not compared, each with the reason. */
export function leftOutOf(sides: NamedPath[], steps: Steps, contents: Contents): LeftOut[] {
  const { links, pairs } = steps;
  return [
    ...unpairedSides(sides, steps, contents),
    ...withoutSource(links, pairs, contents),
    ...unnamedEnvironments(links, contents),
    ...withoutProduction(sides, steps, contents),
  ];
}

function unpairedSides(
  sides: NamedPath[],
  { excuses, unlike, drafted, kept, pairs }: Steps,
  contents: Contents,
): LeftOut[] {
  const [isPaired, wasKept, wasDrafted] = [coveredBy(pairs), coveredBy(kept), coveredBy(drafted)];
  const refused = new Set(unlike.flatMap((link) => [sourceOf(link), destinationOf(link)]));
  const whyUnpaired = ({ path, rank, prefix, suffix }: NamedPath) => {
    if (wasKept(path)) return 'another cluster of its environment is the source';
    if (wasDrafted(path)) return NO_ROOM;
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

/** Folders that look like the environments beside them, but have a name such as `perf` or `dr`, whose place in the chain is unknown. */
function unnamedEnvironments(links: Neighbours[], contents: Contents): LeftOut[] {
  const found = links
    .filter(({ isFolder, prefix, suffix }) => isFolder && prefix + suffix === '')
    .flatMap((link) =>
      contents
        .subfolders(link.parent)
        .filter((name) => withoutEnvironments(name) === name && !/^_?(?:bases?|common|shared|default)$/.test(name))
        .map((name) => posix.join(link.parent, name))
        .filter((path) => (contents.likeness(path, destinationOf(link)) ?? 0) > 0.6),
    );
  return [...new Set(found)].map((path) => ({
    path,
    why: 'its name does not say where it stands in the chain; add a pair for it',
  }));
}

/** The destinations that a pattern takes in, although their components lack its source. */
function withoutSource(links: Neighbours[], pairs: FoundPair[], contents: Contents): LeftOut[] {
  const files = new Set(contents.files);
  return links.map(destinationOf).flatMap((path) => {
    const [source] = pairs.flatMap((pair) => {
      const found = sideMatcher(pair.destination)(path);
      return found?.inner === '' ? [fill(pair.source, found.bound)] : [];
    });
    const isMissing = source !== undefined && !files.has(source) && !contents.folders.has(source);
    return isMissing ? [{ path, why: 'it skips an environment that the others have, so it is `unpaired`' }] : [];
  });
}

/**
 * Where a trial environment's file is followed by none, production has some other name there, such as a data centre's.
 * The files of the same stem beside it are then what nothing protects.
 */
function withoutProduction(sides: NamedPath[], { excuses, pairs }: Steps, contents: Contents): LeftOut[] {
  const isPaired = coveredBy(pairs);
  // A file that is named unlike any that is compared is mostly some tool's, and no service's.
  const pairedNames = new Set(sides.flatMap(({ path }) => (isPaired(path) ? [posix.basename(path)] : [])));
  const isOfPairedKind = (path: string) => pairs.length === 0 || pairedNames.has(posix.basename(path));
  const named = new Set(sides.map(({ path }) => path));
  const inFolder = new Map(
    collect(contents.files, (file) => posix.dirname(file)).map((files) => [posix.dirname(files[0]), files]),
  );
  const stems = collect(
    sides.filter(({ isFolder, prefix }) => !isFolder && /\w[-_.]$/.test(prefix)),
    ({ parent, prefix }) => `${parent}/${prefix}`,
  );
  return stems.flatMap((same) => {
    const [{ parent, prefix, suffix }] = same;
    const isLast =
      same.every(({ rank }) => rank < LAST_RANK) &&
      same.some(({ path, rank }) => rank >= TRIAL_RANK && !excuses.get(path) && isOfPairedKind(path));
    const isOfStem = (name: string) => name.startsWith(prefix.slice(0, -1)) && name.endsWith(suffix);
    const others = isLast ? (inFolder.get(parent) ?? []).filter((file) => isOfStem(posix.basename(file))) : [];
    return others
      .filter((file) => !named.has(file) && !isPaired(file))
      .map((path) => ({
        path,
        why: 'it may be production’s, but no name says so, and nothing protects it; add a pair for it',
      }));
  });
}
