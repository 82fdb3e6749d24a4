import { AccessError } from '../errors/errors.ts';
import type { Git } from './git.ts';
import { MAX_FILE_BYTES, Snapshot, tooLarge, type EntryKind } from './snapshot.ts';

interface TreeEntry {
  mode: string;
  id: string;
}

const KINDS: Record<string, EntryKind> = { '040000': 'folder', '120000': 'link' };
const SUBMODULE = '160000';
/** Until this many look-ups, searching the listing is cheaper than indexing it. */
const SEARCHES_BEFORE_INDEX = 60;

/** The files of a commit, read from git's objects without a checkout. */
export class RevisionSnapshot extends Snapshot {
  protected readonly allowsOutsidePaths = false;
  /** The output of `git ls-tree`: `mode type id<TAB>path<NUL>` for each file and folder. */
  private readonly listing: Buffer;
  private readonly found = new Map<string, TreeEntry | undefined>([['.', { mode: '040000', id: '' }]]);
  private folders?: Map<string, Map<string, EntryKind>>;
  private preloaded = new Map<string, Buffer>();
  private linkBlobs?: Map<string, Buffer>;

  constructor(
    private readonly git: Git,
    readonly commit: string,
  ) {
    super();
    this.listing = git.run(['ls-tree', '-r', '-t', '-z', '--full-tree', commit]);
  }

  /** Whether the commit has at most this many files and folders. */
  hasAtMost(count: number): boolean {
    let at = 0;
    for (let seen = 0; seen < count && at < this.listing.length; seen++) at = this.listing.indexOf(0, at) + 1;
    return at >= this.listing.length;
  }

  /** The paths of all symbolic links. */
  linkPaths(): string[] {
    const paths: string[] = [];
    for (let at = this.listing.indexOf('120000 blob '); at >= 0; at = this.listing.indexOf('120000 blob ', at + 1)) {
      if (at === 0 || this.listing[at - 1] === 0) {
        paths.push(this.listing.toString('utf8', this.listing.indexOf(9, at) + 1, this.listing.indexOf(0, at)));
      }
    }
    return paths;
  }

  objectId(path: string): string | undefined {
    return this.lookUp(path)?.id;
  }

  override preload(paths: Iterable<string>): void {
    const entries = [...paths].flatMap((path) => this.lookUp(path) ?? []);
    this.preloaded = this.git.blobs(entries.filter(({ mode }) => mode.startsWith('100')).map(({ id }) => id));
  }

  protected entry(path: string): EntryKind | undefined {
    const entry = this.lookUp(path);
    return entry && (KINDS[entry.mode] ?? 'file');
  }

  protected entries(folder: string): Map<string, EntryKind> {
    return this.index().get(folder) ?? new Map<string, EntryKind>();
  }

  protected linkTarget(path: string): string {
    this.linkBlobs ??= this.git.blobs(this.linkPaths().flatMap((link) => this.objectId(link) ?? []));
    return this.blobAt(path, this.linkBlobs).toString();
  }

  protected bytes(path: string): Buffer {
    if (this.lookUp(path)?.mode === SUBMODULE) {
      throw new AccessError('submodule', 'a submodule cannot be read at a revision. Add it to `exclude`.', {
        file: path,
      });
    }
    const bytes = this.blobAt(path, this.preloaded);
    if (bytes.length > MAX_FILE_BYTES) throw tooLarge(path);
    return bytes;
  }

  protected executable(path: string): boolean {
    return this.lookUp(path)?.mode === '100755';
  }

  /** @param path a file or link that `entry` has found */
  private blobAt(path: string, cache: Map<string, Buffer>): Buffer {
    const { id } = this.lookUp(path)!;
    return cache.get(id) ?? this.git.blob(id);
  }

  private lookUp(path: string): TreeEntry | undefined {
    if (this.found.size > SEARCHES_BEFORE_INDEX || path.includes('\t')) this.index();
    if (this.folders || this.found.has(path)) return this.found.get(path);
    const entry = this.search(path);
    this.found.set(path, entry);
    return entry;
  }

  private search(path: string): TreeEntry | undefined {
    const ending = `\t${path}\0`;
    for (let tab = this.listing.indexOf(ending); tab >= 0; tab = this.listing.indexOf(ending, tab + 1)) {
      const fields = this.listing.toString('latin1', this.listing.lastIndexOf(0, tab) + 1, tab);
      // This fails where the tab is part of another file's name.
      const [, mode, id] = /^(\d+) \w+ (\w+)$/.exec(fields) ?? [];
      if (mode && id) return { mode, id };
    }
    return undefined;
  }

  private index(): Map<string, Map<string, EntryKind>> {
    if (this.folders) return this.folders;
    this.folders = new Map([['.', new Map<string, EntryKind>()]]);
    for (const record of this.listing.toString().split('\0').slice(0, -1)) {
      const tab = record.indexOf('\t');
      const [mode, path] = [record.slice(0, 6), record.slice(tab + 1)];
      const cut = path.lastIndexOf('/');
      this.found.set(path, { mode, id: record.slice(record.lastIndexOf(' ', tab) + 1, tab) });
      this.folders.get(cut < 0 ? '.' : path.slice(0, cut))?.set(path.slice(cut + 1), KINDS[mode] ?? 'file');
      if (KINDS[mode] === 'folder') this.folders.set(path, new Map());
    }
    return this.folders;
  }
}
