import { clip } from './excerpt.ts';
import { cellEnding, cellText, rowName, statusNotes, type StatusTable } from './status.ts';
import { painter, type TerminalOptions } from './terminal.ts';
import { sanitize } from './text.ts';

const WIDTH = 100;
const GAP = 2;
/** A column that is narrower than this could not tell two versions apart, so further environments get a table of their own. */
const LEAST_COLUMN = 15;
const WIDEST_NAME = 28;

export function renderStatus(table: StatusTable, options: TerminalOptions): string {
  if (table.rows.length === 0) return 'No version was found in any environment.\n';
  const width = options.verbose ? Infinity : Math.min(WIDTH, options.width);
  const perTable = Math.max(1, Math.floor((width - WIDEST_NAME) / (LEAST_COLUMN + GAP)));
  const { environments } = table;
  const tables = [];
  for (let at = 0; at < environments.length; at += perTable) {
    tables.push(linesOf({ ...table, environments: environments.slice(at, at + perTable) }, width, options).join('\n'));
  }
  const notes = statusNotes(table).map((note) => painter(options)('dim', note));
  return `${[...tables, notes.join('\n')].filter(Boolean).join('\n\n')}\n`;
}

function linesOf({ environments, rows: all }: StatusTable, width: number, options: TerminalOptions): string[] {
  const paint = painter(options);
  const rows = all.filter(({ cells }) => environments.some((name) => cells[name]));
  const names = ['Service', ...rows.map((row) => clip(rowName(row), 0, options.verbose ? Infinity : WIDEST_NAME - 1))];
  const nameWidth = Math.max(...names.map(({ length }) => length));
  const room = Math.floor((width - nameWidth) / environments.length) - GAP;
  const columns = environments.map((name) => {
    const texts = rows.map(({ cells }) =>
      cells[name] ? cellText(cells[name], room - cellEnding(cells[name]).length) : '-',
    );
    return [clip(name, 0, room - 1), ...texts].map(sanitize);
  });
  const widths = columns.map((texts) => Math.max(...texts.map(({ length }) => length)));
  return names.map((name, line) => {
    const cells = columns.map((texts, at) => {
      const text = texts[line] ?? '';
      const isBehind = rows[line - 1]?.cells[environments[at] ?? '']?.behind;
      return (isBehind ? paint('yellow', text) : text) + ' '.repeat((widths[at] ?? 0) - text.length);
    });
    const text = [sanitize(name).padEnd(nameWidth), ...cells].join(' '.repeat(GAP)).trimEnd();
    return line === 0 ? paint('bold', text) : text;
  });
}
