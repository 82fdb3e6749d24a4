import { commonOrder, gapsBetween } from '../delta/sequence.ts';
import { splitLines } from '../yaml/source.ts';

const CONTEXT = 3;

/** A file's real text, which decides what differs, and its masked text, which is shown. */
export interface Side {
  text: string;
  shown: string;
}

/** A unified diff; empty if nothing differs. */
export function unifiedDiff(path: string, before: Side | undefined, after: Side | undefined): string {
  const [a, b] = [splitLines(before?.text ?? ''), splitLines(after?.text ?? '')];
  const [aShown, bShown] = [
    before && before.shown !== before.text ? splitLines(before.shown) : a,
    after && after.shown !== after.text ? splitLines(after.shown) : b,
  ];
  const edits: { aFrom: number; aTo: number; bFrom: number; bTo: number }[] = [];
  let offset = 0;
  for (const [gone, come] of gapsBetween(commonOrder(a, b), a.length, b.length)) {
    const aFrom = gone[0] ?? come[0]! - offset;
    edits.push({ aFrom, aTo: aFrom + gone.length, bFrom: aFrom + offset, bTo: aFrom + offset + come.length });
    offset += come.length - gone.length;
  }
  if (edits.length === 0) return '';

  const print = (sign: string, lines: string[], from: number, to: number) =>
    lines
      .slice(from, to)
      .map((line) => sign + (line.endsWith('\n') ? line : `${line}\n\\ No newline at end of file\n`))
      .join('');
  const range = (from: number, to: number) => `${to > from ? from + 1 : from},${to - from}`;
  const name = (prefix: string) => (/["\t\r\n]/.test(path) ? JSON.stringify(prefix + path) : prefix + path);
  let output = `--- ${before ? name('a/') : '/dev/null'}\n+++ ${after ? name('b/') : '/dev/null'}\n`;
  for (let at = 0; at < edits.length;) {
    const first = edits[at]!;
    const lead = Math.min(CONTEXT, first.aFrom);
    let body = print(' ', bShown, first.bFrom - lead, first.bFrom);
    for (;;) {
      const edit = edits[at++]!;
      const next = edits[at];
      const joins = next !== undefined && next.aFrom - edit.aTo <= 2 * CONTEXT;
      const tail = joins ? next.aFrom - edit.aTo : Math.min(CONTEXT, a.length - edit.aTo);
      body +=
        print('-', aShown, edit.aFrom, edit.aTo) +
        print('+', bShown, edit.bFrom, edit.bTo) +
        print(' ', bShown, edit.bTo, edit.bTo + tail);
      if (joins) continue;
      output += `@@ -${range(first.aFrom - lead, edit.aTo + tail)} +${range(first.bFrom - lead, edit.bTo + tail)} @@\n${body}`;
      break;
    }
  }
  return output;
}
