import { lineStart, nextLine, splitLines } from '../source.ts';
import { isBlank } from '../yaml/comments.ts';
import type { Syntax } from './syntax.ts';

/** The white space that begins the line of an offset. */
export function marginAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))![0];
}

export function beginsLine(text: string, offset: number): boolean {
  return isBlank(text.slice(lineStart(text, offset), offset));
}

/** The comment and blank lines above an offset that begins its line. */
export function gapAbove(text: string, offset: number, { commentMark }: Syntax): string[] {
  const isGap = new RegExp(String.raw`^\s*(?:$|${commentMark})`);
  const to = lineStart(text, offset);
  let from = to;
  while (from > 0 && isGap.test(text.slice(lineStart(text, from - 1), from))) from = lineStart(text, from - 1);
  return beginsLine(text, offset) ? splitLines(text.slice(from, to)) : [];
}

/** The comment directly above an offset. One that opens the file is about the file, and is left out. */
export function commentAbove(text: string, offset: number, syntax: Syntax): string[] {
  const gap = gapAbove(text, offset, syntax);
  const comment = gap.slice(gap.findLastIndex(isBlank) + 1);
  return comment.join('').length === lineStart(text, offset) ? [] : comment;
}

/** The comment that follows an offset on its line, with the space before it. */
export function commentAfter(text: string, offset: number, { commentMark }: Syntax): string {
  const comment = new RegExp(String.raw`^(?:[ \t]*,)?([ \t]*(?:${commentMark}).*)`);
  return comment.exec(text.slice(offset, nextLine(text, offset)))?.[1] ?? '';
}

/** Moves the lines after the first from one margin to another. The lines of a string must stay as they are. */
export function withMargin(text: string, from: string, to: string): string {
  if (from === to || /<<-?\w+\n|"{3}|'{3}/.test(text)) return text;
  return text.replace(/\n([ \t]*)(?=\S)/g, (_, margin: string) => `\n${to}${margin.slice(from.length)}`);
}

export function atMargin(lines: string[], margin: string): string {
  return lines.map((line) => (isBlank(line) ? '\n' : margin + line.trimStart())).join('');
}
