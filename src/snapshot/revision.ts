import { AccessError } from '../errors/errors.ts';
import { fileOf } from '../formats/part-path.ts';
import type { Git } from './git.ts';
import { MAX_FILE_BYTES, Snapshot, tooLarge, type EntryKind } from './snapshot.ts';

interface TreeEntry {
  mode: string;
  id: string;
}

const KINDS: Record<string, EntryKind> = { '040000': 'folder', '120000': 'link' };
const SUBMODULE = '160000';

/** The files of a commit, read from git's objects without a checkout. */
export class RevisionSnapshot extends Snapshot {
  protected readonly allowsOutsidePaths = false;
  private readonly tree = new Map<string, TreeEntry>([['.', { mode: '040000', id: '' }]]);
  private readonly folders = new Map([['.', new Map<string, EntryKind>()]]);
  /** The paths of all symbolic links. */
  readonly linkPaths: string[] = [];
  private hasReadLinks = false;

  constructor(
    private readonly git: Git,
    readonly commit: string,
  ) {
    super();
    for (const record of git.list(['ls-tree', '-r', '-t', '-z', '--full-tree', commit])) this.add(record);
  }

  /** How many files and folders the commit has. */
  get size(): number {
    return this.tree.size - 1;
  }

  objectId(path: string): string | undefined {
    return this.tree.get(fileOf(path))?.id;
  }

  override preload(paths: Iterable<string>): void {
    const entries = [...paths].flatMap((path) => this.tree.get(fileOf(path)) ?? []);
    this.git.blobs(entries.filter(({ mode }) => mode.startsWith('100')).map(({ id }) => id));
  }

  protected entry(path: string): EntryKind | undefined {
    const entry = this.tree.get(path);
    return entry && (KINDS[entry.mode] ?? 'file');
  }

  protected entries(folder: string): Map<string, EntryKind> {
    return this.folders.get(folder) ?? new Map<string, EntryKind>();
  }

  protected linkTarget(path: string): string {
    // Where one link is read, the others will be, and one git process can fetch them all.
    if (!this.hasReadLinks) this.git.blobs(this.linkPaths.map((link) => this.objectId(link)!));
    this.hasReadLinks = true;
    return this.git.blob(this.objectId(path)!).toString();
  }

  protected bytes(path: string): Buffer {
    if (this.tree.get(path)?.mode === SUBMODULE) {
      throw new AccessError('submodule', 'a submodule cannot be read at a revision. Add it to `exclude`.', {
        file: path,
      });
    }
    const bytes = this.git.blob(this.objectId(path)!);
    if (bytes.length > MAX_FILE_BYTES) throw tooLarge(path);
    return bytes;
  }

  protected executable(path: string): boolean {
    return this.tree.get(path)?.mode === '100755';
  }

  /** @param record `mode type id<TAB>path`. Git lists a folder before what it holds. */
  private add(record: string): void {
    const tab = record.indexOf('\t');
    const [mode, path] = [record.slice(0, 6), record.slice(tab + 1)];
    const kind = KINDS[mode] ?? 'file';
    const cut = path.lastIndexOf('/');
    this.tree.set(path, { mode, id: record.slice(record.lastIndexOf(' ', tab) + 1, tab) });
    this.folders.get(cut < 0 ? '.' : path.slice(0, cut))?.set(path.slice(cut + 1), kind);
    if (kind === 'folder') this.folders.set(path, new Map());
    if (kind === 'link') this.linkPaths.push(path);
  }
}
