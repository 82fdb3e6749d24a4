import { commentBeside, linesAbove, startsLine } from '../comments.ts';
import { lineStart, nextLine } from '../source.ts';
import { writtenSlots, type Mapping, type Sequence, type Slot } from '../tree.ts';
import type { Piece } from './block-layout.ts';

export function marginOf({ source: { text }, start }: Pick<Slot, 'source' | 'start'>): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, start), start))![0];
}

/** Joins the pieces of a bracketed collection that had at least one slot, keeping its line breaks, commas and comments. */
export function layOutFlow(node: Mapping | Sequence, pieces: Piece[], eol: string): string {
  const { text } = node.source;
  const old = writtenSlots(node);
  const first = old[0]!;
  const last = old.at(-1)!;
  if (pieces.length === old.length && pieces.every((piece, at) => piece.slot === old[at])) {
    const joined = pieces.map(({ slot, text: body }) => text.slice(slot.previous, slot.start) + body).join('');
    return text[node.start]! + joined + text.slice(last.end, node.end);
  }

  const onOwnLines = old.every(startsLine);
  const margin = marginOf(old.findLast(startsLine) ?? first) + (old.some(startsLine) ? '' : '  ');
  const separator = old[1] && !startsLine(old[1]) ? /[ \t]*$/.exec(text.slice(first.end, old[1].start))![0] : ' ';
  const opening = text.slice(node.start, startsLine(first) ? nextLine(text, node.start) : first.start);
  const ending = text.slice(last.end, node.end);
  const trailingComma = /^\s*,/.test(ending);

  let output = opening.replace(/\r?\n$/, '');
  let mustBreak = false;
  for (const [at, { slot, fresh, text: body }] of pieces.entries()) {
    const breaks = at === 0 ? startsLine(first) : mustBreak || onOwnLines || (!fresh && startsLine(slot));
    if (breaks) output += eol + (fresh ? '' : linesAbove(slot).join('')) + margin;
    else if (at > 0) output += separator;
    const comment = fresh ? '' : commentBeside(slot);
    output += body + (at < pieces.length - 1 || trailingComma ? ',' : '') + comment;
    mustBreak = comment !== '';
  }
  if (ending.includes('\n')) return output + eol + ending.slice(ending.indexOf('\n') + 1);
  return output + (mustBreak ? eol + margin + ending.at(-1)! : ending.replace(/^\s*,/, ''));
}
