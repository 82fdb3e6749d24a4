import { escapeRegex } from '../delta/pattern.ts';

export interface Replacement {
  find: string;
  replace: string;
}

/** The source's string and the destination's, at one place. */
export type Couple = [string, string];

/** A UUID counts as one word. */
export const WORD = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[a-z\d]+/gi;
const MOST_EXCEPTIONS = 4;

/** How many words two strings do not share. */
export function distance(a: string, b: string): number {
  const counts = new Map<string, number>();
  for (const word of a.match(WORD) ?? []) counts.set(word, (counts.get(word) ?? 0) + 1);
  for (const word of b.match(WORD) ?? []) counts.set(word, (counts.get(word) ?? 0) - 1);
  return [...counts.values()].reduce((sum, count) => sum + Math.abs(count), 0);
}

/** How one pattern does on the values. */
interface Trial {
  find: string;
  /** The source's values that it changes without bringing them closer to the destination's. */
  harmed: string[];
  /** How many values it changes that were equal already. */
  broken: number;
  score: number;
}

/**
 * Adds lookarounds to a rule, so that it no longer matches where it does harm: in values that are equal already,
 * or that it would not bring closer. Undefined if it still changes an equal value, or harms as many as it helps.
 */
export function withExceptions(rule: Replacement, equal: string[], differing: Couple[]): Replacement | undefined {
  const matches = (text: string) => new RegExp(rule.find).test(text);
  const couples = [
    ...equal.filter(matches).map((text): Couple => [text, text]),
    ...differing.filter(([text]) => matches(text)),
  ];
  let best = tryOn(couples, rule);
  for (let count = 0; count < MOST_EXCEPTIONS && best.harmed.length > 0; count++) {
    const [next] = narrowerPatterns(best)
      .map((find) => tryOn(couples, { ...rule, find }))
      .sort((a, b) => b.score - a.score);
    if (!next || next.score <= best.score) break;
    best = next;
  }
  return best.broken === 0 && best.score > 0 ? { ...rule, find: best.find } : undefined;
}

function tryOn(couples: Couple[], { find, replace }: Replacement): Trial {
  const regex = new RegExp(find, 'g');
  const changed = couples
    .map(([source, destination]) => ({ source, destination, result: source.replace(regex, replace) }))
    .filter(({ source, result }) => result !== source);
  const harmed = changed.filter(
    ({ source, destination, result }) => distance(result, destination) >= distance(source, destination),
  );
  const broken = harmed.filter(({ source, destination }) => source === destination).length;
  const score = changed.length - 2 * harmed.length - 1000 * broken;
  return { find, harmed: harmed.map(({ source }) => source), broken, score };
}

/** The pattern with one more exception: for the word before a harmful match, or for the word after it. */
function narrowerPatterns({ find, harmed }: Trial): string[] {
  const patterns = new Set<string>();
  for (const text of harmed.slice(0, 20)) {
    for (const { 0: match, index } of text.matchAll(new RegExp(find, 'g'))) {
      const before = /[a-z\d]+[^a-z\d\n]{0,3}$/i.exec(text.slice(Math.max(0, index - 40), index))?.[0];
      const after = /^[^a-z\d\n]{0,3}[a-z\d]+/i.exec(text.slice(index + match.length))?.[0];
      if (before) patterns.add(`(?<!${escapeRegex(before)})${find}`);
      if (after) patterns.add(`${find}(?!${escapeRegex(after)})`);
    }
  }
  return [...patterns];
}
