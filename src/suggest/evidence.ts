import { fieldOf } from '../delta/cursor.ts';
import type { Segment } from '../delta/path.ts';
import { mergeSettings } from '../config/merge.ts';
import type { Settings } from '../config/schema.ts';
import type { Node } from '../yaml/tree.ts';

/** A rule that could be added to a config. */
export interface Suggestion {
  settings: Settings;
  /** From 0 to 1. */
  confidence: number;
  /** Why it is proposed. It quotes no value but a transform's own words. */
  reason: string;
  /** How many differences it bears on. */
  explains: number;
}

/** Some suggestions' rules as one piece of config. */
export function mergedSettings(suggestions: Suggestion[]): Settings {
  return suggestions.reduce<Settings>((sofar, { settings }) => mergeSettings(sofar, settings), {});
}

/** `init` writes the rules with at least this confidence. The rest are left to `suggest`. */
export const PLAINLY_RIGHT = 0.7;

const VERSION_KEY =
  /(?:^|[^a-z])(?:tag|version|image|digest|revision|sha|chart|ref)s?$|[a-z](?:Tag|Version|Image|Digest|Revision)s?$/;
const VERSION_VALUE = /^[\^~>=v]{0,3}\d+\.\d+\.\d+(?![.\d])|^v\d+$|@sha256:|^[\w./-]+:v?\d+\.\d+/;

export function keysOf(path: Segment[]): string[] {
  return path.flatMap((segment) => (segment.kind === 'key' ? [segment.key] : []));
}

export function isVersionName(name: string): boolean {
  return VERSION_KEY.test(name) || (name === name.toUpperCase() && VERSION_KEY.test(name.toLowerCase()));
}

/** Whether a value is or holds an image tag or a version. */
export function holdsVersion(node: Node | undefined, name: string): boolean {
  if (!node) return false;
  if (node.kind === 'scalar') return isVersionName(name) || VERSION_VALUE.test(node.text);
  if (node.kind === 'list') return node.items.some((item) => holdsVersion(item.value, name));
  return [...node.entries].some(([key, { value }]) =>
    holdsVersion(value, key === 'value' ? (fieldOf(node, 'name') ?? key) : key),
  );
}
