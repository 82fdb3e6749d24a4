import { columnAt, lineStart, nextLine, splitLines } from '../source.ts';
import { isBlockCollection, isBlockScalar, type Slot } from '../tree.ts';

export function isComment(line: string): boolean {
  return /^\s*#/.test(line);
}

/** A comment that a tool reads as being about the entry below it. Above any other entry it would do harm. */
export function isDirective(line: string): boolean {
  return /^\s*#\s*(?:renovate|ratchet|updatecli):/.test(line);
}

/** Of the comment that opens a file, the lines that are about its first key. The others are the file's header. */
export function withoutHeader(lines: string[], key: string | undefined): string[] {
  const namesKey = (line: string) => /^\s*#\s*`?([\w.-]*\w)/.exec(line)?.[1] === key;
  const first = lines.findIndex((line) => isDirective(line) || /^\s*# -- /.test(line) || (key && namesKey(line)));
  return first < 0 ? [] : lines.slice(first);
}

export function isBlank(line: string): boolean {
  return line.trim() === '';
}

export function indentOf(line: string): number {
  return line.search(/[^ ]|$/);
}

export function startsLine({ source: { text }, start }: Slot): boolean {
  let at = start;
  while (text[at - 1] === ' ') at--;
  return at <= 0 || text[at - 1] === '\n' || isBlank(text.slice(lineStart(text, at), at));
}

/** The first whole line after the token that precedes `slot`. */
export function gapStart({ source: { text }, previous }: Slot): number {
  // A `|+` scalar can end on an empty line, which is part of its value.
  const atLineStart = previous === 0 || (text[previous - 1] === '\n' && !/[\r\n]/.test(text[previous] ?? ''));
  return atLineStart ? previous : nextLine(text, previous);
}

/** The comment and blank lines above a slot, with their line breaks. */
export function linesAbove(slot: Slot): string[] {
  if (slot.start < 0 || !startsLine(slot)) return [];
  const [from, to] = [gapStart(slot), lineStart(slot.source.text, slot.start)];
  return from < to ? splitLines(slot.source.text.slice(from, to)) : [];
}

/** The comment and blank lines between two slots, split by the slot that they belong to. */
export interface LinesBetween {
  /** Comments that are indented under the previous slot, and belong to it. */
  tail: string[];
  /** Blank lines, and comments with a blank line below them. These belong to neither slot. */
  loose: string[];
  /** The comment directly above the slot, which belongs to it. */
  lead: string[];
}

export function gapAbove(slot: Slot, first: boolean): LinesBetween {
  const lines = linesAbove(slot);
  if (lines.length === 0) return { tail: [], loose: [], lead: [] };
  const column = columnAt(slot.source.text, slot.start);
  const isInner = (line: string) => !first && isComment(line) && indentOf(line) > column;
  const firstOuter = lines.findIndex((line) => isComment(line) && !isInner(line));
  const tailEnd = lines.slice(0, firstOuter < 0 ? undefined : firstOuter).findLastIndex(isInner) + 1;
  const leadStart = Math.max(tailEnd, lines.findLastIndex(isBlank) + 1);
  return { tail: lines.slice(0, tailEnd), loose: lines.slice(tailEnd, leadStart), lead: lines.slice(leadStart) };
}

/** The comment that shares a line with the slot's key or dash, or follows its value, with the space before it. */
export function commentBeside(slot: Slot): string {
  if (slot.start < 0) return '';
  const { text } = slot.source;
  const after = commentOffset(slot);
  return /^(?:[|>][-+\d]*|[ \t]*,)?([ \t]+#[^\r\n]*)/.exec(text.slice(after, nextLine(text, after)))?.[1] ?? '';
}

/** Where to look for that comment. A block value begins on the next line, so its comment comes before it. */
function commentOffset(slot: Slot): number {
  if (slot.alias !== undefined) return slot.end;
  const { value } = slot.base ?? slot;
  if (isBlockCollection(value)) return slot.content;
  return isBlockScalar(value) ? value.start : slot.end;
}
