import { posix } from 'node:path';
import { Snapshot, type EntryKind } from './snapshot.ts';
import type { FileWrite } from './write.ts';

/** A snapshot as it would be after some writes. Its base resolves links, so it has none of its own. */
export class OverlaySnapshot extends Snapshot {
  protected readonly allowsOutsidePaths = false;
  private readonly writes: Map<string, FileWrite>;
  private readonly added = new Map<string, Set<string>>();

  constructor(
    private readonly base: Snapshot,
    writes: FileWrite[],
  ) {
    super();
    this.writes = new Map(writes.map((write) => [write.path, write]));
    for (const write of writes.filter(({ before }) => !before)) {
      for (let path = write.path; path !== '.'; path = posix.dirname(path)) {
        const folder = posix.dirname(path);
        this.added.set(folder, (this.added.get(folder) ?? new Set<string>()).add(posix.basename(path)));
      }
    }
  }

  override preload(paths: Iterable<string>): void {
    this.base.preload(paths);
  }

  override realPath(path: string): string {
    return this.writes.has(path) ? path : this.base.realPath(path);
  }

  override storedPath(path: string): string {
    return this.writes.has(path) ? path : this.base.storedPath(path);
  }

  protected entry(path: string): EntryKind | undefined {
    const write = this.writes.get(path);
    if (write) return write.after ? 'file' : undefined;
    return this.added.has(path) ? 'folder' : this.base.kind(path);
  }

  protected entries(folder: string): Map<string, EntryKind> {
    const names = [...this.base.names(folder), ...(this.added.get(folder) ?? [])];
    const kinds = names.map((name) => [name, this.entry(posix.join(folder, name))] as const);
    return new Map(kinds.filter((entry): entry is [string, EntryKind] => entry[1] !== undefined));
  }

  protected linkTarget(path: string): string {
    return posix.relative(posix.dirname(path), this.base.realPath(path));
  }

  protected bytes(path: string): Buffer {
    return this.writes.get(path)?.after ?? this.base.read(path);
  }

  protected executable(path: string): boolean {
    return this.writes.get(path)?.executable ?? this.base.isExecutable(path);
  }
}
