import { posix } from 'node:path';
import { type EntryKind, Snapshot } from './snapshot.ts';

/** Some files of a snapshot under other names, as in an artifact that Flux puts together. */
export class MappedSnapshot extends Snapshot {
  protected readonly allowsOutsidePaths = false;
  private readonly folders = new Map<string, Map<string, EntryKind>>([['.', new Map<string, EntryKind>()]]);

  /** @param origins each file's path in `base`, by its path here */
  constructor(
    private readonly base: Snapshot,
    private readonly origins: Map<string, string>,
  ) {
    super();
    for (const file of origins.keys()) {
      for (let path = file; path !== '.'; path = posix.dirname(path)) {
        const siblings = this.folders.get(posix.dirname(path)) ?? new Map<string, EntryKind>();
        this.folders.set(posix.dirname(path), siblings.set(posix.basename(path), path === file ? 'file' : 'folder'));
      }
    }
  }

  override preload(paths: Iterable<string>): void {
    this.base.preload([...paths].flatMap((path) => this.origins.get(path) ?? []));
  }

  override storedPath(path: string): string {
    return this.base.storedPath(this.origins.get(path) ?? path);
  }

  protected entry(path: string): EntryKind | undefined {
    if (this.folders.has(path)) return 'folder';
    return this.origins.has(path) ? 'file' : undefined;
  }

  protected entries(folder: string): Map<string, EntryKind> {
    return this.folders.get(folder) ?? new Map<string, EntryKind>();
  }

  /** The base has resolved every link. */
  protected linkTarget(path: string): string {
    return posix.basename(path);
  }

  protected bytes(path: string): Buffer {
    return this.base.read(this.origins.get(path) ?? path);
  }

  protected executable(path: string): boolean {
    return this.base.isExecutable(this.origins.get(path) ?? path);
  }
}
