import { asError } from '../errors/errors.ts';
import { children, type Entry, type Node, type Scalar, type Slot } from '../formats/tree.ts';
import { remembered } from '../lists/remembered.ts';
import { Pattern } from '../paths/pattern.ts';
import type { Transform } from '../paths/rules.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { readDocument } from './parse.ts';
import { mistakeAt, placeOf } from './places.ts';

/** One rule from a file that the config names. */
export type LoadedRule = { kind: 'replacement'; find: string; replace: string } | { kind: 'pattern'; pattern: string };

/** Reads the config and the files it names, and keeps them: a change to any is a change of policy. */
export class LoadedFiles {
  readonly bytes = new Map<string, Buffer>();
  /** The rules in each pattern or replacement file, by its path. */
  readonly rules = new Map<string, LoadedRule[]>();

  constructor(private readonly snapshot: Snapshot) {}

  read(path: string): Buffer {
    return remembered(this.bytes, path, () => this.snapshot.read(path));
  }

  /** A `contentFile` or `filenameFile`: literal text and its replacement. */
  replacements(path: string): Transform[] {
    const shape = 'a mapping of text to its replacement';
    const written = this.entries(path, shape).map((entry) => ({
      key: entry.key,
      replace: scalarOf(entry, shape).text,
    }));
    this.rules.set(
      path,
      written.map(({ key, replace }) => ({ kind: 'replacement', find: key.text, replace })),
    );
    return written.map(({ key, replace }) => ({ find: Pattern.literal(key.text, placeOf(key)), replace }));
  }

  /** A `regexFile`: a list of patterns. */
  listedPatterns(path: string): Pattern[] {
    const shape = 'a list of patterns';
    const list = this.root(path, 'list', shape);
    const written = list ? children(list).map((item) => scalarOf(item, shape)) : [];
    this.rules.set(path, written.map(patternRule));
    return written.map(compilePattern);
  }

  /** A `regexFileKey`: a mapping whose keys are patterns. */
  keyPatterns(path: string): Pattern[] {
    const written = this.entries(path, 'a mapping whose keys are patterns').map(({ key }) => key);
    // The file may also be a `contentFile`. Its replacements are kept then, since they cover both keys and values.
    if (!this.rules.has(path)) this.rules.set(path, written.map(patternRule));
    return written.map(compilePattern);
  }

  private entries(path: string, shape: string): Entry[] {
    const map = this.root(path, 'map', shape);
    return map?.kind === 'map' ? [...map.entries.values()] : [];
  }

  /** Undefined for an empty file. */
  private root(path: string, kind: Node['kind'], shape: string): Node | undefined {
    const value = readDocument(path, this.read(path))?.value;
    if (value && value.kind !== kind) throw mistakeAt(value, `this file must be ${shape}.`);
    return value;
  }
}

function scalarOf(slot: Slot, shape: string): Scalar {
  const { value } = slot;
  if (value.kind !== 'scalar' || value.type === 'null') {
    throw mistakeAt(slot, `this must be text, since the file is ${shape}. Write '' for none.`);
  }
  return value;
}

function patternRule({ text }: Scalar): LoadedRule {
  return { kind: 'pattern', pattern: text };
}

function compilePattern(scalar: Scalar): Pattern {
  try {
    return new Pattern(scalar.text, placeOf(scalar));
  } catch (error) {
    throw mistakeAt(scalar, `${asError(error).message}. Correct the pattern.`);
  }
}
