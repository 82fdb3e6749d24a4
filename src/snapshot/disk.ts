import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import type { Dirent, Stats } from 'node:fs';
import { dirname, isAbsolute, join, posix, relative, sep } from 'node:path';
import { remembered } from '../lists/remembered.ts';
import { Git } from './git.ts';
import { MAX_FILE_BYTES, Snapshot, tooLarge, type EntryKind } from './snapshot.ts';

/** The repository that holds `folder`, or the folder itself outside any. */
export function findRoot(folder: string): string {
  const start = realpathSync(folder);
  for (let at = start; at !== dirname(at); at = dirname(at)) if (existsSync(join(at, '.git'))) return at;
  return start;
}

export function toPosix(path: string): string {
  return path.split(sep).join('/') || '.';
}

export class DiskSnapshot extends Snapshot {
  protected readonly allowsOutsidePaths = true;
  private readonly listed = new Map<string, Map<string, EntryKind>>();
  private unlocked?: Set<string>;

  constructor(readonly root: string) {
    super();
  }

  override isUnlocked(path: string): boolean {
    this.unlocked ??=
      existsSync(join(this.root, '.git')) && this.usesGitCrypt()
        ? new Git(this.root).filesWithFilter('git-crypt')
        : new Set();
    return this.unlocked.has(path);
  }

  private usesGitCrypt(): boolean {
    // In a linked work tree `.git` is a file, and only git knows where the keys are.
    return existsSync(join(this.root, '.git/git-crypt')) || statSync(join(this.root, '.git')).isFile();
  }

  protected entry(path: string): EntryKind | undefined {
    const cut = path.lastIndexOf('/');
    const known = this.listed.get(cut < 0 ? '.' : path.slice(0, cut))?.get(path.slice(cut + 1));
    if (known) return known;
    try {
      return kindOf(lstatSync(this.locate(path), { throwIfNoEntry: false }));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
      throw error;
    }
  }

  protected entries(folder: string): Map<string, EntryKind> {
    return remembered(this.listed, folder, () => {
      const listed = readdirSync(this.locate(folder), { withFileTypes: true });
      return new Map(listed.flatMap((entry) => (kindOf(entry) ? [[entry.name, kindOf(entry)!]] : [])));
    });
  }

  protected linkTarget(path: string): string {
    const target = readlinkSync(this.locate(path));
    return toPosix(isAbsolute(target) ? relative(this.locate(posix.dirname(path)), target) : target);
  }

  protected bytes(path: string): Buffer {
    if (statSync(this.locate(path)).size > MAX_FILE_BYTES) throw tooLarge(path);
    return readFileSync(this.locate(path));
  }

  protected executable(path: string): boolean {
    return (statSync(this.locate(path)).mode & 0o100) !== 0;
  }

  private locate(path: string): string {
    return `${this.root}/${path}`;
  }
}

function kindOf(entry: Dirent | Stats | undefined): EntryKind | undefined {
  if (entry?.isFile()) return 'file';
  if (entry?.isDirectory()) return 'folder';
  return entry?.isSymbolicLink() ? 'link' : undefined;
}
