import { commonOrder, itemsBetween } from '../../lists/sequence.ts';
import { inline, isContainer, MASK, Spelled, toLines, type Data } from '../../mask/data.ts';
import { clip, excerpts, sharedStart } from '../excerpt.ts';
import { isOfWhiteSpace, type Row } from '../model.ts';
import { plural } from '../text.ts';
import { lookAlike, spelledOut } from '../white-space.ts';
import { code, fenced } from './escape.ts';

const SIZE = { lines: 3, width: 72 };
/** A mapping or list that takes more than this on one line is summed up. The folded diff has all of it. */
const LONGEST_INLINE = 56;
const MOST_DIFF_LINES = 8;
const MOST_INLINE_ENTRIES = 3;
const NONE = '_none_';

/** The entries or lines in which two versions of a large value differ. */
export interface ChangedParts {
  areEntries: boolean;
  removed: string[];
  added: string[];
}

/** Undefined for a value that is best shown whole. */
export function changedParts({ focus, old, updated }: Row): ChangedParts | undefined {
  if (focus) {
    const [removed = [], added = []] = [focus.old, focus.updated].map((lines) =>
      isOfWhiteSpace(focus) ? lines.map(spelledOut) : lines,
    );
    return { areEntries: focus.kind === 'entries', removed, added };
  }
  if (old === undefined || updated === undefined) return undefined;
  const areEntries = [old, updated].every((data) => Array.isArray(data) && !data.some(isContainer));
  const partsOf = (data: Data) => (areEntries ? (data as Data[]).map((entry) => inline(entry)) : toLines(data));
  const [before, after] = [partsOf(old), partsOf(updated)];
  const isShort = [old, updated].every((data) => inline(data).length <= LONGEST_INLINE / 2);
  if (isShort || (!areEntries && before.length + after.length <= 2)) return undefined;
  const gaps = itemsBetween(commonOrder(before, after), before, after);
  const [removed, added] = [gaps.flatMap(([gone]) => gone), gaps.flatMap(([, come]) => come)];
  if (removed.length + added.length === 0) return undefined;
  const isHidden = lookAlike([removed.join('\n'), added.join('\n')]);
  return isHidden
    ? { areEntries, removed: removed.map(spelledOut), added: added.map(spelledOut) }
    : { areEntries, removed, added };
}

/** A few entries in words. Undefined if they need a diff. */
export function entriesInWords(
  { areEntries, removed, added }: ChangedParts,
  [gains, loses]: [string, string],
): string | undefined {
  const all = [...removed, ...added];
  if (!areEntries || all.length > MOST_INLINE_ENTRIES || all.some(({ length }) => length > LONGEST_INLINE)) {
    return undefined;
  }
  if (added.some((entry) => removed.includes(entry))) return undefined;
  const words = (verb: string, entries: string[]) => entries.length > 0 && `${verb} ${entries.map(code).join(', ')}`;
  return [words(gains, added), words(loses, removed)].filter(Boolean).join(' and ');
}

export function partsAsDiff({ removed, added }: ChangedParts): string {
  const written = [...removed, ...added].filter((line) => line.trim() !== '');
  const margin = written.reduce((least, line) => Math.min(least, line.search(/\S/)), written.length > 0 ? Infinity : 0);
  // Long lines that begin alike are shown from where they differ.
  const firsts = [removed[0], added[0]].flatMap((line) => line?.slice(margin) ?? []);
  const skip =
    firsts.length > 1 && firsts.some(({ length }) => length > 40) ? Math.max(0, sharedStart(firsts) - 16) : 0;
  const side = (sign: string, lines: string[]) => {
    const shown = lines.length > MOST_DIFF_LINES ? lines.slice(0, MOST_DIFF_LINES - 1) : lines;
    const rest = shown.length < lines.length ? [`  … ${plural(lines.length - shown.length, 'more line')}`] : [];
    return [...shown.map((line, at) => `${sign} ${clip(line.slice(margin), at === 0 ? skip : 0, 120)}`), ...rest];
  };
  return fenced([...side('-', removed), ...side('+', added)].join('\n'), 'diff');
}

/** Several versions of one value as Markdown, cut down to where they differ. */
export function dataCells(values: (Data | undefined)[]): string[] {
  const present = values.filter((value) => value !== undefined);
  const isLarge = (value: Data) => isContainer(value) && inline(value).length > LONGEST_INLINE;
  if (present.some(isLarge)) return values.map((value) => (value === undefined ? NONE : summaryOf(value)));
  const flat = values.map((value) => (isContainer(value) ? new Spelled(inline(value)) : value));
  return excerpts(flat, SIZE).map((lines) => lines?.map(code).join(' ') ?? NONE);
}

function summaryOf(value: Data): string {
  if (!isContainer(value) || inline(value).length <= LONGEST_INLINE) return dataCells([value]).join();
  const leaves = leavesOf(value, '');
  const telling = leaves.filter((leaf) => leaves.length === 1 || !leaf.startsWith('name: '));
  const shown = telling.slice(0, telling.length > 3 ? 2 : 3).map((leaf) => code(clip(leaf, 0, LONGEST_INLINE)));
  const rest = telling.length - shown.length;
  return [...shown, ...(rest > 0 ? [`_and ${rest} more_`] : [])].join(', ');
}

/** Each scalar within a value, after the key that holds it. */
function leavesOf(value: Data, key: string): string[] {
  if (!isContainer(value) || Object.keys(value).length === 0) return [key ? `${key}: ${inline(value)}` : inline(value)];
  if (Array.isArray(value)) return value.flatMap((item) => leavesOf(item, key));
  const { name, value: content } = value;
  // A variable reads better under its own name.
  if (key && typeof name === 'string' && name !== MASK && content !== undefined) return leavesOf(content, name);
  return Object.entries(value).flatMap(([inner, child]) => leavesOf(child, inner));
}
