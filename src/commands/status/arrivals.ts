import { FileError, unlessThrown } from '../../errors/errors.ts';
import { readContent } from '../../formats/content.ts';
import { fileOf } from '../../formats/part-path.ts';
import type { Commit, FileChange, GitHistory } from '../../history/log.ts';
import { collect } from '../../lists/collect.ts';
import { remembered } from '../../lists/remembered.ts';
import type { Sighted } from './sites.ts';
import { versionsInFile, type FoundVersion } from './versions.ts';

/** History is read this far back, which keeps `status` quick in a repository with a commit every few minutes. */
const COMMITS_BACK = 1500;

/** Finds the commits that brought versions into files. */
export class Arrivals {
  /** The time of the oldest commit that is read, if there are older ones. */
  readonly readSince: number | undefined;
  private readonly changes: Map<string, FileChange[]>;
  private readonly parsed = new Map<string, FoundVersion[]>();
  private readonly blobs: Map<string, Buffer>;

  constructor({ log, tip }: GitHistory, paths: string[]) {
    const start = log.positionOf(tip.commit);
    const files = new Set(paths.map(fileOf));
    const changes = log.changes([...files], start, start + COMMITS_BACK).filter(({ path }) => files.has(path));
    this.changes = new Map(collect(changes, ({ path }) => path).map((same) => [same[0].path, same]));
    this.blobs = log.blobs([...new Set(changes.flatMap(({ before, after }) => [before ?? [], after ?? []].flat()))]);
    this.readSince = log.at(start + COMMITS_BACK)?.time;
  }

  /** The newest commit after which the file had this version of this setting, and before which it did not. */
  of(sighted: Sighted, version = sighted.version): Commit | undefined {
    const has = (blob: string | undefined) =>
      blob !== undefined &&
      this.versionsIn(blob, sighted).some(
        (one) => one.service === sighted.service && one.setting === sighted.setting && one.version === version,
      );
    // Counting the text's occurrences rules most commits out without parsing them.
    const count = (blob: string | undefined) => occurrences(this.blobs.get(blob ?? ''), version);
    const brings = ({ before, after }: FileChange) => count(after) > count(before) && !has(before) && has(after);
    return this.changes.get(fileOf(sighted.path))?.find(brings)?.commit;
  }

  private versionsIn(blob: string, { path, file, pair }: Sighted): FoundVersion[] {
    return remembered(this.parsed, `${blob} ${path}`, () => {
      const content = unlessThrown(FileError, () => readContent(path, this.blobs.get(blob)!));
      return versionsInFile(content, file, pair);
    });
  }
}

function occurrences(bytes: Buffer | undefined, text: string): number {
  let count = 0;
  for (let at = bytes?.indexOf(text) ?? -1; bytes && at >= 0; at = bytes.indexOf(text, at + 1)) count++;
  return count;
}
