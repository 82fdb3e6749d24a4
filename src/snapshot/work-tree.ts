import { posix } from 'node:path';
import { DiskSnapshot } from './disk.ts';
import type { RevisionSnapshot } from './revision.ts';
import { isOutside, type EntryKind } from './snapshot.ts';

/**
 * The working tree, to be compared with a commit. Git may convert a file as it checks it out, as to CRLF
 * with `core.autocrlf`, so a file that git calls unchanged is read from that commit.
 */
export class WorkTreeSnapshot extends DiskSnapshot {
  constructor(
    root: string,
    private readonly base: RevisionSnapshot,
    private readonly changed: Set<string>,
  ) {
    super(root);
  }

  override preload(paths: Iterable<string>): void {
    this.base.preload(paths);
  }

  /** What git ignores is gone, as it will be once this is committed. So is an empty folder. */
  protected override entry(path: string): EntryKind | undefined {
    const kind = super.entry(path);
    if (kind === 'file') return this.isIgnored(path) ? undefined : kind;
    const holdsSomething = () => [...super.entries(path).keys()].some((name) => this.entry(posix.join(path, name)));
    return kind === 'folder' && !holdsSomething() ? undefined : kind;
  }

  protected override entries(folder: string): Map<string, EntryKind> {
    return new Map([...super.entries(folder)].filter(([name]) => this.entry(posix.join(folder, name))));
  }

  private isIgnored(path: string): boolean {
    return !this.changed.has(path) && !isOutside(path) && this.base.objectId(path) === undefined;
  }

  protected override bytes(path: string): Buffer {
    const isUnchanged = !this.changed.has(path) && this.base.objectId(path) !== undefined;
    return isUnchanged ? this.base.read(path) : super.bytes(path);
  }
}
