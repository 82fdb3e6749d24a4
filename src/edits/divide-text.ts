import { withText, type Scalar } from '../formats/tree.ts';
import { commonOrder, rangesBetween, type Gap } from '../lists/sequence.ts';
import type { Scope } from '../paths/scope.ts';
import type { Division, HunkEdit } from './edit.ts';
import { hunkEdits, isJson } from './hunks.ts';

/** Each line of a hunk is aligned with the whole text anew. So hunks are split only while the lines aligned stay below this. */
const MOST_WORK = 200_000;

/**
 * Divides the difference between two texts into hunks, and those into single lines where each line
 * can be told apart. That lets a line travel although the line beside it is the destination's own.
 */
export function divideText(destination: Scalar, source: Scalar, scope: Scope): Division {
  const [ours, theirs] = [destination.text.split('\n'), source.text.split('\n')];
  const json = isJson(destination.text) && isJson(source.text);

  const withGaps = (gaps: Gap[]) => {
    let copied = 0;
    const pieces = gaps
      .toSorted((x, y) => x.aFrom - y.aFrom || x.bFrom - y.bFrom)
      .flatMap(({ aFrom, aTo, bFrom, bTo }) => {
        const [kept, added] = [ours.slice(copied, aFrom), theirs.slice(bFrom, bTo)];
        copied = aTo;
        return [kept, json ? indentedLike(ours.slice(aFrom, aTo), added) : added];
      });
    const lines = [...pieces, ours.slice(copied)].flat();
    const text = (json ? withCommas(lines) : lines).join('\n');
    return json && !isJson(text) ? undefined : withText(destination, text);
  };
  /** A part of a hunk as an edit of its own, if the source reads as having made it. */
  const editAlone = (gap: Gap, hunk: number): HunkEdit[] => {
    const result = withGaps([gap]);
    const [edit, second] = result ? hunkEdits(destination, result, scope) : [];
    if (second || edit?.read(source) !== 'after') return [];
    return [{ ...edit, gap, hunk, removed: ours.slice(gap.aFrom, gap.aTo), added: theirs.slice(gap.bFrom, gap.bTo) }];
  };
  let work = 0;
  const edits = hunkEdits(destination, source, scope).flatMap((whole) => {
    const gaps = linesOf(whole.gap, ours, theirs);
    const isSplit = gaps.length > 1 && (work += gaps.length * ours.length) <= MOST_WORK;
    const lines = isSplit ? gaps.flatMap((gap) => editAlone(gap, whole.hunk)) : [];
    return lines.length === gaps.length && isSplit ? lines : [whole];
  });
  return { edits, apply: (some) => withGaps(some.map(({ gap }) => gap)) };
}

/** Splits a hunk at the lines that set the same thing on both sides, as `zone a` and `zone b` do. */
function linesOf({ aFrom, aTo, bFrom, bTo }: Gap, ours: string[], theirs: string[]): Gap[] {
  const nameOf = (line: string) => /\w[\w.-]*/.exec(line)?.[0] ?? line;
  const links = commonOrder(ours.slice(aFrom, aTo).map(nameOf), theirs.slice(bFrom, bTo).map(nameOf));
  const lines = links.map(([i, j]) => ({ aFrom: i, aTo: i + 1, bFrom: j, bTo: j + 1 }));
  return [...lines, ...rangesBetween(links, aTo - aFrom, bTo - bFrom)]
    .sort((x, y) => x.aFrom - y.aFrom || x.bFrom - y.bFrom)
    .map((gap) => ({ aFrom: aFrom + gap.aFrom, aTo: aFrom + gap.aTo, bFrom: bFrom + gap.bFrom, bTo: bFrom + gap.bTo }));
}

/** A line of JSON that replaces another takes its indentation. */
function indentedLike(replaced: string[], added: string[]): string[] {
  if (replaced.length !== added.length) return added;
  return added.map((line, at) => (/^\s*/.exec(replaced[at] ?? '')?.[0] ?? '') + line.trimStart());
}

/** In JSON a line ends in a comma exactly if another member follows it, which taking some hunks and not others upsets. */
function withCommas(lines: string[]): string[] {
  let next = '';
  const backwards = lines.toReversed().map((line) => {
    if (line.trim() === '') return line;
    const needsComma = /[^[{:\s]\s*$/.test(line) && /^\s*[^\]},:\s]/.test(next);
    next = line;
    return line.replace(/,?(?=\s*$)/, needsComma ? ',' : '');
  });
  return backwards.reverse();
}
