import { posix } from 'node:path';
import { AccessError, unlessThrown } from '../../errors/errors.ts';
import { decode } from '../../formats/encoding.ts';
import { remembered } from '../../lists/remembered.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { withoutEnvironments } from './sides.ts';

/** What a file is about, as far as its lines tell without parsing it. */
interface Sketch {
  keys: Set<string>;
  kinds: Set<string>;
  isEncrypted: boolean;
}

/** Two files that share less than this part of the smaller one's keys are about different things. Likewise two folders and their files. */
export const LEAST_SHARED = 0.2;
const FILES_SAMPLED = 5;

/** A repository's config files, and how much any two files or folders are alike. Paths are from `root`. */
export class Contents {
  /** The files beneath each folder, by their paths within it. */
  readonly folders = new Map<string, string[]>();
  private known: Set<string> | undefined;
  private readonly sketches = new Map<string, Sketch>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly root: string,
    readonly files: string[],
  ) {
    for (const file of files) {
      for (let folder = posix.dirname(file); folder !== '.'; folder = posix.dirname(folder)) {
        const inner = file.slice(folder.length + 1);
        if (!this.folders.get(folder)?.push(inner)) this.folders.set(folder, [inner]);
      }
    }
  }

  /** The names of the folders directly in a folder. */
  subfolders(folder: string): string[] {
    const names = (folder === '.' ? this.files : (this.folders.get(folder) ?? [])).flatMap(
      (inner) => /^([^/]+)\//.exec(inner)?.[1] ?? [],
    );
    return [...new Set(names)];
  }

  /** From 0 to 1. Undefined if one is a file with no keys, which could be about anything. */
  likeness(a: string, b: string): number | undefined {
    if (this.folders.has(a) || this.folders.has(b)) return this.folderLikeness(a, b);
    const [x, y] = [this.sketchOf(a), this.sketchOf(b)];
    if (x.kinds.size > 0 && y.kinds.size > 0 && sharedPart(x.kinds, y.kinds) === 0) return 0;
    return x.keys.size > 0 && y.keys.size > 0 ? sharedPart(x.keys, y.keys) : undefined;
  }

  /** Whether a file says what another does, but for an environment's word: `app = "shop"` beside `app = "shop-staging"`. */
  isTwinWithout(word: string, file: string, other: string): boolean {
    const [ours = '', theirs = ''] = [this.textOf(file), this.textOf(other)];
    const lines = new Set(ours.split('\n').map((line) => line.trim()));
    const named = new RegExp(`[-_.]${word}\\b|\\b${word}[-_.]`, 'g');
    const [a, b] = [this.sketchOf(file).keys, this.sketchOf(other).keys];
    const isAsLarge = Math.min(a.size, b.size) >= 0.7 * Math.max(a.size, b.size);
    const bare = theirs
      .split('\n')
      .flatMap((line) => (line.search(named) >= 0 ? [line.replace(named, '').trim()] : []));
    return isAsLarge && bare.some((line) => lines.has(line));
  }

  has(file: string): boolean {
    return (this.known ??= new Set(this.files)).has(file);
  }

  isEncrypted(file: string): boolean {
    return this.sketchOf(file).isEncrypted;
  }

  isApplicationSet(file: string): boolean {
    return this.sketchOf(file).kinds.has('ApplicationSet');
  }

  /** Whether a file, or a small folder, defines certificate issuers and nothing else. */
  isIssuer(path: string): boolean {
    const files = this.folders.get(path)?.map((inner) => `${path}/${inner}`) ?? [path];
    const kinds = files.length <= FILES_SAMPLED ? files.flatMap((file) => [...this.sketchOf(file).kinds]) : [];
    return kinds.some((kind) => kind.endsWith('Issuer')) && kinds.every((kind) => /Issuer$|^Kustomization$/.test(kind));
  }

  private folderLikeness(a: string, b: string): number {
    const byName = (folder: string) =>
      new Map((this.folders.get(folder) ?? []).map((inner) => [withoutEnvironments(inner), `${folder}/${inner}`]));
    const [ours, theirs] = [byName(a), byName(b)];
    const sampled = [...ours].filter(([name]) => theirs.has(name)).slice(0, FILES_SAMPLED);
    const anyAlike = sampled.some(
      ([name, file]) => (this.likeness(file, theirs.get(name) ?? file) ?? 1) >= LEAST_SHARED,
    );
    return anyAlike ? sharedPart(new Set(ours.keys()), new Set(theirs.keys())) : 0;
  }

  private sketchOf(file: string): Sketch {
    return remembered(this.sketches, file, () => sketchOf(this.textOf(file)));
  }

  /** Undefined for a file that is not text, or cannot be reached. */
  textOf(file: string): string | undefined {
    return unlessThrown(AccessError, () => decode(this.snapshot.read(posix.join(this.root, file)))?.text);
  }
}

function sketchOf(text: string | undefined): Sketch {
  return {
    keys: new Set(
      text?.match(/(?<=(?:^[ \t-]{0,80}|^export |[{,] ?)["']?)\w[\w./-]{0,80}(?=["']?(?::\s|:$|:["[{]| *=))/gm),
    ),
    kinds: new Set(text?.match(/(?<=^kind: ["']?)\w+/gm)),
    isEncrypted: text === undefined || /mac"?\s*[:=]\s*"?ENC\[|^\$ANSIBLE_VAULT|^\0GITCRYPT/m.test(text),
  };
}

function sharedPart(a: Set<string>, b: Set<string>): number {
  return [...a].filter((name) => b.has(name)).length / Math.min(a.size, b.size);
}
