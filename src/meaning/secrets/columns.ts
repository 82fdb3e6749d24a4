import type { IsHidden } from './assignments.ts';
import { isPlaceholder } from './names.ts';
import type { Span } from './span.ts';

/** A first line of nothing but names, with one separator between them. */
const HEADER = /^"?\w[\w .-]{0,99}"?([,;\t])(?:"?\w[\w .-]{0,99}"?\1){0,200}"?\w[\w .-]{0,99}"?\r?\n/;

/** Finds secrets in a table such as CSV: the cells of each column whose heading is the name of a secret. */
export function findByColumn(text: string, isHidden: IsHidden): Span[] {
  const [header, separator] = HEADER.exec(text) ?? [];
  if (!header || !separator) return [];
  const hidden = header.split(separator).map((name) => isHidden(name.replaceAll('"', '').trim()));
  if (!hidden.includes(true)) return [];
  // A cell in quotes may hold the separator, a line break, or a doubled quote.
  const cells = new RegExp(
    `(?:"((?:[^"]|"")*)"(?=[${separator}\\r\\n]|$)|([^${separator}\\n]*?))(${separator}|\\r?\\n|$)`,
    'dgy',
  );
  cells.lastIndex = header.length;
  const spans: Span[] = [];
  let column = 0;
  for (const cell of text.matchAll(cells)) {
    const span = cell.indices?.[1] ?? cell.indices?.[2];
    if (span && hidden[column] && !isPlaceholder(text.slice(...span))) spans.push(span);
    column = cell[3] === separator ? column + 1 : 0;
  }
  return spans;
}
