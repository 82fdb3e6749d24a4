import { clip } from '../excerpt.ts';
import { cellEnding, rowName, shortVersion, statusNotes, type StatusRow, type StatusTable } from '../status.ts';
import { plural } from '../text.ts';
import { code, folded, prose, table } from './escape.ts';

/** With more rows than this, those that are behind nowhere are folded. */
const MOST_OPEN = 20;

export function statusBlock(status: StatusTable, most = Infinity): string {
  const { environments } = status;
  const line = (row: StatusRow) => [
    prose(clip(rowName(row), 0, 100)),
    ...environments
      .map((name) => row.cells[name])
      .map((cell) => (cell ? `${code(shortVersion(cell, 40))} ${prose(cellEnding(cell))}`.trim() : '')),
  ];
  const draw = (rows: StatusRow[]) => table(['Service', ...environments.map(prose)], rows.map(line));
  const isOpen = ({ cells }: StatusRow) =>
    status.rows.length <= MOST_OPEN || Object.values(cells).some((cell) => cell?.behind);
  const [open, rest] = [
    status.rows.filter(isOpen).slice(0, most),
    status.rows.filter((row) => !isOpen(row)).slice(0, most),
  ];
  const blocks = [
    open.length > 0 && draw(open),
    rest.length > 0 && folded(`${plural(rest.length, 'service')} with nothing behind`, draw(rest)),
    open.length + rest.length > 0 && `<sub>${statusNotes(status).map(prose).join(' ')}</sub>`,
  ];
  return blocks.filter(Boolean).join('\n\n');
}
