import { lineStart, nextLine } from '../../source.ts';
import type { Mapping, NonEmpty, Sequence, Slot } from '../../tree.ts';
import { commentBeside, linesAbove, startsLine } from '../comments.ts';
import type { LaidOutSlot } from './block-layout.ts';

export function marginOf({ source: { text }, start }: Pick<Slot, 'source' | 'start'>): string {
  const before = text.slice(lineStart(text, start), start);
  return before.slice(0, before.search(/[^ \t]|$/));
}

/** Joins the pieces of a bracketed collection, keeping the line breaks, commas and comments of its `old` slots. */
export function layOutFlow(node: Mapping | Sequence, old: NonEmpty<Slot>, pieces: LaidOutSlot[], eol: string): string {
  const { text } = node.source;
  const [first] = old;
  const ending = text.slice(old.at(-1)!.end, node.end);
  if (
    pieces.length === old.length &&
    pieces.every((piece, at) => piece.slot === old[at] && piece.comment === undefined)
  ) {
    const joined = pieces.map(({ slot, text: body }) => text.slice(slot.previous, slot.start) + body).join('');
    return text.charAt(node.start) + joined + ending;
  }

  const { onOwnLines, margin, separator } = spacingOf(old);
  const opening = text.slice(node.start, startsLine(first) ? nextLine(text, node.start) : first.start);
  const trailingComma = /^\s*,/.test(ending);

  let output = opening.replace(/\r?\n$/, '');
  let endsInComment = false;
  for (const [at, { slot, isNew, text: body, comment: revised }] of pieces.entries()) {
    const breaks = at === 0 ? startsLine(first) : endsInComment || onOwnLines || (!isNew && startsLine(slot));
    if (breaks) output += eol + (isNew ? '' : linesAbove(slot).join('')) + margin;
    else if (at > 0) output += separator;
    const comment = isNew ? '' : (revised ?? commentBeside(slot));
    output += body + (at < pieces.length - 1 || trailingComma ? ',' : '') + comment;
    endsInComment = comment !== '';
  }
  if (ending.includes('\n')) return output + eol + ending.slice(ending.indexOf('\n') + 1);
  return output + (endsInComment ? eol + margin + ending.slice(-1) : ending.replace(/^\s*,/, ''));
}

/** How the old slots are spaced: the indentation of one that starts a line, and the space after a comma. */
function spacingOf(old: NonEmpty<Slot>): { onOwnLines: boolean; margin: string; separator: string } {
  const [first, second] = old;
  const lastOnOwnLine = old.findLast(startsLine);
  const between = second && !startsLine(second) ? first.source.text.slice(first.end, second.start) : ' ';
  return {
    onOwnLines: old.every(startsLine),
    margin: lastOnOwnLine ? marginOf(lastOnOwnLine) : `${marginOf(first)}  `,
    separator: between.slice(between.search(/[ \t]*$/)),
  };
}
