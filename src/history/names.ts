import { SIDES } from '../paths/side.ts';
import type { GitHistory } from './log.ts';
import { olderNames, type SidePaths } from './renames.ts';
import { stretchesOf } from './trace.ts';

/** A pair of files whose names are followed back. */
export interface Named {
  paths: SidePaths;
  /** The sides whose names are in doubt. */
  missing: Set<keyof SidePaths>;
}

/**
 * Takes each pair's names back through git's renames, until `existed` holds for them or a commit adds the file anew.
 * The pairs are changed in place.
 */
export function followNamesBack(history: GitHistory, pairs: Named[], existed: (path: string) => boolean): void {
  const { tip, log } = history;
  const start = log.positionOf(tip.commit);
  const reached = new Map(pairs.map((pair) => [pair, start]));
  for (const end of stretchesOf(history)) {
    const behind = () => pairs.filter((pair) => pair.missing.size > 0 && (reached.get(pair) ?? end) < end);
    for (let open = behind(); open.length > 0; open = behind()) {
      const from = open.reduce((least, pair) => Math.min(least, reached.get(pair) ?? end), end);
      const names = open.flatMap(({ paths, missing }) => [...missing].map((side) => paths[side]));
      const additions = new Map(names.map((name): [string, number[]] => [name, []]));
      for (const { path, position, before } of log.changes(names, from, end)) {
        if (before === undefined) additions.get(path)?.push(position);
      }
      const steps = open.map((pair) => ({ pair, ...nextAddition(pair, additions, reached.get(pair) ?? end) }));
      const renames = log.renamesAt(steps.flatMap(({ position, added }) => (added.length > 0 ? [position] : [])));
      for (const { pair, position, added } of steps) {
        reached.set(pair, Math.min(position + 1, end));
        const older = olderNames(pair.paths, added, renames.get(position));
        for (const side of added) {
          const name = older[side]?.path;
          pair.paths[side] = name ?? pair.paths[side];
          if (name === undefined || existed(name)) pair.missing.delete(side);
        }
      }
    }
    if (pairs.every(({ missing }) => missing.size === 0) || log.endBy(end) !== undefined) return;
  }
}

/** The newest commit from `from` on that added one of a pair's missing files, and the sides that it added. */
function nextAddition({ paths, missing }: Named, additions: Map<string, number[]>, from: number) {
  const positionOf = (side: keyof SidePaths) =>
    missing.has(side) ? additions.get(paths[side])?.find((position) => position >= from) : undefined;
  const position = Math.min(...SIDES.map((side) => positionOf(side) ?? Infinity));
  return { position, added: SIDES.filter((side) => positionOf(side) === position) };
}
