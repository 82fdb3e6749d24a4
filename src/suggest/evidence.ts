import type { Change } from '../delta/change.ts';
import { fieldOf } from '../delta/cursor.ts';
import type { Filter, Segment } from '../delta/path.ts';
import type { Settings } from '../config/schema.ts';
import { children, type Node, type Slot } from '../yaml/tree.ts';

/** A rule that could be added to a pair. */
export interface Candidate {
  settings: Settings;
  /** From 0 to 1. */
  confidence: number;
  /** Why it is proposed. It quotes no value but a transform's own words. */
  reason: string;
}

const VERSION_KEY =
  /(?:^|[^a-z])(?:tag|version|image|digest|revision|sha|chart|ref)s?$|[a-z](?:Tag|Version|Image|Digest|Revision)s?$/;
const VERSION_VALUE = /^[\^~>=v]{0,3}\d+\.\d+\.\d+(?![.\d])|^v\d+$|@sha256:|^[\w./-]+:v?\d+\.\d+/;

export function keysOf(path: Segment[]): string[] {
  return path.flatMap((segment) => (segment.kind === 'key' ? [segment.key] : []));
}

/** What a setting is called: its key, or for `env[name=X].value` and `env[name=X]`, X. */
export function settingName(path: Segment[]): string {
  const [filter] = namingFilters(path);
  return filter?.value ?? keysOf(path).at(-1) ?? '';
}

/** The filters of the list item that a path ends in, or whose `value` it ends in. */
function namingFilters(path: Segment[]): Filter[] {
  const last = path.at(-1);
  const item = last?.kind === 'key' && last.key === 'value' ? path.at(-2) : last;
  return item?.kind === 'filter' ? item.filters : [];
}

export function isVersionName(name: string): boolean {
  return VERSION_KEY.test(name) || (name === name.toUpperCase() && VERSION_KEY.test(name.toLowerCase()));
}

/** How many image tags and versions a change shows, counting those inside what it adds or removes. */
export function versionsIn({ scope, from, to }: Change): number {
  const count = (node: Node | undefined, name: string): number => {
    if (!node) return 0;
    if (node.kind === 'scalar') return Number(isVersionName(name) || VERSION_VALUE.test(node.text));
    if (node.kind === 'list') return node.items.reduce((sum, item) => sum + count(item.value, name), 0);
    return [...node.entries].reduce(
      (sum, [key, entry]) => sum + count(entry.value, key === 'value' ? (fieldOf(node, 'name') ?? key) : key),
      0,
    );
  };
  const name = settingName(scope.path);
  return Math.max(count(from?.value, name), count(to?.value, name));
}

export function stringsIn(slots: (Slot | undefined)[], found: string[] = []): string[] {
  for (const slot of slots) {
    if (slot?.value.kind === 'scalar' && slot.value.type === 'string') found.push(slot.value.text);
    else if (slot) stringsIn(children(slot.value), found);
  }
  return found;
}
