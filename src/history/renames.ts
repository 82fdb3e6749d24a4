import type { Side } from '../paths/side.ts';
import type { Renamed } from './log.ts';

/** A source file and its destination. */
export interface SidePaths {
  source: string;
  destination: string;
}

/**
 * Whether two pairs of files stand in the same relation, as `a/uat.yaml` → `a/prod.yaml` and `b-uat.yaml` →
 * `b-prod.yaml` do: the same words set the source apart, and the same words the destination.
 */
export function areRelatedAlike(a: SidePaths, b: SidePaths): boolean {
  return (
    ownWords(a.source, a.destination) === ownWords(b.source, b.destination) &&
    ownWords(a.destination, a.source) === ownWords(b.destination, b.source)
  );
}

/**
 * What a pair of files was called before a commit, for the sides that it renamed.
 * @param added the sides whose files the commit added
 * @param renames all that git sees in that commit
 */
export function olderNames(
  paths: SidePaths,
  added: Side[],
  renames: Map<string, Renamed> | undefined,
): Partial<Record<Side, Renamed>> {
  const olderOf = (side: Side) => {
    const older = added.includes(side) ? renames?.get(paths[side]) : undefined;
    // Moving a file from one side to the other is no rename of either.
    return older && !Object.values(paths).includes(older.path) ? older : undefined;
  };
  const [source, destination] = [olderOf('source'), olderOf('destination')];
  const crossed = source && destination && areCrossed({ source: source.path, destination: destination.path }, paths);
  return crossed ? { source: destination, destination: source } : { source, destination };
}

/** Git pairs renames by content, so it can take each of two similar sides for the other. True if it has. */
function areCrossed(old: SidePaths, now: SidePaths): boolean {
  return !areRelatedAlike(old, now) && areRelatedAlike({ source: old.destination, destination: old.source }, now);
}

function ownWords(path: string, other: string): string {
  const wordsOf = (text: string) => text.split(/[^a-z\d]+/i);
  const words = wordsOf(path);
  for (const word of wordsOf(other)) if (words.includes(word)) words.splice(words.indexOf(word), 1);
  return [...new Set(words)].sort().join();
}
