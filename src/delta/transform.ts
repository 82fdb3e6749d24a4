import { identical } from '../yaml/equal.ts';
import { opened, withInner } from '../yaml/inner/open.ts';
import {
  newEntry,
  withEntries,
  withItems,
  withText,
  withValue,
  type Entry,
  type Node,
  type Slot,
} from '../yaml/tree.ts';
import { isEncryptedText } from './ciphertext.ts';
import { matchesItem, matchesKey } from './cursor.ts';
import type { Segment } from './path.ts';
import { withinTimeLimit } from './pattern.ts';
import type { FixedValue, Transform } from './rules.ts';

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
  const visit = (node: Node): Node => {
    if (node.kind === 'scalar') {
      const text = node.type === 'string' ? transformText(node.text, transforms) : node.text;
      return text !== node.text && isEncryptedText(node.text) ? node : withText(node, text);
    }
    if (node.kind === 'list') return withItems(node, node.items.map(visitSlot));
    let changed: Map<string, Entry> | undefined;
    for (const entry of node.entries.values()) {
      const value = visit(entry.value);
      if (value !== entry.value) (changed ??= new Map(node.entries)).set(entry.key.text, withValue(entry, value));
    }
    return changed ? withEntries(node, [...changed.values()]) : node;
  };
  const visitSlot = <T extends Slot>(slot: T) => withValue(slot, visit(slot.value));
  return withinTimeLimit(
    transforms.map(({ find }) => find),
    first.source.path,
    () => documents.map(visitSlot),
  );
}

export function fixDocuments(documents: Slot[], fixed: FixedValue[]): Slot[] {
  if (fixed.length === 0) return documents;
  return documents.map((slot) => withValue(slot, fixed.reduce(applyFixed, slot.value)));
}

function applyFixed(document: Node, { path, value, anyFile }: FixedValue): Node {
  const isTextFile = document.kind === 'scalar' && document.syntax !== undefined;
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
