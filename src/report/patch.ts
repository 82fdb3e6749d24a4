import { commonOrder, rangesBetween, type Gap } from '../lists/sequence.ts';
import { splitLines } from '../formats/source.ts';

const CONTEXT = 3;

/** A file's real text, which decides what differs, and its masked text, which is shown. */
export interface DiffSide {
  text: string;
  shown: string;
}

/** Edits near enough to share their context, and the lines that they span with that context. */
interface Hunk extends Gap {
  edits: Gap[];
}

/** A unified diff; empty if nothing differs. */
export function unifiedDiff(path: string, before: DiffSide | undefined, after: DiffSide | undefined): string {
  const [a, b] = [linesOf(before), linesOf(after)];
  const edits = rangesBetween(commonOrder(a.real, b.real), a.real.length, b.real.length);
  if (edits.length === 0) return '';
  const header = `--- ${fileName(before, `a/${path}`)}\n+++ ${fileName(after, `b/${path}`)}\n`;
  const hunks = toHunks(edits, a.real.length).map((hunk) => printHunk(hunk, a.shown, b.shown));
  return header + hunks.join('');
}

function linesOf(side: DiffSide | undefined): { real: string[]; shown: string[] } {
  const real = splitLines(side?.text ?? '');
  return { real, shown: side && side.shown !== side.text ? splitLines(side.shown) : real };
}

function fileName(side: DiffSide | undefined, name: string): string {
  if (!side) return '/dev/null';
  return /["\t\r\n]/.test(name) ? JSON.stringify(name) : name;
}

function toHunks(edits: Gap[], aLength: number): Hunk[] {
  const hunks: Hunk[] = [];
  for (const edit of edits) {
    const above = Math.min(CONTEXT, edit.aFrom);
    const below = Math.min(CONTEXT, aLength - edit.aTo);
    const [aTo, bTo] = [edit.aTo + below, edit.bTo + below];
    const last = hunks.at(-1);
    if (last && edit.aFrom - above <= last.aTo) {
      last.edits.push(edit);
      [last.aTo, last.bTo] = [aTo, bTo];
    } else hunks.push({ aFrom: edit.aFrom - above, aTo, bFrom: edit.bFrom - above, bTo, edits: [edit] });
  }
  return hunks;
}

function printHunk(hunk: Hunk, a: string[], b: string[]): string {
  let output = `@@ -${printRange(hunk.aFrom, hunk.aTo)} +${printRange(hunk.bFrom, hunk.bTo)} @@\n`;
  let printed = hunk.bFrom;
  for (const { aFrom, aTo, bFrom, bTo } of hunk.edits) {
    output += printLines(' ', b.slice(printed, bFrom));
    output += printLines('-', a.slice(aFrom, aTo)) + printLines('+', b.slice(bFrom, bTo));
    printed = bTo;
  }
  return output + printLines(' ', b.slice(printed, hunk.bTo));
}

/** An empty range is numbered by the line before it. */
function printRange(from: number, to: number): string {
  return `${to > from ? from + 1 : from},${to - from}`;
}

function printLines(sign: string, lines: string[]): string {
  if (lines.length === 0) return '';
  const text = sign + lines.join(sign);
  return text.endsWith('\n') ? text : `${text}\n\\ No newline at end of file\n`;
}
