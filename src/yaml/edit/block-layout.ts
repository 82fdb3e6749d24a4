import { gapAbove, isBlank, isComment, linesAbove, startsLine, type Gap } from '../comments.ts';
import { columnAt, lineStart } from '../source.ts';
import type { Slot } from '../tree.ts';
import { pad } from './print.ts';

/** A slot of the output with its text, from its key or dash (a new one: from its indentation) through its last line break. */
export interface Piece {
  slot: Slot;
  fresh: boolean;
  text: string;
}

export interface Surroundings {
  eol: string;
  /** Whether the file that new values come from has this comment line too. */
  isShared(comment: string): boolean;
}

const COMMENTED_OUT = /^\s*#\s*(?:- |[a-z_][\w./-]*:(?:\s|$))/;

/** Joins the pieces of a block collection, giving each the comments and blank lines that belong to it. */
export function layOutBlock(old: Slot[], pieces: Piece[], around: Surroundings): string {
  const { text } = old[0]!.source;
  const column = columnAt(text, old[0]!.start);
  const gaps = gapsOf(old, pieces, around);
  const kept = new Set(pieces.map((piece) => piece.slot));
  const index = new Map(old.map((slot, at) => [slot, at]));
  const { between, last } = looseLines(old, gaps, kept, around);
  const spaced = gaps.some((gap, at) => at > 0 && gap.loose.some(isBlank));
  const ownComments = new Set(
    gaps.flatMap(({ tail, loose, lead }) => [...tail, ...loose, ...lead].map((line) => line.trim())),
  );

  // Loose lines stay where they are while the slots move around them.
  let output = (between.length > 0 ? between[0]! : last).join('');
  let keptSoFar = 0;
  for (const [position, { slot, fresh, text: body }] of pieces.entries()) {
    if (fresh) {
      const { loose, lead } = gapAbove(slot, false);
      const comment = lead.every((line) => ownComments.has(line.trim())) ? [] : lead;
      if (spaced && position > 0 && loose.some(isBlank)) output += around.eol;
      output += comment.map((line) => pad(line.trim(), column) + around.eol).join('') + body;
      continue;
    }
    const at = index.get(slot)!;
    if (keptSoFar > 0) output += between[keptSoFar]!.join('');
    keptSoFar++;
    const margin = startsLine(slot) ? text.slice(lineStart(text, slot.start), slot.start) : ' '.repeat(column);
    output += gaps[at]!.lead.join('') + margin + body + (gaps[at + 1]?.tail.join('') ?? '');
  }
  if (between.length > 0) output += last.join('');
  // The first slot of `- a: 1` shares the dash's line.
  return startsLine(old[0]!) ? output : output.trimStart();
}

function gapsOf(old: Slot[], pieces: Piece[], around: Surroundings): Gap[] {
  const gaps = old.map((slot, at) => gapAbove(slot, at === 0));
  const first = gaps[0]!;
  if (first.lead.length === 0) return gaps;
  // A comment that opens the file, or that the source has above a new first entry, stays on top.
  const newcomer = pieces[0]?.fresh ? linesAbove(pieces[0].slot).map((line) => line.trim()) : [];
  const opensFile =
    /^(?:---)?$/.test(old[0]!.source.text.slice(0, old[0]!.previous)) &&
    first.loose.every(isBlank) &&
    !(pieces[0]?.fresh && around.isShared(first.lead[0]!));
  if (opensFile || first.lead.every((line) => newcomer.includes(line.trim()))) {
    first.loose.push(...first.lead.splice(0));
  }
  return gaps;
}

/** The loose lines before each kept slot, and after the last, with what removed slots leave behind. */
function looseLines(old: Slot[], gaps: Gap[], kept: Set<Slot>, around: Surroundings) {
  const between: string[][] = [];
  let carried: string[] = [];
  for (const [at, slot] of old.entries()) {
    const { loose, lead } = gaps[at]!;
    const followsRemoval = at > 0 && !kept.has(old[at - 1]!);
    const doubled = followsRemoval && (carried.length > 0 ? isBlank(carried.at(-1)!) : between.length === 0);
    carried.push(...(doubled ? loose.slice(loose.some(isComment) ? loose.findIndex(isComment) : loose.length) : loose));
    if (kept.has(slot)) {
      between.push(carried);
      carried = [];
    } else if (lead.some((line) => around.isShared(line) || COMMENTED_OUT.test(line))) {
      // Such a comment is about more than the slot that goes.
      carried.push(...lead);
    }
  }
  return { between, last: carried.slice(0, carried.findLastIndex(isComment) + 1) };
}
