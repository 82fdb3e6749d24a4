import { isTrue, numberValue } from './scalars.ts';
import { Source } from './source.ts';
import type { Node } from './tree.ts';
import { readYaml } from './yaml/read.ts';

export type Plain = Record<string, unknown>;

/** A value as Kubernetes would hold it in JSON, without its spelling or position. */
export function plainOf(node: Node): unknown {
  if (node.kind === 'list') return node.items.map(({ value }) => plainOf(value));
  if (node.kind === 'map') {
    return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, plainOf(value)]));
  }
  if (node.type === 'number') return numberValue(node.text);
  if (node.type === 'boolean') return isTrue(node);
  return node.type === 'null' ? null : node.text;
}

/** The first document of a text. Undefined if it has none. */
export function parsePlain(name: string, text: string): unknown {
  const [document] = readYaml(new Source(name, text)).documents;
  return document && plainOf(document.value);
}

export function isPlainObject(value: unknown): value is Plain {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A JSON merge patch: mappings merge, null removes, and anything else replaces. */
export function patched(old: unknown, patch: unknown): unknown {
  if (!isPlainObject(patch)) return patch === undefined ? old : patch;
  const merged = new Map(Object.entries(isPlainObject(old) ? old : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, patched(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

/** The same value with each string changed, keys included. */
export function mapTexts(value: unknown, change: (text: string) => unknown): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [String(change(key)), mapTexts(inner, change)]),
  );
}
