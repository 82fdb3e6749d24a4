import { inline, isContainer, MASK, type Data } from '../../mask/data.ts';
import { clip, excerpts, sharedStart } from '../excerpt.ts';
import { isOfWhiteSpace, shownSource, type Focus, type Row } from '../model.ts';
import { plural } from '../text.ts';
import { spelledOut } from '../white-space.ts';
import { code } from './escape.ts';

/** A value that a table can show for a row. `source` is as the source's file has it. */
export type ValueColumn = 'old' | 'updated' | 'source';

const SIZE = { lines: 4, width: 72 };
/** A mapping or list that takes more than this on one line is summed up. The folded diff has all of it. */
const LONGEST_INLINE = 56;
const NONE = '_none_';
const MISSING: Record<Focus['kind'], string> = { lines: '_no such line_', entries: '_not listed_', keys: NONE };

/** A row's values as Markdown. Cells whose values differ never look the same. */
export function valueCells(row: Row, columns: ValueColumn[]): string[] {
  const values = columns.map((column) => (column === 'source' ? shownSource(row) : row[column]));
  const cells = row.focus ? focusCells(row.focus, columns) : dataCells(values);
  const shown = new Map(columns.map((column, at) => [column, cells[at]]));
  return columns.map((column) => {
    const cell = shown.get(column) ?? NONE;
    const twin = columns
      .slice(0, columns.indexOf(column))
      .find((other) => shown.get(other) === cell && differ(row, other, column));
    if (column === 'updated' && row.writes && row.old === undefined && row.updated === undefined) return '_left out_';
    if (twin && !row.focus && cell !== NONE) return `${cell} _(another value)_`;
    return column === 'source' ? cell + transformNote(row) : cell;
  });
}

/** Masks can make two values look the same, so this goes by what the gate found, not by the data. */
function differ({ status, source, writes }: Row, first: ValueColumn, second: ValueColumn): boolean {
  if (first === 'old' && second === 'source') return writes ? source?.agreed === false : true;
  return first === 'old' || (status !== 'overwrite' && status !== 'promoted');
}

/** Where transforms or a fixed value change the source's value, says what a sync would write. */
function transformNote({ source, writes, wanted, updated, focus }: Row): string {
  const promoted = writes ? wanted : updated;
  if (!source || focus || promoted === undefined || isContainer(promoted)) return '';
  const text = inline(promoted);
  const isSame = source.value !== undefined && inline(source.value) === text;
  return isSame || text.length > SIZE.width ? '' : `<br>_promoted as_ ${code(text)}`;
}

function focusCells(focus: Focus, columns: ValueColumn[]): string[] {
  const lists = columns.map((column) =>
    isOfWhiteSpace(focus) ? focus[column].map(spelledOut) : focus[column].filter((line) => line.trim() !== ''),
  );
  const margin = Math.min(
    ...lists.map((lines) => lines.reduce((least, line) => Math.min(least, line.search(/\S/)), Infinity)),
  );
  const texts = lists.map((lines) => lines.map((line) => line.slice(margin)));
  const skip = clipStart(texts.flatMap((lines) => lines.slice(0, 1)));
  return texts.map((lines, at) => {
    const blanks = focus[columns[at] ?? 'old'].length;
    if (lines.length === 0) return blanks > 0 ? `_${plural(blanks, 'blank line')}_` : MISSING[focus.kind];
    const shown = lines.length > SIZE.lines ? lines.slice(0, SIZE.lines - 1) : lines;
    const rest = shown.length < lines.length ? [`_and ${lines.length - shown.length} more_`] : [];
    return [...shown.map((line, row) => code(clip(line, row === 0 ? skip : 0, SIZE.width))), ...rest].join('<br>');
  });
}

/** Where long lines that begin alike must be shown from, for their difference to be seen. */
function clipStart(lines: string[]): number {
  return lines.length > 1 && lines.some((line) => line.length > SIZE.width)
    ? Math.max(0, sharedStart(lines) - (SIZE.width >> 2))
    : 0;
}

/** Several versions of one value as Markdown, cut down to where they differ. */
export function dataCells(values: (Data | undefined)[]): string[] {
  const present = values.filter((value) => value !== undefined);
  const isLarge = (value: Data) => isContainer(value) && inline(value).length > LONGEST_INLINE;
  const areLists = present.length > 1 && present.every((value) => Array.isArray(value) && !value.some(isContainer));
  if (present.some(isLarge) && !areLists) return values.map((value) => (value === undefined ? NONE : summaryOf(value)));
  return excerpts(values, SIZE).map((lines) => lines?.map(code).join('<br>') ?? NONE);
}

function summaryOf(value: Data): string {
  if (!isContainer(value) || inline(value).length <= LONGEST_INLINE) return dataCells([value]).join();
  const leaves = leavesOf(value, '');
  const telling = leaves.filter((leaf) => leaves.length === 1 || !leaf.startsWith('name: '));
  const shown = telling.slice(0, telling.length > 3 ? 2 : 3).map((leaf) => code(clip(leaf, 0, LONGEST_INLINE)));
  const rest = telling.length - shown.length;
  return [...shown, ...(rest > 0 ? [`_and ${rest} more_`] : [])].join('<br>');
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
