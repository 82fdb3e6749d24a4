import { unlessThrown } from '../errors/errors.ts';
import type { Node, Scalar } from '../formats/tree.ts';
import { remembering } from '../lists/remembered.ts';
import { commonOrder, firstWhere, itemsBetween, rangesBetween, type Gap, type Link } from '../lists/sequence.ts';
import type { Scope } from '../paths/scope.ts';
import type { HunkEdit, LineRange, Reading } from './edit.ts';

/** A third version of a text, lined up with the edited one. */
interface Aligned {
  lines: string[];
  /** The lines that all three versions share: their places in the edited text and in this one. */
  anchors: Link[];
}

/** One hunk, and what the edited text and a third version hold between the anchors on either side of it. */
interface Window {
  removed: string[];
  added: string[];
  /** Lines next to the hunk that are the edited text's own. */
  above: string[];
  below: string[];
  third: string[];
  range: LineRange;
}

export function isText(node: Node | undefined): node is Scalar {
  return node?.kind === 'scalar' && node.type === 'string';
}

export function isMultiLine({ text }: Scalar): boolean {
  return text.slice(0, -1).includes('\n');
}

/** The hunks in which one text differs from another. */
export function hunkEdits(from: Scalar, to: Scalar, scope: Scope): HunkEdit[] {
  const linesOf = isJson(from.text) && isJson(to.text) ? jsonLines : (text: string) => text.split('\n');
  const [before, after] = [linesOf(from.text), linesOf(to.text)];
  const kept = commonOrder(before, after);
  // Every hunk of the text reads the same few versions of it.
  const alignedWith = remembering(({ text }: Scalar) => alignThird(linesOf(text), { before, after, kept }));
  const stepFrom = remembering((older: Scalar) =>
    remembering((newer: Scalar) => stepOf(linesOf(older.text), linesOf(newer.text))),
  );
  const isUnedited = remembering(({ text }: Scalar) => text === from.text);

  const [oldLines, lines] = [from.text.split('\n'), to.text.split('\n')];
  return rangesBetween(kept, before.length, after.length).map((hunk, number) => {
    const windowIn = (third: Node | undefined) =>
      isText(third) && third.tag === to.tag ? windowOf(hunk, before, after, alignedWith(third)) : undefined;
    return {
      kind: 'hunk',
      scope,
      gap: hunk,
      hunk: number,
      removed: oldLines.slice(hunk.aFrom, hunk.aTo),
      added: lines.slice(hunk.bFrom, hunk.bTo),
      rangeIn: (third) => windowIn(third)?.range,
      indexIn(third) {
        const window = windowIn(third);
        if (!window) return undefined;
        const {
          added,
          removed,
          above,
          range: [start, end],
        } = window;
        return start + (offsetOf(window, added, removed) ?? Math.min(above.length, end - start));
      },
      read(third) {
        if (isText(third) && isUnedited(third)) return 'before';
        const window = windowIn(third);
        return window ? readWindow(window) : 'other value';
      },
      isMadeBetween(older, newer) {
        const [then, now] = [windowIn(older), windowIn(newer)];
        if (!then || !now) return false;
        const hunks = itemsBetween(commonOrder(then.third, now.third), then.third, now.third);
        return hunks.some(([removed, added]) => sameLines(removed, now.removed) && sameLines(added, now.added));
      },
      isHalfOf(older, newer) {
        const own = windowIn(newer);
        return own !== undefined && isText(older) && isText(newer) && isHalf(own, stepFrom(older)(newer));
      },
    };
  });
}

/** The hunks between two other versions of a text, each with its lines. */
type TextStep = (Gap & { removed: string[]; added: string[] })[];

function stepOf(older: string[], newer: string[]): TextStep {
  return rangesBetween(commonOrder(older, newer), older.length, newer.length).map((gap) => ({
    ...gap,
    removed: older.slice(gap.aFrom, gap.aTo),
    added: newer.slice(gap.bFrom, gap.bTo),
  }));
}

/** Such as a new line put beside the old one that it should replace, or a block's braces removed from around its body. */
function isHalf(own: Window, step: TextStep): boolean {
  const neighbours = [...own.above, ...own.below].filter((line) => line.trim() !== '');
  const [from, to] = own.range;
  const touching = step.slice(
    firstWhere(step, ({ bTo }) => bTo >= from),
    firstWhere(step, ({ bFrom }) => bFrom > to),
  );
  return touching.some(({ removed, added }) => {
    const takesPart =
      own.removed.some((line) => removed.includes(line)) || own.added.some((line) => added.includes(line));
    return takesPart && removed.some((line) => neighbours.includes(line) && !added.includes(line));
  });
}

export function isJson(text: string): boolean {
  return /^\s*[[{]/.test(text) && unlessThrown(SyntaxError, () => JSON.parse(text) as unknown) !== undefined;
}

/** In JSON, indentation means nothing, and a line's comma says only whether another line follows. */
function jsonLines(text: string): string[] {
  return text.split('\n').map((line) => line.trim().replace(/,$/, ''));
}

/** A repeated line can be aligned in several ways, so it is an anchor only where both alignments agree. */
function alignThird(lines: string[], edited: { before: string[]; after: string[]; kept: Link[] }): Aligned {
  const [fromBefore, fromAfter] = [edited.before, edited.after].map((own) => new Map(commonOrder(own, lines)));
  const anchors = edited.kept.flatMap(([old, now]): Link[] => {
    const place = fromAfter?.get(now);
    return place !== undefined && place === fromBefore?.get(old) ? [[now, place]] : [];
  });
  return { lines, anchors };
}

function windowOf(hunk: Gap, before: string[], after: string[], { lines, anchors }: Aligned): Window {
  const [top, thirdTop] = anchors[firstWhere(anchors, ([at]) => at >= hunk.bFrom) - 1] ?? [-1, -1];
  const [bottom, thirdBottom] = anchors[firstWhere(anchors, ([at]) => at >= hunk.bTo)] ?? [after.length, lines.length];
  return {
    removed: before.slice(hunk.aFrom, hunk.aTo),
    added: after.slice(hunk.bFrom, hunk.bTo),
    above: after.slice(top + 1, hunk.bFrom),
    below: after.slice(hunk.bTo, bottom),
    third: lines.slice(thirdTop + 1, thirdBottom),
    range: [thirdTop + 1, thirdBottom],
  };
}

function readWindow(window: Window): Reading {
  const { removed, added, third } = window;
  if (offsetOf(window, added, removed) !== undefined) return 'after';
  return offsetOf(window, removed, added) === undefined ? `other ${third.join('\n')}` : 'before';
}

/** Where the third version has `lines` in the hunk's place, and none of `instead`. Undefined if it does not. */
function offsetOf({ above, below, third }: Window, lines: string[], instead: string[]): number | undefined {
  const shared = (middle: string[]) => commonOrder([...above, ...middle, ...below], third).length;
  const without = shared([]);
  if (shared(lines) !== without + lines.length || shared(instead) !== without) return undefined;
  if (lines.length === 0 && hasVariant(third, instead, [...above, ...below])) return undefined;
  // Each line of the edited text's own may face one of the third's own. Any more would be a part of the hunk.
  for (let offset = Math.max(0, third.length - lines.length - below.length); offset <= above.length; offset++) {
    if (sameLines(third.slice(offset, offset + lines.length), lines)) return offset;
  }
  return undefined;
}

/** Whether `third` sets the same thing as one of `lines` to another value, as `limit 20` does for `limit 10`. */
function hasVariant(third: string[], lines: string[], neighbours: string[]): boolean {
  const firstWord = (line: string) => /\w[\w.-]*/.exec(line)?.[0];
  const words = new Set(lines.map(firstWord));
  for (const line of [...neighbours, '']) words.delete(firstWord(line));
  return third.some((line) => words.has(firstWord(line)));
}

function sameLines(a: string[], b: string[]): boolean {
  return a.length === b.length && a.every((line, at) => line === b[at]);
}
