import { findIdentity, itemSegment } from '../delta/align.ts';
import { Cursor } from '../delta/cursor.ts';
import { resourceName } from '../delta/documents.ts';
import type { Segment } from '../delta/path.ts';
import type { CompareRule } from '../delta/rules.ts';
import { Scope } from '../delta/scope.ts';
import { commonOrder } from '../delta/sequence.ts';
import { ToolError } from '../errors/errors.ts';
import { identical } from '../yaml/equal.ts';
import { withEntries, withItems, withValue, type Node, type Slot } from '../yaml/tree.ts';

export interface RandomValue {
  resource: string;
  path: Segment[];
}

const RANDOM = '(random)';
const PEM_BODY = /(?<=-----BEGIN [A-Z ]+-----\n)[^-]+(?=\n *-----END)/g;

/** Compares two renders of one input, and puts a placeholder wherever they differ. Around it, real changes still show. */
export function setAsideRandom(first: Slot[], second: Slot[]): { documents: Slot[]; random: RandomValue[] } {
  if (first.length !== second.length) {
    throw new ToolError(
      'tool-failed',
      'two renders of the same input gave different resources, so they cannot be compared.',
    );
  }
  const random: RandomValue[] = [];
  const documents = first.map((slot, at) => {
    const paths: Segment[][] = [];
    const value = steady(slot.value, second[at]!.value, Scope.root(Cursor.start<CompareRule>([])), paths);
    for (const path of paths) random.push({ resource: resourceName(value) ?? `document ${at + 1}`, path });
    return withValue(slot, value);
  });
  return { documents, random };
}

function steady(a: Node, b: Node, scope: Scope, found: Segment[][]): Node {
  if (identical(a, b)) return a;
  if (
    a.kind === 'map' &&
    b.kind === 'map' &&
    a.entries.size === b.entries.size &&
    [...a.entries.keys()].every((key) => b.entries.has(key))
  ) {
    return withEntries(
      a,
      [...a.entries].map(([key, entry]) =>
        withValue(entry, steady(entry.value, b.entries.get(key)!.value, scope.key(key), found)),
      ),
    );
  }
  if (a.kind === 'list' && b.kind === 'list' && a.items.length === b.items.length) {
    const keys = findIdentity(a.items, b.items, scope);
    return withItems(
      a,
      a.items.map((item, at) =>
        withValue(
          item,
          steady(item.value, b.items[at]!.value, scope.item(at, [], itemSegment(item.value, at, keys)), found),
        ),
      ),
    );
  }
  found.push(scope.path);
  const text = a.kind === 'scalar' && b.kind === 'scalar' ? steadyText(a.text, b.text, scope.name === 'name') : RANDOM;
  const base = a.kind === 'scalar' ? a : undefined;
  return {
    ...a,
    kind: 'scalar',
    type: 'string',
    text,
    style: text.includes('\n') ? 'literal' : 'plain',
    indent: -1,
    start: -1,
    base,
  };
}

function steadyText(a: string, b: string, isName: boolean): string {
  // Two generated certificates can share a line by chance.
  const linesOf = (text: string, other: string) =>
    text.replace(PEM_BODY, (body) => (other.includes(body) ? body : RANDOM)).split('\n');
  const [aLines, bLines] = [linesOf(a, b), linesOf(b, a)];
  const same = new Set(commonOrder(aLines, bLines).map(([at]) => at));
  const lines = aLines.map((line, at) =>
    aLines.length === bLines.length ? steadyLine(line, bLines[at]!, isName) : same.has(at) ? line : RANDOM,
  );
  // Random text does not always take the same number of lines.
  return lines
    .map((line) => (line.trim() === RANDOM ? RANDOM : line))
    .filter((line, at, all) => line !== RANDOM || all[at - 1] !== RANDOM)
    .join('\n');
}

function steadyLine(a: string, b: string, isName: boolean): string {
  const word = isName ? /[^-.]+/g : /[\w+/-]+(?:=+(?![\w+/-]))?/g;
  if (a.replace(word, 'x') !== b.replace(word, 'x')) {
    const key = /^\s*[\w.-]+(?:: |=)/.exec(a)?.[0] ?? '';
    return (b.startsWith(key) ? key : '') + RANDOM;
  }
  const others = b.match(word) ?? [];
  let next = 0;
  return a.replace(word, (own) => (own === others[next++] ? own : RANDOM));
}
