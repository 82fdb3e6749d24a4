import type { PageMatrix } from '../page-data.ts';
import { element, grid, valueCell } from './dom.ts';

type Rows = PageMatrix['rows'];

/** One table of services by environments, in which versions come first. Standing differences are folded below it. */
export function matrixView({ environments, rows }: PageMatrix, words: string) {
  const textOf = ({ service, setting, cells }: Rows[number]) =>
    [service, setting, ...cells.map((cell) => cell?.text)].join('\n');
  const shown = rows.filter((row) => textOf(row).toLowerCase().includes(words));
  const [moving, standing] = [shown.filter((row) => !row.standing), shown.filter((row) => row.standing)];
  const summary = element('summary', {}, `Standing differences (${standing.length})`);
  return element(
    'section',
    {},
    element('h2', {}, 'Services by environment'),
    element(
      'p',
      { class: 'faint' },
      moving.length > 0 ? 'Versions come first. A marked value waits for promotion.' : 'Nothing here has moved.',
    ),
    moving.length > 0 && tableOf(environments, moving),
    standing.length > 0 && element('details', words ? { open: '' } : {}, summary, tableOf(environments, standing)),
  );
}

function tableOf(environments: string[], rows: Rows) {
  const isUsed = (_: unknown, at: number) => rows.some(({ cells }) => cells[at]);
  const used = environments.map(isUsed);
  return grid(['Service', 'Setting', ...environments.filter((_, at) => used[at])], rows, (row) => [
    element('td', { class: row.isVersion ? 'service version' : 'service' }, row.service),
    element('td', { class: 'value faint' }, row.setting),
    ...row.cells
      .filter((_, at) => used[at])
      .map((cell) => (cell ? valueCell(cell.text, cell.waiting ? 'waiting' : '') : element('td', { class: 'blank' }))),
  ]);
}
