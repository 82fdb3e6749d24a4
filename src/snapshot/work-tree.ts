import { DiskSnapshot } from './disk.ts';
import type { RevisionSnapshot } from './revision.ts';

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

  protected override bytes(path: string): Buffer {
    const isUnchanged = !this.changed.has(path) && this.base.objectId(path) !== undefined;
    return isUnchanged ? this.base.read(path) : super.bytes(path);
  }
}
