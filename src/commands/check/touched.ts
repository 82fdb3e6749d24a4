import { matchSide, pairFiles, pairPaths, rootOf, sideMatcher, type FilePair } from '../../delta/pairing.ts';
import type { RevisionSnapshot } from '../../snapshot/revision.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { assertSourceHasFiles, missingSide, pathsOf } from '../../project/files.ts';
import type { JudgedPair } from './rules-in-force.ts';

export interface Revisions {
  base: RevisionSnapshot;
  head: Snapshot;
  /** The paths that differ between the two. */
  changed: Set<string>;
}

/** One file of a pair, at both revisions. */
export interface FileVersions {
  base: FilePair | undefined;
  head: FilePair | undefined;
  touched: boolean;
}

/** The files of a pair that a pull request touches on either side; with `all`, the others too. */
export function filesToCheck(revisions: Revisions, pair: JudgedPair, all: boolean): FileVersions[] {
  const { base, head, changed } = revisions;
  for (const side of ['source', 'destination'] as const) {
    const exists = (snapshot: Snapshot, pattern: string) => matchSide(snapshot, pattern).length > 0;
    const isChanged = sideMatcher(pair.head[side]);
    if (![...changed].some(isChanged) && !exists(base, pair.base[side]) && !exists(head, pair.head[side])) {
      throw missingSide(pair.head, side);
    }
  }
  const linked = hasLinks(revisions, pair);
  const direct = !all && !linked && pair.base === pair.head && !pair.head.rename;
  const [before, after] = direct
    ? [pairPaths(base, pair.base, [...changed]), pairPaths(head, pair.head, [...changed])]
    : [pairFiles(base, pair.base), pairFiles(head, pair.head)];
  if (pair.fromBase && after.some(({ sourcePath }) => sourcePath === undefined) && pair.head.prune) {
    assertSourceHasFiles(pair.head, direct ? pairFiles(head, pair.head) : after);
  }

  const isTouched = (path: string) => changed.has(path) || (linked && changesThroughLink(revisions, path));
  const [baseFiles, headFiles] = [
    new Map(before.map((file) => [file.name, file])),
    new Map(after.map((file) => [file.name, file])),
  ];
  const versions = [...new Set([...headFiles.keys(), ...baseFiles.keys()])].map((name) => {
    const both = { base: baseFiles.get(name), head: headFiles.get(name) };
    return { ...both, touched: Object.values(both).some((file) => file && pathsOf(file).some(isTouched)) };
  });
  return versions.filter(({ touched, head: file }) => touched || (all && file));
}

/** Hidden files of the destination that change unseen, because the default `include` leaves them out. */
export function hiddenChanges({ changed }: Revisions, { head: pair }: JudgedPair): string[] {
  if (pair.settings.include || pair.destination === '.') return [];
  const inDestination = sideMatcher(pair.destination, pair.source);
  const nameOf = (path: string) =>
    path.slice(rootOf(pair.destination, false).replace(/^\.$/, '').length).replace(/^\//, '');
  return [...changed].filter(
    (path) =>
      inDestination(path)?.inner &&
      !/\/\.git\w+$/.test(path) &&
      !pair.admits(nameOf(path)) &&
      pair.admits(nameOf(path), true),
  );
}

export function changesThroughLink({ base, head, changed }: Revisions, path: string): boolean {
  const [before, after] = [resolved(base, path), resolved(head, path)];
  return before !== after || changed.has(after ?? path);
}

function hasLinks({ base, head, changed }: Revisions, pair: JudgedPair): boolean {
  const roots = [pair.base, pair.head].flatMap(({ source, destination }) => [
    rootOf(source, false),
    rootOf(destination, false),
  ]);
  const matters = (link: string) =>
    roots.some((root) => root === '.' || `${root}/`.startsWith(`${link}/`) || link.startsWith(`${root}/`));
  return base.linkPaths().some(matters) || [...changed].some((path) => matters(path) && resolved(head, path) !== path);
}

/** Undefined for a link that leads out, which fails with a message when it is read. */
function resolved(snapshot: Snapshot, path: string): string | undefined {
  try {
    return snapshot.realPath(path);
  } catch {
    return undefined;
  }
}
