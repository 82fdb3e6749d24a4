import { table } from './escape.ts';

/** One row of a table of changes, as inline Markdown. An empty cell is left out. */
export interface Cells {
  status: string;
  file: string;
  setting: string;
  values: string[];
  notes: string;
}

/** About as many characters as a comment is wide. GitHub hides the rest of a table behind a scroll bar. */
const COMMENT_WIDTH = 104;
const CELL_PADDING = 4;
/** Narrower than this, a column of sentences has one word to a line. */
const NOTES_WIDTH = 20;

/**
 * A table with a column for each value or, where the last ones would be out of view, with the values one below another.
 * @param titles one for each value
 */
export function fittedTable(titles: string[], rows: Cells[]): string {
  const head = ['', 'File', 'Setting', ...titles, ''];
  const spread = rows.map(({ status, file, setting, values, notes }) => [status, file, setting, ...values, notes]);
  if (leastWidth(head, spread) <= COMMENT_WIDTH) return table(head, spread);
  const stacked = rows.map(({ status, file, setting, values, notes }) => [
    status,
    onLines([file, setting]),
    onLines([...values.map((value, at) => `**${titles[at]}**${value.includes('<br>') ? '<br>' : ' '}${value}`), notes]),
  ]);
  return table(['', 'Setting', 'Values'], stacked);
}

function onLines(parts: string[]): string {
  return parts.filter(Boolean).join('<br>');
}

function leastWidth(head: string[], rows: string[][]): number {
  const widths = head.map((title, at) => {
    const widest = rows.reduce((most, row) => Math.max(most, longestWord(row[at] ?? '')), 0);
    const least = at === head.length - 1 ? NOTES_WIDTH : longestWord(title) + 2;
    return widest > 0 ? Math.max(widest, least) + CELL_PADDING : 0;
  });
  return widths.reduce((sum, width) => sum + width);
}

/** A browser breaks a line at a space or after a hyphen. */
function longestWord(cell: string): number {
  const words = cell.replace(/\]\(\S+?\)|`/g, '').split(/ |<br>|(?<=-)/);
  return words.reduce((most, word) => Math.max(most, word.length), 0);
}
