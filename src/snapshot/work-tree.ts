import { posix } from 'node:path';
import { DiskSnapshot } from './disk.ts';
import type { RevisionSnapshot } from './revision.ts';
import type { EntryKind } from './snapshot.ts';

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

  /** Git has no empty folders. One that is left behind on the disk is gone, as it will be once this is committed. */
  protected override entry(path: string): EntryKind | undefined {
    const kind = super.entry(path);
    const holdsSomething = () => [...this.entries(path).keys()].some((name) => this.entry(posix.join(path, name)));
    return kind === 'folder' && !holdsSomething() ? undefined : kind;
  }

  protected override bytes(path: string): Buffer {
    const isUnchanged = !this.changed.has(path) && this.base.objectId(path) !== undefined;
    return isUnchanged ? this.base.read(path) : super.bytes(path);
  }
}
