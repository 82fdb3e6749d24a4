import { identical } from '../formats/equal.ts';
import { opened, withInner } from '../formats/open.ts';
import { newEntry, withEntries, withItems, withText, withValue, type Node, type Slot } from '../formats/tree.ts';
import { isEncryptedText } from '../meaning/ciphertext.ts';
import { matchesItem, matchesKey } from '../paths/cursor.ts';
import type { Segment } from '../paths/path.ts';
import { withinTimeLimit } from '../paths/pattern.ts';
import type { FixedValue, Transform } from '../paths/rules.ts';
import { revised } from '../paths/walk.ts';

export function transformText(text: string, transforms: Transform[]): string {
  for (const { find, replace } of transforms) text = find.replace(text, replace);
  return text;
}

/** A step of a path, with a list item named as the transforms name it. */
export function transformSegment(segment: Segment, transforms: Transform[]): Segment {
  if (segment.kind !== 'filter') return segment;
  const filters = segment.filters.map((filter) => ({ ...filter, value: transformText(filter.value, transforms) }));
  return { ...segment, filters };
}

/** Rewrites every string value, and the keys and comments inside it. Other keys and comments stay, and so does ciphertext. */
export function transformDocuments(documents: Slot[], transforms: Transform[]): Slot[] {
  const [first] = documents;
  if (transforms.length === 0 || !first) return documents;
  const transform = <T extends Slot>(slot: T): T => {
    const { value } = slot;
    if (value.kind !== 'scalar' || value.type !== 'string') return slot;
    const text = transformText(value.text, transforms);
    return text === value.text || isEncryptedText(value.text) ? slot : withValue(slot, withText(value, text));
  };
  const patterns = transforms.map(({ find }) => find);
  return withinTimeLimit(patterns, first.source.path, () => documents.map((slot) => revised(slot, transform)));
}

export function fixDocuments(documents: Slot[], fixed: FixedValue[]): Slot[] {
  if (fixed.length === 0) return documents;
  return documents.map((slot) => withValue(slot, fixed.reduce(applyFixed, slot.value)));
}

function applyFixed(document: Node, { path, value, anyFile }: FixedValue): Node {
  const isTextFile = document.kind === 'scalar' && document.wholeFile !== undefined;
  if (isTextFile && path.every(({ kind }) => kind === 'deep')) return document;
  return fix(document, path, value, !(isTextFile && anyFile));
}

/** Sets every match of a path. As in helm-env-delta, a missing last key is added, but a missing parent is not. */
function fix(node: Node, path: Segment[], value: Node, create: boolean): Node {
  const [segment, ...rest] = path;
  if (!segment) return identical(node, value) ? node : value;
  const deep = segment.kind === 'deep';
  const inner = opened(node);
  if (inner !== node && !(deep && rest.length === 0)) return withInner(node, fix(inner, path, value, create));
  const current = deep ? fix(node, rest, value, false) : node;
  if (current === value || current.kind === 'scalar') return current;
  const step = <T extends Slot>(slot: T, matches: boolean) =>
    deep || matches ? withValue(slot, fix(slot.value, deep ? path : rest, value, create && !deep)) : slot;
  if (current.kind === 'list') {
    return withItems(
      current,
      current.items.map((item, at) => step(item, matchesItem(segment, at, item.value))),
    );
  }
  const entries = [...current.entries].map(([key, entry]) => step(entry, matchesKey(segment, key)));
  if (create && rest.length === 0 && segment.kind === 'key' && !current.entries.has(segment.key)) {
    entries.push(newEntry(segment.key, value));
  }
  return withEntries(current, entries);
}
