import { posix } from 'node:path';
import { ConfigError } from '../errors/errors.ts';
import { fileOf, isPart, samePartOf } from '../formats/part-path.ts';
import { escapeRegex } from '../paths/pattern.ts';
import type { Pair } from '../paths/rules.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { zip } from '../lists/sequence.ts';

/** A file of the destination and the source file that feeds it. Either may be missing, not both. */
export interface FilePair {
  /** The path under the destination root, which rule globs match. */
  name: string;
  /** Where the destination's file is, or would be. */
  path: string;
  exists: boolean;
  sourcePath: string | undefined;
  /** What each `*` of a pattern stands for. */
  bound: string[];
  /** What the source's stars stand for, if it has any. */
  component?: string;
}

/** A file or folder that one side's pattern matches. */
export interface Match {
  path: string;
  bound: string[];
  kind: 'file' | 'folder';
}

interface SideFile extends Omit<Match, 'kind'> {
  /** The path within the matched folder; empty for a matched file. */
  inner: string;
}

/** A name that leaves the destination, enters `.git`, or cannot be written as a file. */
// eslint-disable-next-line no-control-regex -- control characters are among what it refuses
const UNSAFE_NAME = /^\/|^[a-z]:|[\0-\x1f\\]|\/$|^\s*$|(?:^|\/)(?:\.\.|\.git)(?:\/|$)/i;

/** The files and folders that a `source` or `destination` names. Each `*` matches within one name. */
export function matchSide(snapshot: Snapshot, side: string): Match[] {
  if (isPart(side)) {
    const files = matchSide(snapshot, fileOf(side)).filter(({ kind }) => kind === 'file');
    return files.map((match) => ({ ...match, path: samePartOf(match.path, side) }));
  }
  let matches = [{ path: '.', bound: [] as string[] }];
  for (const segment of side.includes('*') ? side.split('/') : [side]) {
    const pattern = segment.includes('*') ? new RegExp(`^(?!\\.)${wildcardSource(segment)}$`) : undefined;
    matches = matches.flatMap(({ path, bound }) => {
      if (!pattern) return [{ path: join(path, segment), bound }];
      return snapshot.names(path).flatMap((name) => {
        const match = pattern.exec(name);
        return match ? [{ path: join(path, name), bound: [...bound, ...match.slice(1)] }] : [];
      });
    });
  }
  return matches.flatMap((match) => {
    const kind = snapshot.kind(match.path);
    return kind ? [{ ...match, kind }] : [];
  });
}

/** Puts what the stars stand for into a pattern. */
export function fill(side: string, bound: string[]): string {
  let next = 0;
  return side.replace(/\*/g, () => bound[next++]!);
}

/** The folder that names are relative to: the folder, the file's folder, or a pattern's fixed leading folders. */
export function rootOf(side: string, isFile: boolean): string {
  if (side.includes('*')) return posix.dirname(`${side.slice(0, side.indexOf('*'))}*`);
  return isFile ? posix.dirname(side) : fileOf(side);
}

/** The files and folders that hold everything on either side of some pairs. */
export function rootsOf(pairs: Pair[]): string[] {
  return pairs.flatMap(({ source, destination }) => [rootOf(source, false), rootOf(destination, false)]);
}

/** A file's path under the destination root, which rule globs match. */
export function nameInDestination(pair: Pair, path: string, isFile: boolean): string {
  return under(rootOf(pair.destination, isFile), fileOf(path));
}

export function starsIn(side: string): number {
  return side.split('*').length - 1;
}

/** Whether the destination has more `*` than the source, so that one source feeds a region for each match of the rest. */
export function fansOut({ source, destination }: Pair): boolean {
  return starsIn(destination) > starsIn(source);
}

/** Whether a pair's regions are folders, so that a file which stands beside them is in none. */
export function fansOutToFolders(snapshot: Snapshot, pair: Pair): boolean {
  return fansOut(pair) && matchSide(snapshot, pair.source)[0]?.kind === 'folder';
}

/** What the source's stars stand for. */
export function componentOf(pair: Pair, bound: string[]): string {
  return bound.slice(0, starsIn(pair.source)).join('/');
}

/** What the destination's further stars stand for. Empty unless the pair fans out. */
export function regionOf(pair: Pair, bound: string[]): string {
  return bound.slice(starsIn(pair.source)).join('/');
}

/** For a pair that fans out: what all the destination's stars stand for in each region, by component. */
export function regionsOf(pair: Pair, snapshots: Snapshot[]): Map<string, string[][]> {
  const [source] = snapshots.flatMap((snapshot) => matchSide(snapshot, pair.source));
  const isSource = sideMatcher(pair.source);
  // Beside the regions' folders may stand a README or a kustomization, and the source itself.
  const matches = snapshots
    .flatMap((snapshot) => matchSide(snapshot, pair.destination))
    .filter(({ kind, path }) => kind === (source?.kind ?? kind) && isSource(path)?.inner !== '');
  const regions = new Map<string, string[][]>();
  for (const { bound } of new Map(matches.map((match) => [match.path, match])).values()) {
    const component = componentOf(pair, bound);
    regions.set(component, [...(regions.get(component) ?? []), bound]);
  }
  return regions;
}

/** @param other another revision. A region that only it has still counts, so that its coming or going can be judged. */
export function pairFiles(snapshot: Snapshot, pair: Pair, other = snapshot): FilePair[] {
  const sources = filesOf(snapshot, pair.source, pair.destination);
  const destinations = filesOf(snapshot, pair.destination, pair.source);
  if (
    sources[0] &&
    destinations[0] &&
    !pair.destination.includes('*') &&
    !sources[0].inner !== !destinations[0].inner
  ) {
    throw new ConfigError(
      'sides-mismatch',
      `${pair.source} and ${pair.destination} must both be folders or both be files. Correct source or destination.`,
    );
  }
  return pairFound(pair, sources, destinations, spreader(pair, [snapshot, other]));
}

/**
 * The file pairs that hold one of `paths`, found without listing either side. Not to be used with filename
 * transforms or symbolic links, which let a file appear under another name.
 */
export function pairPaths(snapshot: Snapshot, pair: Pair, paths: string[], other = snapshot): FilePair[] {
  const [source, destination] = [
    sideMatcher(pair.source, pair.destination),
    sideMatcher(pair.destination, pair.source),
  ];
  const spread = spreader(pair, [snapshot, other]);
  const places = paths.flatMap((path) => source(path) ?? destination(path) ?? []).flatMap(spread);
  const on = (side: string, matcher: (path: string) => SideFile | undefined) => {
    const candidates = new Set(places.map(({ bound, inner }) => join(fill(side, bound), inner)));
    return [...candidates].filter((path) => snapshot.kind(path) === 'file').flatMap((path) => matcher(path) ?? []);
  };
  return pairFound(pair, on(pair.source, source), on(pair.destination, destination), spread);
}

/** Gives a file's place in every region of its component. Without regions there is one place. */
function spreader(pair: Pair, snapshots: Snapshot[]): (found: SideFile) => SideFile[] {
  if (!fansOut(pair)) return (found) => [found];
  const regions = regionsOf(pair, [...new Set(snapshots)]);
  return (found) => (regions.get(componentOf(pair, found.bound)) ?? []).map((bound) => ({ ...found, bound }));
}

function pairFound(
  pair: Pair,
  sources: SideFile[],
  destinations: SideFile[],
  spread: (found: SideFile) => SideFile[],
): FilePair[] {
  const pairs = new Map<string, FilePair>();
  const locate = ({ bound, inner }: SideFile) => {
    const path = join(fill(pair.destination, bound), inner);
    const name = nameInDestination(pair, path, inner === '');
    return pair.admits(name, inner === '')
      ? { name, path, bound, component: componentOf(pair, bound) || undefined }
      : undefined;
  };
  const isInRegion = (found: SideFile) => spread(found).some(({ bound }) => bound.join('/') === found.bound.join('/'));
  for (const found of destinations.filter(isInRegion)) {
    const place = locate(found);
    if (place) pairs.set(place.path, { ...place, exists: true, sourcePath: undefined });
  }
  for (const found of renamed(pair, sources).flatMap(spread)) {
    const place = locate(found);
    if (!place) continue;
    const other = pairs.get(place.path);
    if (other?.sourcePath) {
      throw new ConfigError(
        'name-collision',
        `${other.sourcePath} and ${found.path} would both become ${place.path}. Narrow the filename transforms.`,
      );
    }
    pairs.set(place.path, { ...place, exists: other !== undefined, sourcePath: found.path });
  }
  return [...pairs.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Filename transforms see the path under the source root, and may change the part that the pattern leaves free. */
function renamed(pair: Pair, sources: SideFile[]): SideFile[] {
  if (!pair.rename || isPart(pair.source) || (sources[0]?.inner === '' && !pair.source.includes('*'))) return sources;
  const root = rootOf(pair.source, false);
  const names = sources.map(({ path }) => under(root, path));
  const matcher = sideMatcher(pair.source);
  return zip(sources, pair.rename(names)).map(([found, name]) => {
    if (name === under(root, found.path)) return found;
    if (UNSAFE_NAME.test(name)) {
      throw new ConfigError(
        'config-invalid',
        `a filename transform turns this into "${name}", which is not a file inside the destination. Correct the transform.`,
        { file: found.path },
      );
    }
    const { bound, inner } = matcher(join(root, posix.normalize(name))) ?? found;
    return { path: found.path, bound, inner };
  });
}

function filesOf(snapshot: Snapshot, side: string, otherSide: string): SideFile[] {
  const matcher = sideMatcher(side, otherSide);
  const matches = matchSide(snapshot, side);
  const paths = matches.flatMap(({ path, kind }) => (kind === 'file' ? [path] : snapshot.files(path)));
  return paths.flatMap((path) => matcher(path) ?? []);
}

/** Tells whether a path lies on one side. A file that both sides match belongs to the one that names it more closely. */
export function sideMatcher(side: string, otherSide?: string): (path: string) => SideFile | undefined {
  if (isPart(side)) return partMatcher(side);
  const pattern = side === '.' ? /^(.+)$/s : new RegExp(`^${wildcardSource(side)}(?:/(.+))?$`, 's');
  const closer = otherSide !== undefined && otherSide !== '.' && (side === '.' || otherSide.length > side.length);
  const other = closer ? sideMatcher(otherSide) : undefined;
  return (path) => {
    const match = pattern.exec(path);
    return match && !other?.(path) ? { path, bound: match.slice(1, -1), inner: match.at(-1) ?? '' } : undefined;
  };
}

/** A file that holds the part counts as the part, since a change to it may be a change to that. */
function partMatcher(side: string): (path: string) => SideFile | undefined {
  const matcher = sideMatcher(fileOf(side));
  return (path) => {
    const [found, part] = [matcher(fileOf(path)), samePartOf(fileOf(path), side)];
    return found?.inner === '' && (!isPart(path) || path === part) ? { ...found, path: part } : undefined;
  };
}

function wildcardSource(pattern: string): string {
  return pattern.split('*').map(escapeRegex).join('([^/]*)');
}

function join(folder: string, name: string): string {
  if (folder === '.') return name;
  return name === '' ? folder : `${folder}/${name}`;
}

function under(root: string, path: string): string {
  return root === '.' ? path : path.slice(root.length + 1);
}

/**
 * The source's file, or where it would be if it existed, so that history can be asked about a deleted one.
 * That place is unknown where there are filename transforms, since they cannot be reversed.
 */
export function expectedSource(pair: Pair, { sourcePath, path }: FilePair): string | undefined {
  const found = sourcePath === undefined && !pair.rename ? sideMatcher(pair.destination)(path) : undefined;
  return sourcePath ?? (found && join(fill(pair.source, found.bound), found.inner));
}
