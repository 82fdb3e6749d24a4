import { expectedSource, regionOf, sideMatcher, type FilePair } from '../../delta/pairing.ts';
import type { GitHistory } from '../../history/log.ts';
import { areRelatedAlike } from '../../history/renames.ts';
import { formerName } from '../../history/trace.ts';
import type { Revisions } from './revisions.ts';
import type { JudgedPair } from './rules-in-force.ts';
import type { FileVersions } from './touched.ts';

interface RenameSearch {
  revisions: Revisions;
  history: GitHistory;
  pair: JudgedPair;
  /** The destination files that the pull request deletes, by their paths. */
  deleted: Map<string, FileVersions>;
}

/**
 * Joins the two halves of each file that is renamed as its source is, so that only its edits are judged.
 * A destination that is renamed alone stays one file deleted and one added.
 */
export function followRenames(
  files: FileVersions[],
  revisions: Revisions,
  history: GitHistory,
  pair: JudgedPair,
): FileVersions[] {
  const deleted = new Map(
    files.flatMap((file) => (file.base?.exists && !file.head?.exists ? [[file.base.path, file] as const] : [])),
  );
  const search = { revisions, history, pair, deleted };
  const joined = new Set<FileVersions | undefined>();
  const followed = files.map((file) => {
    const { base, head } = file;
    if (base?.exists || !head?.exists || head.sourcePath === undefined) return file;
    const old =
      base?.sourcePath === undefined
        ? renamedTogether(search, head, head.sourcePath)
        : renamedLate(search, base.sourcePath);
    if (!old || !keepsItsRules(search, old, head)) return file;
    joined.add(deleted.get(old.path));
    deleted.delete(old.path);
    return { ...file, base: old, folder: undefined, renamedFrom: old.path };
  });
  return followed.filter((file) => !joined.has(file));
}

/** Both sides are renamed in this pull request. Their old names may lie outside the pair. */
function renamedTogether(
  { revisions, deleted, pair }: RenameSearch,
  file: FilePair,
  sourcePath: string,
): FilePair | undefined {
  const renames = revisions.renames();
  const [first, second] = [renames.get(file.path), renames.get(sourcePath)];
  if (first === undefined || second === undefined) return undefined;
  // Git pairs renames by content, so it may have taken each side for the other.
  for (const path of [first, second]) {
    const known = deleted.get(path)?.base;
    if (known?.sourcePath !== undefined && !revisions.head.kind(known.sourcePath)) return known;
  }
  const old = [
    { destination: first, source: second },
    { destination: second, source: first },
  ].find(
    (paths) =>
      areRelatedAlike(paths, { source: sourcePath, destination: file.path }) &&
      !sideMatcher(pair.base.destination)(paths.destination),
  );
  return old && { ...file, path: old.destination, sourcePath: old.source };
}

/** The source was renamed earlier, and the destination follows now. */
function renamedLate({ history, pair, deleted }: RenameSearch, sourcePath: string): FilePair | undefined {
  const orphans = [...deleted.values()].flatMap(({ base }) => (base && base.sourcePath === undefined ? [base] : []));
  const former = orphans.length > 0 ? formerName(history, sourcePath) : undefined;
  const old = former === undefined ? undefined : orphans.find((file) => expectedSource(pair.base, file) === former);
  return old && { ...old, sourcePath };
}

/** A new name must not take a file out from under its rules, nor into another region. */
function keepsItsRules({ pair: { head: pair } }: RenameSearch, old: FilePair, file: FilePair): boolean {
  return (
    pair.rulesFor(old.name) === pair.rulesFor(file.name) && regionOf(pair, old.bound) === regionOf(pair, file.bound)
  );
}
