import { Pattern } from '../delta/pattern.ts';
import type { Transform } from '../delta/rules.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { children, type Node, type Scalar, type Slot } from '../yaml/tree.ts';
import { placeOf, readDocument } from './parse.ts';

/** Reads the config and the files it names, and keeps them: a change to any is a change of policy. */
export class LoadedFiles {
  readonly bytes = new Map<string, Buffer>();
  /** What each pattern or replacement file holds, in words. */
  readonly contents = new Map<string, string[]>();

  constructor(private readonly snapshot: Snapshot) {}

  read(path: string): Buffer {
    const bytes = this.bytes.get(path) ?? this.snapshot.read(path);
    this.bytes.set(path, bytes);
    return bytes;
  }

  /** A `contentFile` or `filenameFile`: literal text and its replacement. */
  replacements(path: string): Transform[] {
    const shape = 'a mapping of text to its replacement';
    const map = this.root(path, 'map', shape);
    const entries = map?.kind === 'map' ? [...map.entries.values()] : [];
    const transforms = entries.map((entry) => ({
      find: Pattern.literal(entry.key.text, placeOf(entry.key)),
      replace: scalarOf(entry, shape).text,
    }));
    this.contents.set(
      path,
      entries.map(({ key }, at) => `the replacement of ${key.text} by ${transforms[at]!.replace}`),
    );
    return transforms;
  }

  /** A `regexFile` lists patterns; a `regexFileKey` has them as its keys. */
  patterns(path: string, fromKeys: boolean): Pattern[] {
    const shape = fromKeys ? 'a mapping whose keys are patterns' : 'a list of patterns';
    const root = this.root(path, fromKeys ? 'map' : 'list', shape);
    const written =
      root?.kind === 'map'
        ? [...root.entries.values()].map(({ key }) => key)
        : (root ? children(root) : []).map((item) => scalarOf(item, shape));
    if (!fromKeys || !this.contents.has(path)) {
      this.contents.set(
        path,
        written.map(({ text }) => `the forbidden pattern ${text}`),
      );
    }
    return written.map((scalar) => {
      try {
        return new Pattern(scalar.text, placeOf(scalar));
      } catch (error) {
        throw scalar.source.error(scalar.start, `${(error as Error).message}. Correct the pattern.`);
      }
    });
  }

  private root(path: string, kind: Node['kind'], shape: string): Node | undefined {
    const value = readDocument(path, this.read(path))?.value;
    if (value && value.kind !== kind) throw value.source.error(value.start, `this file must be ${shape}.`);
    return value;
  }
}

function scalarOf({ value, source, start }: Slot, shape: string): Scalar {
  if (value.kind !== 'scalar' || value.type === 'null') {
    throw source.error(start, `this must be text, since the file is ${shape}. Write '' for none.`);
  }
  return value;
}
