import { commonOrder, rangesBetween } from '../lists/sequence.ts';
import { lineEnding, splitLines } from './source.ts';

/**
 * Gives an edited text the line ends of the old one, which may be mixed. A line that stays or is rewritten
 * keeps its own, and a new line takes that of its neighbour.
 */
export function withLineEndsOf(old: string, edited: string): string {
  const [before, after] = [splitLines(old), splitLines(edited)];
  const links = commonOrder(after.map(withoutEnd), before.map(withoutEnd));
  const models = new Map(links);
  for (const { aFrom, aTo, bFrom, bTo } of rangesBetween(links, after.length, before.length)) {
    for (let at = aFrom; at < aTo; at++) models.set(at, Math.max(0, Math.min(bFrom + at - aFrom, bTo - 1)));
  }
  const endAt = (at: number) => /\r?\n$/.exec(before[models.get(at) ?? 0] ?? '')?.[0] ?? lineEnding(old);
  return after.map((line, at) => (line.endsWith('\n') ? withoutEnd(line) + endAt(at) : line)).join('');
}

export function hasMixedLineEnds(text: string): boolean {
  return text.includes('\r\n') && /(?<!\r)\n/.test(text);
}

function withoutEnd(line: string): string {
  return line.replace(/\r?\n$/, '');
}
