import { mergeSettings } from '../config/merge.ts';
import type { Settings } from '../config/schema.ts';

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
