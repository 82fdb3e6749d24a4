import { pairFiles } from '../delta/pairing.ts';
import { AccessError, FileError, unlessThrown } from '../errors/errors.ts';
import { readContent } from '../formats/content.ts';
import { decode } from '../formats/encoding.ts';
import { isPart } from '../formats/part-path.ts';
import { textAt } from '../formats/tree.ts';
import { hasWhole } from '../meaning/identifiers.ts';
import type { Pair } from '../paths/rules.ts';
import { isCollection, visitOf, walk } from '../paths/walk.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

/** Answers whether an environment's files have an id, a name or a secret already, outside comments. */
export class Usage {
  private text: string | undefined;
  private readonly known = new Map<string, boolean>();

  /** @param readFiles is called once, at the first question */
  constructor(private readonly readFiles: () => string[]) {}

  has(part: string): boolean {
    this.text ??= this.readFiles()
      .join('\n')
      .replace(/(?<!\S)#.*/g, '');
    const isUsed = this.known.get(part) ?? hasWhole(this.text, part);
    this.known.set(part, isUsed);
    return isUsed;
  }
}

/** The text in which to look. A part has its own keys and values alone, since the rest is other environments'. */
export function textInUse(path: string, bytes: Buffer): string {
  if (!isPart(path)) return decode(bytes)?.text ?? '';
  const documents = unlessThrown(FileError, () => readContent(path, bytes).documents) ?? [];
  const visits = documents.flatMap((slot) => [...walk(visitOf(slot), isCollection)]);
  return visits.map(({ scope, node }) => `${scope.name ?? ''}: ${textAt(node) ?? ''}`).join('\n');
}

/** What a pair's destination uses. A file that cannot be read uses nothing, which can only make more changes wait. */
export function usageOf(snapshot: Snapshot, pair: Pair): Usage {
  return new Usage(() => {
    const paths = pairFiles(snapshot, pair).flatMap(({ path, exists }) => (exists ? [path] : []));
    snapshot.preload(paths);
    return paths.map((path) => unlessThrown(AccessError, () => textInUse(path, snapshot.read(path))) ?? '');
  });
}
