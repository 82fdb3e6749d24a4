import type { Warning, WarningCode } from '../../errors/warnings.ts';
import { identical } from '../equal.ts';
import type { Entry, Mapping, Slot } from '../tree.ts';

/** The mappings that a `<<` entry names, strongest first. */
export function mergedSlots(entry: Entry): Slot[] {
  return entry.value.kind === 'list' && entry.alias === undefined ? entry.value.items : [entry];
}

/** The entries that one `<<` inherits from its mappings. The first mapping to have a key wins. */
export function inheritedEntries(maps: Mapping[]): Map<string, Entry> {
  const inherited = new Map<string, Entry>();
  for (const map of maps) for (const [key, entry] of map.entries) if (!inherited.has(key)) inherited.set(key, entry);
  return inherited;
}

/** Applies merge keys and duplicates. A later `<<` overrides an earlier one, as in Helm. */
export function resolveEntries(written: Entry[], warnings: Warning[]): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  let inherited: Set<Entry> | undefined;
  for (const entry of written) {
    if (!entry.merge) {
      const earlier = entries.get(entry.key.text);
      if (earlier && !inherited?.has(earlier)) {
        warn(warnings, 'duplicate-key', entry, 'is a duplicate; the last one wins. Remove the other.');
      }
      entries.set(entry.key.text, entry);
      continue;
    }
    inherited ??= new Set();
    for (const [key, merged] of inheritedEntries(mergedSlots(entry).map(asMapping))) {
      const own = entries.get(key);
      if (!own || inherited.has(own)) {
        entries.set(key, merged);
        inherited.add(merged);
      } else if (!identical(own.value, merged.value)) {
        const readers = 'envdelta takes this value, as YAML specifies, but Helm takes the merged one';
        warn(
          warnings,
          'key-above-merge',
          own,
          `stands above a << that also sets it: ${readers}. Move the << to the top.`,
        );
      }
    }
  }
  return entries;
}

function asMapping({ value, source, start }: Slot): Mapping {
  if (value.kind !== 'map') throw source.error(start, '<< can only merge mappings. Point it at one, or quote the key.');
  return value;
}

function warn(warnings: Warning[], code: WarningCode, { source, start, key }: Entry, message: string): void {
  warnings.push({ code, file: source.path, line: source.lineAt(start), message: `The key "${key.text}" ${message}` });
}
