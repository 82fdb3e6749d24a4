import {
  componentOf,
  fansOutToFolders,
  fill,
  matchSide,
  nameInDestination,
  pairFiles,
  pairPaths,
  rootsOf,
  sideMatcher,
  starsIn,
  type FilePair,
} from '../../delta/pairing.ts';
import { AccessError, unlessThrown } from '../../errors/errors.ts';
import { isPart } from '../../formats/part-path.ts';
import { assertKeyExists, assertSourceHasFiles, missingSide, pathsOf } from '../../project/files.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import type { Revisions } from './revisions.ts';
import type { JudgedPair } from './rules-in-force.ts';

/** One file of a pair, at both revisions. */
export interface FileVersions {
  base: FilePair | undefined;
  head: FilePair | undefined;
  /** `head`, or `base` if neither side has the file any more. */
  file: FilePair;
  touched: boolean;
  /** Its component has no source, and had none at the base. Only with a baseline. */
  unpaired: boolean;
  /** The outermost folder that comes or goes with the file, from the destination's root. */
  folder: string | undefined;
  renamedFrom?: string;
}

/** The files of a pair that a pull request touches on either side; with `all`, the others too. */
export function filesToCheck(revisions: Revisions, pair: JudgedPair, all: boolean): FileVersions[] {
  const { base, head, changed } = revisions;
  assertSidesExist(revisions, pair);
  const linked = isPart(pair.head.destination) || isPart(pair.base.destination) || hasLinks(revisions, pair);
  const direct = !all && !linked && pair.base === pair.head && !pair.head.rename;
  const [before, after] = direct
    ? [pairPaths(base, pair.base, [...changed], head), pairPaths(head, pair.head, [...changed], base)]
    : [pairFiles(base, pair.base, head), pairFiles(head, pair.head, base)];
  if (pair.fromBase && after.some(({ sourcePath }) => sourcePath === undefined) && pair.head.prune) {
    assertSourceHasFiles(pair.head, direct ? pairFiles(head, pair.head) : after);
  }

  const isTouched = (path: string) => changed.has(path) || (linked && changesThroughLink(revisions, path));
  const isUnpaired = unpairedTest(revisions, pair, [...before, ...after]);
  const [baseFiles, headFiles] = [byName(before), byName(after)];
  return [...byName([...after, ...before]).values()].flatMap((either) => {
    const [then, now] = [baseFiles.get(either.name), headFiles.get(either.name)];
    const file = now ?? either;
    const touched = [then, now].some((version) => version && pathsOf(version).some(isTouched));
    if (!touched && !(all && now)) return [];
    const folder = folderWith(revisions, file, then?.exists === true, now?.exists === true);
    return [{ base: then, head: now, file, touched, unpaired: touched && isUnpaired(file), folder }];
  });
}

function byName(files: FilePair[]): Map<string, FilePair> {
  return new Map(files.map((file) => [file.name, file]));
}

/** A mistyped side must not pass as one that nothing touches. */
function assertSidesExist({ base, head, changed }: Revisions, pair: JudgedPair): void {
  const exists = (snapshot: Snapshot, pattern: string) => matchSide(snapshot, pattern).length > 0;
  for (const side of ['source', 'destination'] as const) {
    const isChanged = [...changed].some(sideMatcher(pair.head[side]));
    if (!isChanged && !exists(base, pair.base[side]) && !exists(head, pair.head[side])) {
      throw missingSide(pair.head, side);
    }
    assertKeyExists([head, base], pair.head, side);
  }
}

function unpairedTest({ base, head }: Revisions, pair: JudgedPair, files: FilePair[]): (file: FilePair) => boolean {
  if (pair.head.settings.baseline === undefined || starsIn(pair.head.source) === 0) return () => false;
  // A filename transform can give a component a source of another name.
  const fed = new Set(files.flatMap(({ sourcePath, bound }) => (sourcePath ? [componentOf(pair.head, bound)] : [])));
  return ({ bound }) =>
    !fed.has(componentOf(pair.head, bound)) &&
    !base.kind(fill(pair.base.source, bound)) &&
    !head.kind(fill(pair.head.source, bound));
}

function folderWith(
  { base, head }: Revisions,
  { path, name }: FilePair,
  existed: boolean,
  exists: boolean,
): string | undefined {
  if (existed === exists) return undefined;
  const without = exists ? base : head;
  const root = path.slice(0, -name.length);
  const folders = name
    .split('/')
    .slice(0, -1)
    .map((_, at, parts) => parts.slice(0, at + 1).join('/'));
  return folders.find((folder) => !without.kind(root + folder));
}

/** Hidden files of the destination that change unseen, because the default `include` leaves them out. */
export function hiddenChanges({ changed }: Revisions, { head: pair }: JudgedPair): string[] {
  if (pair.settings.include || pair.destination === '.') return [];
  const inDestination = sideMatcher(pair.destination, pair.source);
  const nameOf = (path: string) => nameInDestination(pair, path, false);
  return [...changed].filter(
    (path) =>
      inDestination(path)?.inner &&
      !/\/\.git\w+$/.test(path) &&
      !pair.admits(nameOf(path)) &&
      pair.admits(nameOf(path), true),
  );
}

/** Changed files that stand beside the regions' folders of a pair that fans out, and so are in no region. */
export function changesBesideRegions({ head, changed }: Revisions, { head: pair }: JudgedPair): string[] {
  const inDestination = sideMatcher(pair.destination, pair.source);
  const beside = [...changed].filter((path) => inDestination(path)?.inner === '');
  return beside.length > 0 && fansOutToFolders(head, pair) ? beside : [];
}

function changesThroughLink({ base, head, changed }: Revisions, path: string): boolean {
  const [before, after] = [resolved(base, path), resolved(head, path)];
  return before !== after || changed.has(after ?? path);
}

function hasLinks({ base, head, changed }: Revisions, pair: JudgedPair): boolean {
  const roots = rootsOf([pair.base, pair.head]);
  const matters = (link: string) =>
    roots.some((root) => root === '.' || `${root}/`.startsWith(`${link}/`) || link.startsWith(`${root}/`));
  return base.linkPaths.some(matters) || [...changed].some((path) => matters(path) && resolved(head, path) !== path);
}

/** Undefined for a link that leads out, which fails with a message when it is read. */
function resolved(snapshot: Snapshot, path: string): string | undefined {
  return unlessThrown(AccessError, () => snapshot.realPath(path));
}
