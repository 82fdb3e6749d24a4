import { posix } from 'node:path';
import type { Contents } from './contents.ts';
import type { FoundPair } from './sides.ts';

const MOST_ENVIRONMENTS = 4;

/** Two sibling folders near the top that hold mostly the same files. Services side by side do that too, so it is only a guess. */
export function lookalikePair({ folders: all }: Contents): FoundPair | undefined {
  const depthOf = (folder: string) => folder.split('/').length;
  const folders = [...all]
    .filter(([folder, files]) => depthOf(folder) <= 3 && files.length > 1 && !files.includes('Chart.yaml'))
    .sort(([a], [b]) => depthOf(a) - depthOf(b) || a.localeCompare(b));
  for (const [folder, own] of folders) {
    const similar = folders
      .filter(([other, theirs]) => posix.dirname(other) === posix.dirname(folder) && mostlyShared(own, theirs))
      .map(([other]) => other);
    const [source, destination] = similar;
    if (source && destination && similar.length <= MOST_ENVIRONMENTS) return { source, destination };
  }
  return undefined;
}

function mostlyShared(a: string[], b: string[]): boolean {
  const names = new Set(a);
  return b.filter((name) => names.has(name)).length >= 0.7 * Math.max(a.length, b.length);
}
