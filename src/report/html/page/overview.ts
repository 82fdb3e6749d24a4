import type { PageEnvironment, PageFile, PageRow, PageStatus } from '../page-data.ts';
import { button, element, grid, valueCell } from './dom.ts';

type Open = (file: PageFile) => void;

const MOST_AT_FIRST = 12;
const COLUMNS: [string, (file: PageFile) => number][] = [
  ['Waiting for promotion', (file) => count(file, 'travels')],
  ['Need a person', (file) => count(file, 'person')],
  ['Hotfixes kept', (file) => count(file, 'hotfix')],
  ['Held files', (file) => Number(isHeld(file))],
  ['Standing differences', (file) => count(file, 'standing')],
  ['Files only here', ({ statuses }) => Number(statuses.includes('Destination only'))],
];

/** Each environment, what waits for promotion, and what needs a person. */
export function overview(
  environments: PageEnvironment[],
  files: PageFile[],
  status: PageStatus | undefined,
  open: Open,
) {
  const order = (file: PageFile) => environments.findIndex(({ name }) => name === file.environment);
  // The last environment of a chain matters most.
  const sorted = files.toSorted((a, b) => order(b) - order(a));
  return element(
    'section',
    {},
    ...(status?.rows.length ? statusPart(status) : []),
    element('h2', {}, 'Environments'),
    environmentTable(environments, files),
    ...changesPart(sorted, open),
    ...peoplePart(sorted, open),
    heldPart(sorted.filter(isHeld), open),
  );
}

function statusPart({ environments, rows, notes }: PageStatus) {
  const cells = ({ name, cells: versions }: PageStatus['rows'][number]) => [
    element('td', { class: 'service version' }, name),
    ...versions.map((cell) =>
      cell ? valueCell(cell.text, cell.waiting ? 'waiting' : '') : element('td', { class: 'blank' }),
    ),
  ];
  return [
    element('h2', {}, 'What is where'),
    grid(['Service', ...environments], rows, cells, MOST_AT_FIRST),
    element('p', { class: 'faint' }, notes.join(' ')),
  ];
}

function count({ rows }: PageFile, kind: PageRow['kind']): number {
  return rows.filter((row) => row.kind === kind).length;
}

function isHeld({ statuses }: PageFile): boolean {
  return statuses.includes('Held');
}

function environmentTable(environments: PageEnvironment[], files: PageFile[]) {
  const columns = COLUMNS.filter(([, countIn], at) => at < 2 || files.some((file) => countIn(file) > 0));
  return grid(['Environment', 'Takes from', ...columns.map(([title]) => title)], environments, ({ name, sources }) => [
    element('td', { class: 'service version' }, name),
    element('td', {}, sources.join(', ')),
    ...columns.map(([, countIn], at) => {
      const total = files.reduce((sum, file) => sum + (file.environment === name ? countIn(file) : 0), 0);
      return element('td', { class: total > 0 && at < 2 ? 'waiting' : 'faint' }, total.toLocaleString('en'));
    }),
  ]);
}

function placeCells(file: PageFile, open: Open) {
  return [
    element('td', {}, file.environment),
    element(
      'td',
      {},
      button(file.name, () => open(file), { class: 'link' }),
    ),
  ];
}

function changesPart(files: PageFile[], open: Open) {
  const changes = files.flatMap((file) =>
    file.rows.filter(({ kind }) => kind === 'travels').map((row) => ({ file, row })),
  );
  const firstLine = (text: string | null | undefined) => text?.replace(/\n[^]*/, ' …');
  const cells = ({ file, row }: (typeof changes)[number]) => [
    ...placeCells(file, open),
    element('td', { class: 'value' }, row.setting),
    valueCell(firstLine(row.values[0]), 'old'),
    valueCell(firstLine(row.values[1]), 'new'),
    element('td', { class: 'faint' }, row.note),
  ];
  const table = () => grid(['Environment', 'File', 'Setting', 'Has', 'Gets', 'Commit'], changes, cells, MOST_AT_FIRST);
  return changes.length > 0 ? [element('h2', {}, `Waiting for promotion (${changes.length})`), table()] : [];
}

function peoplePart(files: PageFile[], open: Open) {
  const needs = files.flatMap((file) =>
    file.rows.filter(({ kind }) => kind === 'person').map((row) => ({ file, row })),
  );
  const cells = ({ file, row }: (typeof needs)[number]) => [
    ...placeCells(file, open),
    element('td', {}, row.status),
    element('td', { class: 'value' }, row.setting),
  ];
  const table = () => grid(['Environment', 'File', 'Why', 'Setting'], needs, cells, MOST_AT_FIRST);
  return needs.length > 0 ? [element('h2', {}, `Need a person (${needs.length})`), table()] : [];
}

function heldPart(files: PageFile[], open: Open) {
  const table = grid(['Environment', 'File', 'Why'], files, (file) => [
    ...placeCells(file, open),
    element('td', {}, file.note),
  ]);
  const summary = element('summary', {}, `Held files, which are never promoted (${files.length})`);
  return files.length > 0 && element('details', {}, summary, table);
}
