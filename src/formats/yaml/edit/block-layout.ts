import { columnAt, lineStart, nextLine } from '../../source.ts';
import { isEntry, type NonEmpty, type Slot } from '../../tree.ts';
import {
  gapAbove,
  gapStart,
  isBlank,
  isComment,
  isDirective,
  linesAbove,
  startsLine,
  withoutHeader,
} from '../comments.ts';
import { pad } from './print.ts';

/** One entry or item of the output. */
export interface LaidOutSlot {
  slot: Slot;
  isNew: boolean;
  /** From the key or dash through the last line break. A new piece also has its indentation. */
  text: string;
  /** Set if the comment beside an old slot changes. */
  comment?: string;
}

export interface LayoutHints {
  eol: string;
  /** Whether the file that new values come from has this comment line too. */
  isShared(comment: string): boolean;
}

/** A slot of the file being edited, with the comment and blank lines around it. */
interface CommentedSlot {
  slot: Slot;
  /** Lines above it that belong to no slot. They keep their place when slots move. */
  loose: string[];
  /** The comment directly above it, which moves with it. */
  lead: string[];
  /** Comments indented below it, which move with it. */
  tail: string[];
}

const COMMENTED_OUT = /^\s*#\s*(?:- |[a-z_][\w./-]*:(?:\s|$))/;

/** Joins the pieces of a block collection, giving each the comments and blank lines that belong to it. */
export function layOutBlock(slots: NonEmpty<Slot>, pieces: LaidOutSlot[], around: LayoutHints): string {
  const isSameOrder =
    pieces.length === slots.length && pieces.every(({ slot, isNew }, at) => !isNew && slot === slots[at]);
  return isSameOrder ? inPlace(pieces) : rearranged(slots, pieces, around);
}

/** Where nothing comes, goes or moves, all that stands between the slots stays. */
function inPlace(pieces: LaidOutSlot[]): string {
  let output = '';
  let copied: number | undefined;
  for (const { slot, text: body } of pieces) {
    const { text } = slot.source;
    output += text.slice(copied ?? (startsLine(slot) ? gapStart(slot) : slot.start), slot.start) + body;
    copied = nextLine(text, slot.end);
  }
  return output;
}

function rearranged(slots: NonEmpty<Slot>, pieces: LaidOutSlot[], around: LayoutHints): string {
  const [first] = slots;
  const { text } = first.source;
  const column = columnAt(text, first.start);
  const old = withComments(slots, pieces[0], around);
  const bySlot = new Map(old.map((commented) => [commented.slot, commented]));
  const looseRuns = looseLines(old, new Set(pieces.map(({ slot }) => slot)), around);
  const hasBlankLines = old.slice(1).some(({ loose }) => loose.some(isBlank));
  const oldComments = new Set(
    old.flatMap(({ tail, loose, lead }) => [...tail, ...loose, ...lead].map((line) => line.trim())),
  );

  let runsWritten = 0;
  const nextLooseRun = () => looseRuns[runsWritten++]!.join('');
  let output = nextLooseRun();
  let wroteOldSlot = false;
  for (const [position, { slot, isNew, text: body }] of pieces.entries()) {
    if (isNew) {
      const { loose, lead } = gapAbove(slot, false);
      const own = opensFile(slot, loose) ? withoutHeader(lead, keyOf(slot)) : lead;
      const comment = own.every((line) => oldComments.has(line.trim())) ? own.filter(isDirective) : own;
      if (hasBlankLines && position > 0 && loose.some(isBlank)) output += around.eol;
      output += comment.map((line) => pad(line.trim(), column) + around.eol).join('') + body;
      continue;
    }
    if (wroteOldSlot) output += nextLooseRun();
    wroteOldSlot = true;
    const { lead, tail } = bySlot.get(slot)!;
    const margin = startsLine(slot) ? text.slice(lineStart(text, slot.start), slot.start) : ' '.repeat(column);
    output += lead.join('') + margin + body + tail.join('');
  }
  if (wroteOldSlot) output += nextLooseRun();
  // The first slot of `- a: 1` shares the dash's line.
  return startsLine(first) ? output : output.trimStart();
}

function withComments(slots: Slot[], firstPiece: LaidOutSlot | undefined, around: LayoutHints): CommentedSlot[] {
  const commented: CommentedSlot[] = [];
  for (const slot of slots) {
    const previous = commented.at(-1);
    const { tail, loose, lead } = gapAbove(slot, !previous);
    const current: CommentedSlot = { slot, loose, lead, tail: [] };
    if (previous) previous.tail = tail;
    else if (leadStaysOnTop(current, firstPiece, around)) {
      const directive = lead.findIndex(isDirective);
      loose.push(...lead.splice(0, directive < 0 ? lead.length : directive));
    }
    commented.push(current);
  }
  return commented;
}

/**
 * Whether the comment above the first slot is about the whole collection, and so must not move with that
 * slot. It is if it opens the file, or if the source has the same comment above a new first slot.
 */
function leadStaysOnTop(
  { slot, loose, lead }: CommentedSlot,
  firstPiece: LaidOutSlot | undefined,
  around: LayoutHints,
): boolean {
  const [firstLine] = lead;
  if (firstLine === undefined) return false;
  const isHeader = opensFile(slot, loose);
  if (!firstPiece?.isNew) return isHeader;
  if (isHeader && !around.isShared(firstLine)) return true;
  const aboveNewSlot = linesAbove(firstPiece.slot).map((line) => line.trim());
  return lead.every((line) => aboveNewSlot.includes(line.trim()));
}

/** Whether nothing but blank lines and `---` stands above the comment that is directly above a slot. */
function opensFile({ source, previous }: Slot, loose: string[]): boolean {
  return previous >= 0 && previous <= 3 && /^(?:---)?$/.test(source.text.slice(0, previous)) && loose.every(isBlank);
}

function keyOf(slot: Slot): string | undefined {
  return isEntry(slot) ? slot.key.text : undefined;
}

/** One run of loose lines before each kept slot, and one after the last. A removed slot's lines join the next run. */
function looseLines(old: CommentedSlot[], kept: Set<Slot>, around: LayoutHints): string[][] {
  const runs: string[][] = [];
  let run: string[] = [];
  let followsRemoval = false;
  for (const { slot, loose, lead: above } of old) {
    const lead = above.filter((line) => !isDirective(line));
    // A removal must not leave two gaps in a row, or a gap at the top.
    const lastLine = run.at(-1);
    const needsNoGap = followsRemoval && (lastLine === undefined ? runs.length === 0 : isBlank(lastLine));
    run.push(...(needsNoGap ? fromFirstComment(loose) : loose));
    followsRemoval = !kept.has(slot);
    if (kept.has(slot)) {
      runs.push(run);
      run = [];
    } else if (lead.some((line) => around.isShared(line) || COMMENTED_OUT.test(line))) {
      // A comment that the source has too, or YAML that is commented out, is not only about the removed slot.
      run.push(...lead);
    }
  }
  return [...runs, run.slice(0, run.findLastIndex(isComment) + 1)];
}

function fromFirstComment(lines: string[]): string[] {
  const first = lines.findIndex(isComment);
  return first < 0 ? [] : lines.slice(first);
}
