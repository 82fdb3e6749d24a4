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

/**
 * Narrows a rule by the words around its false matches: those in values that are equal already, and
 * those that would turn a differing value into one that neither side has. Undefined if an equal value still changes.
 */
export function withExceptions(rule: Replacement, equal: string[], differing: Couple[]): Replacement | undefined {
  const matches = (text: string) => new RegExp(rule.find).test(text);
  const couples = [
    ...equal.filter(matches).map((text): Couple => [text, text]),
    ...differing.filter(([text]) => matches(text)),
  ];
  const judge = (find: string) => {
    const regex = new RegExp(find, 'g');
    const changed = couples
      .map(([a, b]) => ({ a, b, result: a.replace(regex, rule.replace) }))
      .filter(({ a, result }) => result !== a);
    const harmed = changed.filter(({ a, b, result }) => distance(result, b) >= distance(a, b));
    const broken = harmed.filter(({ a, b }) => a === b).length;
    return { find, harmed, broken, score: changed.length - 2 * harmed.length - 1000 * broken };
  };
  let best = judge(rule.find);
  for (let count = 0; count < MOST_EXCEPTIONS && best.harmed.length > 0; count++) {
    const { find } = best;
    const narrower = best.harmed.slice(0, 20).flatMap(({ a }) =>
      [...a.matchAll(new RegExp(find, 'g'))].flatMap(({ 0: match, index }) => {
        const before = /[a-z\d]+[^a-z\d\n]{0,3}$/i.exec(a.slice(Math.max(0, index - 40), index))?.[0];
        const after = /^[^a-z\d\n]{0,3}[a-z\d]+/i.exec(a.slice(index + match.length))?.[0];
        return [before && `(?<!${escapeRegex(before)})${find}`, after && `${find}(?!${escapeRegex(after)})`];
      }),
    );
    const next = [...new Set(narrower)]
      .flatMap((candidate) => (candidate ? [judge(candidate)] : []))
      .sort((a, b) => b.score - a.score)[0];
    if (!next || next.score <= best.score) break;
    best = next;
  }
  return best.broken === 0 && best.score > 0 ? { ...rule, find: best.find } : undefined;
}
