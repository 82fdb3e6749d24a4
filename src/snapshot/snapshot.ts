import { posix } from 'node:path';
import { AccessError, unlessThrown } from '../errors/errors.ts';
import { fileOf, isPart } from '../formats/part-path.ts';

export type EntryKind = 'file' | 'folder' | 'link';

const MAX_LINKS = 40;
export const MAX_FILE_BYTES = 100 * 2 ** 20;

/** The files of a working tree or of a git revision. Paths use `/` and are relative to the repository. */
export abstract class Snapshot {
  private readonly resolved = new Map<string, string>([['.', '.']]);

  /** What is at a path, without following a link there. The folders above it must already be resolved. */
  protected abstract entry(path: string): EntryKind | undefined;
  protected abstract entries(folder: string): Map<string, EntryKind>;
  /** A link's target, relative to its folder. */
  protected abstract linkTarget(path: string): string;
  protected abstract bytes(path: string): Buffer;
  protected abstract executable(path: string): boolean;
  /** Whether paths that the config names may lie outside the repository. */
  protected abstract readonly allowsOutsidePaths: boolean;

  /** Says that these files are about to be read, so that they can be fetched together. */
  preload(_paths: Iterable<string>): void {}

  /** Whether git-crypt keeps this file encrypted although it reads as clear text here. */
  isUnlocked(_path: string): boolean {
    return false;
  }

  /** A broken link, or one that leaves the repository, counts as a file, so that it is an error only if it is read. */
  kind(path: string): 'file' | 'folder' | undefined {
    if (isPart(path)) return this.kind(fileOf(path));
    const located = posix.join(this.realPath(posix.dirname(path)), posix.basename(path));
    this.assertInside(located, path);
    const kind = this.entry(located);
    return kind === 'link' ? this.linkKind(path) : kind;
  }

  names(folder: string): string[] {
    return this.kind(folder) === 'folder' ? [...this.entries(this.realPath(folder)).keys()].sort() : [];
  }

  /** Every file beneath a folder, through links. */
  files(folder: string, found: string[] = [], above: string[] = []): string[] {
    const real = this.realPath(folder);
    if (above.includes(real)) {
      throw new AccessError('bad-link', 'this symbolic link leads back to a folder above it. Remove it.', {
        file: folder,
      });
    }
    for (const [name, kind] of this.entries(real)) {
      if (name === '.git') continue;
      const path = folder === '.' ? name : `${folder}/${name}`;
      if ((kind === 'link' ? this.linkKind(path) : kind) === 'folder') this.files(path, found, [...above, real]);
      else found.push(path);
    }
    return found;
  }

  read(path: string): Buffer {
    const real = this.realPath(path);
    if (this.entry(real) === 'file') return this.bytes(real);
    if (real === fileOf(path)) throw new AccessError('file-missing', 'there is no such file.', { file: path });
    throw new AccessError('bad-link', 'this symbolic link leads nowhere. Remove or correct it.', { file: path });
  }

  /** Undefined where there is no file. */
  readIfFile(path: string): Buffer | undefined {
    return this.kind(path) === 'file' ? this.read(path) : undefined;
  }

  isExecutable(path: string): boolean {
    return this.executable(this.realPath(path));
  }

  /** The path under which the repository keeps what is read here. */
  storedPath(path: string): string {
    return this.realPath(path);
  }

  /** The path with every link resolved. For a part, that of its file. */
  realPath(path: string, hops = 0): string {
    if (isPart(path)) return this.realPath(fileOf(path));
    const known = this.resolved.get(path);
    if (known !== undefined) return known;
    if (hops > MAX_LINKS) {
      throw new AccessError('bad-link', 'these symbolic links form a loop. Remove one.', { file: path });
    }
    const cut = path.lastIndexOf('/');
    const folder = cut < 0 ? '.' : path.slice(0, cut);
    const realFolder = cut === 0 ? '/' : this.realPath(folder, hops);
    const located = realFolder === folder ? path : posix.join(realFolder, path.slice(cut + 1));
    this.assertInside(located, path);
    const kind = this.entry(located);
    if (kind === 'folder') this.resolved.set(path, located);
    if (kind !== 'link') return located;
    const target = this.linkTarget(located);
    const next = posix.isAbsolute(target) ? target : posix.join(realFolder, target).replace(/(?<=.)\/$/, '');
    if ((isOutside(next) && !isOutside(path)) || /(?:^|\/)\.git(?:\/|$)/.test(next)) {
      throw new AccessError(
        'outside-repository',
        'this symbolic link leads out of the repository. Replace it with the file, or add it to `exclude`.',
        { file: path },
      );
    }
    return this.realPath(next, hops + 1);
  }

  private linkKind(path: string): 'file' | 'folder' {
    return (
      unlessThrown(AccessError, () => (this.entry(this.realPath(path)) === 'folder' ? 'folder' : 'file')) ?? 'file'
    );
  }

  private assertInside(located: string, path: string): void {
    if (!this.allowsOutsidePaths && isOutside(located)) {
      throw new AccessError(
        'outside-repository',
        `${path} is outside the repository. The gate and the Action need both sides in one repository: move it inside, or compare the two with \`envdelta diff\`.`,
      );
    }
  }
}

export function isOutside(path: string): boolean {
  return path === '..' || path.startsWith('../') || path.startsWith('/');
}

export function tooLarge(path: string): AccessError {
  return new AccessError('too-large', `larger than ${MAX_FILE_BYTES >> 20} MiB. Add it to \`exclude\`.`, {
    file: path,
  });
}
