import type { Plain } from '../formats/plain.ts';
import type { Settings } from './schema.ts';

/** Under these keys, each option of the child replaces the parent's. Under most others, lists are joined. */
const SHALLOW = new Set(['outputFormat', 'gate', 'promote', 'health']);
/** The child's value replaces the parent's as a whole. */
const REPLACED = new Set(['pairs', 'render']);

/** Lays a config over the one it extends, or a pair over the top level, as helm-env-delta does. */
export function mergeSettings(parent: Settings, child: Settings): Settings {
  return mergeKeys(parent, child, (key, old, added) => {
    if (REPLACED.has(key)) return added;
    if (SHALLOW.has(key)) return { ...(old as Plain), ...(added as Plain) };
    if (key === 'listKeys') {
      return mergeKeys(old as Plain, added as Plain, (_, a, b) => ({ ...(a as Plain), ...(b as Plain) }));
    }
    return join(old, added);
  });
}

function join(old: unknown, added: unknown): unknown {
  if (Array.isArray(old) && Array.isArray(added)) return [...(old as unknown[]), ...(added as unknown[])];
  return typeof old === 'object' ? mergeKeys(old as Plain, added as Plain, (_, a, b) => join(a, b)) : added;
}

function mergeKeys(
  parent: Plain,
  child: Plain,
  combine: (key: string, old: unknown, added: unknown) => unknown,
): Plain {
  const merged = new Map(Object.entries(parent));
  for (const [key, value] of Object.entries(child)) {
    if (value !== undefined) {
      merged.set(key, merged.get(key) === undefined ? value : combine(key, merged.get(key), value));
    }
  }
  return Object.fromEntries(merged);
}
