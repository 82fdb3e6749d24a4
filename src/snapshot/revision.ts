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

/** A commit, read as objects. */
export class RevisionSnapshot extends Snapshot {
  protected readonly open = false;
  private readonly listing: Buffer;
  private readonly found = new Map<string, TreeEntry | undefined>([['.', { mode: '040000', id: '' }]]);
  private folders?: Map<string, Map<string, EntryKind>>;
  private loaded = new Map<string, Buffer>();
  private links?: Map<string, Buffer>;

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
    while (count-- >= 0 && at < this.listing.length) at = this.listing.indexOf(0, at) + 1;
    return count >= -1 && at >= this.listing.length;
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

  override preload(paths: string[]): void {
    const entries = paths.flatMap((path) => this.lookUp(path) ?? []);
    this.loaded = this.git.blobs(entries.filter(({ mode }) => mode.startsWith('100')).map(({ id }) => id));
  }

  protected entry(path: string): EntryKind | undefined {
    const entry = this.lookUp(path);
    return entry && (KINDS[entry.mode] ?? 'file');
  }

  protected entries(folder: string): Map<string, EntryKind> {
    return this.index().get(folder) ?? new Map<string, EntryKind>();
  }

  protected linkTarget(path: string): string {
    this.links ??= this.git.blobs(this.linkPaths().map((link) => this.lookUp(link)!.id));
    return this.links.get(this.lookUp(path)!.id)!.toString();
  }

  protected bytes(path: string): Buffer {
    const { mode, id } = this.lookUp(path)!;
    if (mode === SUBMODULE) {
      throw new AccessError('submodule', 'a submodule cannot be read at a revision. Add it to `exclude`.', {
        file: path,
      });
    }
    const bytes = this.loaded.get(id) ?? this.git.blobs([id]).get(id)!;
    if (bytes.length > MAX_FILE_BYTES) throw tooLarge(path);
    return bytes;
  }

  protected executable(path: string): boolean {
    return this.lookUp(path)?.mode === '100755';
  }

  private lookUp(path: string): TreeEntry | undefined {
    if (this.found.size > SEARCHES_BEFORE_INDEX || path.includes('\t')) this.index();
    if (this.folders || this.found.has(path)) return this.found.get(path);
    let entry: TreeEntry | undefined;
    for (let tab = -1; !entry && (tab = this.listing.indexOf(`\t${path}\0`, tab + 1)) >= 0;) {
      const fields = /^(\d+) \w+ (\w+)$/.exec(
        this.listing.toString('latin1', this.listing.lastIndexOf(0, tab) + 1, tab),
      );
      if (fields) entry = { mode: fields[1]!, id: fields[2]! };
    }
    this.found.set(path, entry);
    return entry;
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
