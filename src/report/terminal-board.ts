import { boardOf, withoutStanding, type BoardRow } from './board.ts';
import { clip, excerpts } from './excerpt.ts';
import type { Report } from './model.ts';
import { painter, type TerminalOptions } from './terminal.ts';
import { plural, sanitize } from './text.ts';
import { headline } from './wording.ts';

const GAP = '  ';
const LEAST_VALUE_WIDTH = 14;

/** The matrix at a terminal. Whatever is too long is cut, so that the columns stay aligned. */
export function renderBoard(report: Report, options: TerminalOptions): string {
  const paint = painter(options);
  const whole = boardOf(report.matrix ?? []);
  const { environments, rows } = options.verbose ? whole : withoutStanding(whole);
  const nameWidth = Math.max(24, Math.floor(options.width * 0.21));
  const room = Math.floor((options.width - 2 * nameWidth) / Math.max(1, environments.length));
  const table = [
    ['Service', 'Setting', ...environments],
    ...rows.map((row) => cellsOf(row, nameWidth, Math.max(LEAST_VALUE_WIDTH, room - 6)).map(sanitize)),
  ];
  const widths = table.reduce<number[]>(
    (most, row) => row.map(({ length }, at) => Math.max(most[at] ?? 0, length)),
    [],
  );
  const lines = table.map((row, line) => {
    const painted = (cell: string) =>
      line === 0 || cell.endsWith(' *') ? paint(line === 0 ? 'bold' : 'yellow', cell) : cell;
    return row
      .map((cell, at) => painted(cell) + ' '.repeat((widths[at] ?? 0) - cell.length))
      .join(GAP)
      .trimEnd();
  });
  const hidden = whole.rows.length - rows.length;
  const notes = [
    ...(rows.length > 0 ? ['* waiting for promotion    - not set'] : []),
    ...(hidden > 0 ? [`${plural(hidden, 'standing difference')}; --verbose lists them`] : []),
    ...(whole.rows.length === 0 ? ['No setting differs.'] : []),
  ];
  const closing = [...notes.map((note) => paint('dim', note)), paint('bold', headline(report))];
  return `${[...(rows.length > 0 ? [...lines, ''] : []), ...closing].join('\n')}\n`;
}

function cellsOf({ service, setting, cells }: BoardRow, nameWidth: number, width: number): string[] {
  // The end of a path says more than its start.
  const names = [service, setting].map((name) => clip(name, Math.max(0, name.length - nameWidth), nameWidth));
  const values = excerpts(
    cells.map((cell) => cell?.value),
    { lines: 2, width },
  );
  const shown = cells.map((cell, at) => {
    const [first = '-', more] = values[at] ?? [];
    return cell ? `${first}${more === undefined ? '' : ' …'}${cell.waiting ? ' *' : ''}` : '';
  });
  return [...names, ...shown];
}
