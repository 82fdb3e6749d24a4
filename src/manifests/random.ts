import { resourceName } from '../delta/match/documents.ts';
import { commonOrder, zip } from '../lists/sequence.ts';
import { ToolError } from '../errors/errors.ts';
import { identical } from '../formats/equal.ts';
import { withEntries, withItems, withValue, type Mapping, type Node, type Slot } from '../formats/tree.ts';
import { Cursor } from '../paths/cursor.ts';
import { findIdentity, itemSegment } from '../paths/items.ts';
import type { Segment } from '../paths/path.ts';
import type { CompareRule } from '../paths/rules.ts';
import { Scope } from '../paths/scope.ts';

export interface RandomValue {
  resource: string;
  path: Segment[];
}

const RANDOM = '(random)';
const PEM_BODY = /(?<=-----BEGIN [A-Z ]+-----\n)[^-]+(?=\n *-----END)/g;

/** Compares two renders of one input, and puts a placeholder wherever they differ. The rest is kept, so that real changes still show. */
export function setAsideRandom(first: Slot[], second: Slot[]): { documents: Slot[]; random: RandomValue[] } {
  if (first.length !== second.length) {
    throw new ToolError(
      'tool-failed',
      'two renders of the same input gave different resources, so they cannot be compared.',
    );
  }
  const random: RandomValue[] = [];
  const documents = zip(first, second).map(([slot, other], at) => {
    const paths: Segment[][] = [];
    const value = replaceRandom(slot.value, other.value, Scope.root(Cursor.start<CompareRule>([])), paths);
    for (const path of paths) random.push({ resource: resourceName(value) ?? `document ${at + 1}`, path });
    return withValue(slot, value);
  });
  return { documents, random };
}

/** `a` with a placeholder for each value that differs in `b`. Adds the paths of those values to `found`. */
function replaceRandom(a: Node, b: Node, scope: Scope, found: Segment[][]): Node {
  if (identical(a, b)) return a;
  if (a.kind === 'map' && b.kind === 'map' && haveSameKeys(a, b)) {
    const entries = [...a.entries].map(([key, entry]) =>
      withValue(entry, replaceRandom(entry.value, b.entries.get(key)!.value, scope.key(key), found)),
    );
    return withEntries(a, entries);
  }
  if (a.kind === 'list' && b.kind === 'list' && a.items.length === b.items.length) {
    const keys = findIdentity(a.items, b.items, scope);
    const items = zip(a.items, b.items).map(([item, other], at) => {
      const itemScope = scope.item(at, [], itemSegment(item.value, at, keys));
      return withValue(item, replaceRandom(item.value, other.value, itemScope, found));
    });
    return withItems(a, items);
  }
  found.push(scope.path);
  const text =
    a.kind === 'scalar' && b.kind === 'scalar' ? replaceRandomText(a.text, b.text, scope.name === 'name') : RANDOM;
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

function replaceRandomText(a: string, b: string, isName: boolean): string {
  // A certificate is replaced whole, because two generated ones can share a line by chance.
  const linesOf = (text: string, other: string) =>
    text.replace(PEM_BODY, (body) => (other.includes(body) ? body : RANDOM)).split('\n');
  const [aLines, bLines] = [linesOf(a, b), linesOf(b, a)];
  // A run of random lines becomes one placeholder, because its length can vary between renders.
  return replaceRandomLines(aLines, bLines, isName)
    .map((line) => (line.trim() === RANDOM ? RANDOM : line))
    .filter((line, at, all) => line !== RANDOM || all[at - 1] !== RANDOM)
    .join('\n');
}

function replaceRandomLines(a: string[], b: string[], isName: boolean): string[] {
  if (a.length === b.length) return zip(a, b).map(([line, other]) => replaceRandomWords(line, other, isName));
  const common = new Set(commonOrder(a, b).map(([at]) => at));
  return a.map((line, at) => (common.has(at) ? line : RANDOM));
}

function replaceRandomWords(a: string, b: string, isName: boolean): string {
  // A word has every character of base64 and bcrypt, or a random text would split another way in each render.
  const word = isName ? /[^-.]+/g : /[\w+/.$-]+(?:=+(?![\w+/.$-]))?/g;
  if (a.replace(word, 'x') !== b.replace(word, 'x')) {
    const key = /^\s*[\w.-]+(?:: |=)/.exec(a)?.[0] ?? '';
    return (b.startsWith(key) ? key : '') + RANDOM;
  }
  const others = b.match(word) ?? [];
  let next = 0;
  return a.replace(word, (own) => (own === others[next++] ? own : RANDOM));
}

function haveSameKeys(a: Mapping, b: Mapping): boolean {
  return a.entries.size === b.entries.size && [...a.entries.keys()].every((key) => b.entries.has(key));
}
