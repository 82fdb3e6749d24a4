import type { Warning } from '../errors/warnings.ts';
import type { Source } from './source.ts';

/**
 * A tree says both what a file means and where it says so. Aliases and merge keys are resolved:
 * an alias shares its anchor's node. Trees never change; a revised one shares what it leaves alone.
 */
export type Node = Scalar | Mapping | Sequence;

export type NonEmpty<T> = [T, ...T[]];

interface Written {
  source: Source;
  /** The content's range, without anchor and tag. */
  start: number;
  end: number;
  anchor: string | undefined;
  /** Only tags that YAML's own types do not explain, such as `!Ref`. */
  tag: string | undefined;
}

export type ScalarType = 'string' | 'number' | 'boolean' | 'null';
export type ScalarStyle = 'plain' | 'single' | 'double' | 'literal' | 'folded';

export interface Scalar extends Written {
  kind: 'scalar';
  type: ScalarType;
  /** A string's value; the spelling of anything else. */
  text: string;
  style: ScalarStyle;
  /** The column of a block scalar's content. */
  indent: number;
  /** The scalar that this one revises. */
  base?: Scalar;
  /** How it must be written, whatever the style of the value that it replaces. */
  quoting?: 'double' | 'none';
  /** The lines of a template from an `if` or the like to its `end`. They may set anything that their holder can have. */
  isRegion?: boolean;
  /** From a `.env` or `.properties` file, which has only text: it equals a number or a boolean that is spelled alike. */
  untyped?: boolean;
  /** Set on the string that stands for a whole text file. No keys are looked for in an `opaque` one. */
  wholeFile?: 'readable' | 'opaque';
}

export interface Mapping extends Written {
  kind: 'map';
  flow: boolean;
  /** What the mapping means: merges applied, the last duplicate winning. */
  entries: Map<string, Entry>;
  /** What the text holds, merge keys and duplicates included. */
  written: Entry[];
  /** A new order for `written`. */
  order?: Entry[];
  revised?: boolean;
}

export interface Sequence extends Written {
  kind: 'list';
  flow: boolean;
  items: Slot[];
  revised?: boolean;
}

/** A place that holds a value: a mapping entry, a list item or a document. */
export interface Slot {
  source: Source;
  value: Node;
  /** The end of the token before; comments and blank lines lie between it and `start`. */
  previous: number;
  /** The key or the dash. */
  start: number;
  /** Just past the colon, dash or `---`; -1 for a key with no colon. */
  inner: number;
  /** Just past the value's anchor and tag, or `inner` without them. */
  content: number;
  end: number;
  /** Set where the value is written as `*alias`. */
  alias: string | undefined;
  /** The comment to write beside the value, with the space before it, in the place of the one that is there. */
  comment?: string;
  /** The slot that this one revises. */
  base?: Slot;
}

export interface Entry extends Slot {
  key: Scalar;
  keyAlias: string | undefined;
  merge: boolean;
}

export interface YamlFile {
  source: Source;
  json: boolean;
  /** Documents that hold something. */
  documents: Slot[];
  /** Where each document begins, empty ones too, with its directives and `---`. */
  parts: { start: number; marked: boolean; slot: Slot }[];
  anchors: Set<string>;
  warnings: Warning[];
}

export function original<T extends Slot>(slot: T): T {
  return (slot.base as T | undefined) ?? slot;
}

export function withValue<T extends Slot>(slot: T, value: Node): T {
  return value === slot.value ? slot : { ...slot, value, base: original(slot) };
}

export function withComment<T extends Slot>(slot: T, comment: string): T {
  return { ...slot, comment, base: original(slot) };
}

export function withText(scalar: Scalar, text: string): Scalar {
  return text === scalar.text ? scalar : { ...scalar, text, base: scalar.base ?? scalar };
}

export function withEntries(map: Mapping, entries: Entry[]): Mapping {
  if (sameSlots(entries, [...map.entries.values()])) return map;
  const byKey = new Map<string, Entry>();
  for (const entry of entries) byKey.set(entry.key.text, entry);
  return { ...map, entries: byKey, revised: true };
}

export function withItems(list: Sequence, items: Slot[]): Sequence {
  return sameSlots(items, list.items) ? list : { ...list, items, revised: true };
}

export function sameSlots(a: Slot[], b: Slot[]): boolean {
  return a.length === b.length && a.every((slot, index) => slot === b[index]);
}

/** An entry that comes from no file, so all its offsets are -1. */
export function newEntry(name: string, value: Node): Entry {
  const { source } = value;
  const place = { source, start: -1, end: -1, anchor: undefined, tag: undefined };
  const key: Scalar = { ...place, kind: 'scalar', type: 'string', text: name, style: 'plain', indent: -1 };
  const slot = { source, value, previous: -1, start: -1, inner: -1, content: -1, end: -1, alias: undefined };
  return { ...slot, key, keyAlias: undefined, merge: false };
}

/** The slot of a value that fills its source. */
export function wholeSlot(value: Node): Slot {
  const { source, end } = value;
  return { source, value, previous: 0, start: 0, inner: 0, content: 0, end, alias: undefined };
}

export function children(node: Node): Slot[] {
  if (node.kind === 'scalar') return [];
  return node.kind === 'map' ? [...node.entries.values()] : node.items;
}

/** The slots that the text itself holds, in order. */
export function writtenSlots(node: Node): Slot[] {
  return node.kind === 'map' ? node.written : children(node);
}

/** The first entry or item of a block collection, which always has one. Undefined for any other value. */
export function firstBlockSlot(node: Node): Slot | undefined {
  return isBlockCollection(node) ? writtenSlots(node)[0] : undefined;
}

export function isNonEmpty<T>(items: T[]): items is NonEmpty<T> {
  return items.length > 0;
}

export function isEntry(slot: Slot): slot is Entry {
  return 'key' in slot;
}

export function isBlockScalar(node: Node): node is Scalar & { style: 'literal' | 'folded' } {
  return node.kind === 'scalar' && (node.style === 'literal' || node.style === 'folded');
}

export function isBlockCollection(node: Node): node is (Mapping | Sequence) & { flow: false } {
  return node.kind !== 'scalar' && !node.flow;
}

export function isRegion(node: Node | undefined): node is Scalar {
  return node?.kind === 'scalar' && node.isRegion === true;
}

export function isNull(node: Node): boolean {
  return node.kind === 'scalar' && node.type === 'null';
}

export function get(node: Node | undefined, ...keys: string[]): Node | undefined {
  for (const key of keys) node = node?.kind === 'map' ? node.entries.get(key)?.value : undefined;
  return node;
}

export function textAt(node: Node | undefined, ...keys: string[]): string | undefined {
  const found = get(node, ...keys);
  return found?.kind === 'scalar' && found.type !== 'null' ? found.text : undefined;
}

/** The line to show for a slot: where an aliased scalar is defined, else where the slot begins. */
export function lineOf(slot: Slot): number {
  const { value, source, start, previous, alias } = original(slot);
  const atValue = (alias !== undefined && value.kind === 'scalar') || start === previous;
  return source.lineAt(atValue ? value.start : start);
}
