/// <reference lib="dom" />
import { html as diffToHtml } from 'diff2html';
import type { ColorSchemeType } from 'diff2html/lib/types';
import type { PageData, PageFile, PageMatrix } from './page-data.ts';

type Child = Node | string | false | undefined;

const ROWS_AT_FIRST = 300;
const data = JSON.parse(document.querySelector('#report')?.textContent ?? '') as PageData;
const searchable = new Map(
  data.files.map((file) => [
    file,
    [file.name, ...file.rows.flatMap((row) => [row.setting, ...row.values])].join('\n').toLowerCase(),
  ]),
);
const state = {
  selected: data.files[0],
  sideBySide: window.innerWidth > 1100,
  dark: matchMedia('(prefers-color-scheme: dark)').matches,
  matrix: false,
};

/** Children that are strings become text nodes, so no value is ever read as markup. */
function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: Child[]
) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children) if (child) made.append(child);
  return made;
}

function button(label: string, onClick: () => void, attributes: Record<string, string> = {}) {
  const made = element('button', { type: 'button', ...attributes }, label);
  made.addEventListener('click', onClick);
  return made;
}

function choice(label: string, options: string[]) {
  const all = element('option', { value: '' }, `All ${label}`);
  return element(
    'select',
    { 'aria-label': `Filter ${label}` },
    all,
    ...[...new Set(options)].map((option) => element('option', {}, option)),
  );
}

function toggle(label: string, key: 'sideBySide' | 'dark' | 'matrix') {
  const flip = () => {
    made.setAttribute('aria-pressed', String((state[key] = !state[key])));
    showDetail();
  };
  const made = button(label, flip, { 'aria-pressed': String(state[key]) });
  return made;
}

const search = element('input', {
  type: 'search',
  placeholder: 'Search files, settings, values  ( / )',
  'aria-label': 'Search',
});
const pairFilter = choice(
  'pairs',
  data.files.map((file) => file.pair),
);
const statusFilter = choice(
  'statuses',
  data.files.flatMap((file) => file.statuses),
);
const tree = element('nav', { 'aria-label': 'Files' });
const detail = element('main', { tabindex: '0' });
const buttons = new Map<PageFile, HTMLButtonElement>();

function showTree() {
  const words = search.value.toLowerCase();
  const matches = (file: PageFile) =>
    [file.pair, ''].includes(pairFilter.value) &&
    [...file.statuses, ''].includes(statusFilter.value) &&
    searchable.get(file)?.includes(words);
  const root = element('div', {});
  const folders = new Map<string, HTMLElement>();
  const folderOf = (parts: string[]): HTMLElement => {
    if (parts.length === 0) return root;
    const key = parts.join('/');
    const folder =
      folders.get(key) ??
      folderOf(parts.slice(0, -1)).appendChild(element('details', { open: '' }, element('summary', {}, parts.at(-1))));
    folders.set(key, folder);
    return folder;
  };
  buttons.clear();
  const shown = data.files.filter(matches);
  const siblings = new Map<string, number>();
  const folderKey = ({ pair, name }: PageFile) => `${pair}/${name.replace(/[^/]*$/, '')}`;
  for (const file of shown) siblings.set(folderKey(file), (siblings.get(folderKey(file)) ?? 0) + 1);
  const countOf = ({ rows }: PageFile) => String(rows.filter(({ status }) => status !== 'Standing').length);
  for (const file of shown) {
    const parts = [...(pairFilter.length > 2 ? [file.pair] : []), ...file.name.split('/')];
    // A folder with one file shares its line.
    const label = parts.splice(file.name.includes('/') && siblings.get(folderKey(file)) === 1 ? -2 : -1).join('/');
    const entry = button(label, () => select(file), {
      class: file.rows.some((row) => row.blocks) ? 'file blocks' : 'file',
    });
    entry.append(element('small', {}, file.statuses[0] === 'Changed' ? countOf(file) : (file.statuses[0] ?? '')));
    buttons.set(file, folderOf(parts).appendChild(entry));
  }
  tree.replaceChildren(
    buttons.size > 0
      ? root
      : element('p', { class: 'faint' }, data.files.length > 0 ? 'No file matches.' : 'No file differs.'),
  );
  state.selected = state.selected && buttons.has(state.selected) ? state.selected : buttons.keys().next().value;
  showDetail();
}

function select(file: PageFile) {
  state.selected = file;
  if (state.matrix) matrixToggle.click();
  else showDetail();
}

function showDetail() {
  document.documentElement.className = state.dark ? 'dark' : '';
  tree.querySelector('[aria-current]')?.removeAttribute('aria-current');
  if (state.selected && !state.matrix) buttons.get(state.selected)?.setAttribute('aria-current', 'true');
  const chosen = state.selected ? [state.selected] : [];
  detail.replaceChildren(...(state.matrix ? data.matrices.map(matrixView) : chosen.map(fileView)));
  detail.scrollTop = 0;
}

function grid<Row>(head: string[], rows: Row[], cells: (row: Row) => HTMLElement[]) {
  const body = element('tbody', {});
  const add = (some: Row[]) => some.forEach((row) => body.append(element('tr', {}, ...cells(row))));
  const more = button(`Show all ${rows.length} rows`, () => {
    add(rows.slice(ROWS_AT_FIRST));
    more.remove();
  });
  add(rows.slice(0, ROWS_AT_FIRST));
  const table = element(
    'table',
    { class: 'grid' },
    element('thead', {}, element('tr', {}, ...head.map((title) => element('th', {}, title)))),
    body,
  );
  return element('div', {}, table, rows.length > ROWS_AT_FIRST && more);
}

function valueCell(text: string | null | undefined, kind: string) {
  return typeof text === 'string'
    ? element('td', { class: `value ${kind}` }, text)
    : element('td', { class: `faint ${kind === 'waiting' ? kind : ''}` }, 'none');
}

function fileView(file: PageFile) {
  const labelled = file.rows.some((row) => row.status !== 'Differs');
  const rows = grid([...(labelled ? ['Status'] : []), 'Line', 'Setting', ...file.titles], file.rows, (row) => [
    ...(labelled ? [element('td', { class: row.blocks ? 'blocks' : '' }, row.status)] : []),
    element('td', { class: 'faint' }, String(row.line ?? '')),
    element('td', { class: 'value' }, row.setting, row.note && element('div', { class: 'faint' }, row.note)),
    valueCell(row.values[0], 'old'),
    valueCell(row.values[1], 'new'),
  ]);
  const diff = element('div', { class: 'diff' });
  const colorScheme = (state.dark ? 'dark' : 'light') as ColorSchemeType;
  // diff2html escapes every line that it is given.
  diff.innerHTML =
    file.diff &&
    diffToHtml(file.diff, {
      drawFileList: false,
      outputFormat: state.sideBySide ? 'side-by-side' : 'line-by-line',
      colorScheme,
      maxLineLengthHighlight: 500,
      wrapLines: true,
    });
  return element(
    'section',
    {},
    element('h2', {}, file.name),
    ...(file.note ? file.note.split('\n') : []).map((line) => element('p', {}, line)),
    file.rows.length > 0 && rows,
    diff,
  );
}

function matrixView({ environments, rows }: PageMatrix) {
  const words = search.value.toLowerCase();
  const shown = rows.filter((row) =>
    [row.name, row.setting, ...row.cells.map((cell) => cell.text)].join('\n').toLowerCase().includes(words),
  );
  const table = grid(['File', 'Setting', ...environments], shown, (row) => [
    element('td', { class: 'value' }, row.name),
    element('td', { class: 'value' }, row.setting),
    ...row.cells.map((cell) => valueCell(cell.text, cell.waiting ? 'waiting' : '')),
  ]);
  return element(
    'section',
    {},
    element('h2', {}, environments.join(' → ')),
    element('p', { class: 'faint' }, 'A marked value waits for promotion.'),
    table,
  );
}

function notices(title: string, lines: string[], open: boolean) {
  const list = element('ul', {}, ...lines.slice(0, 1000).map((line) => element('li', {}, line)));
  return (
    lines.length > 0 &&
    element(
      'details',
      open ? { class: 'notices stop', open: '' } : { class: 'notices' },
      element('summary', {}, `${title} (${lines.length})`),
      list,
    )
  );
}

function onKey(event: KeyboardEvent) {
  if (event.ctrlKey || event.metaKey || event.altKey || (event.target as Element).matches('input, select')) return;
  if (event.key === '/') {
    event.preventDefault();
    search.focus();
  }
  const step = { j: 1, k: -1 }[event.key];
  const entries = [...tree.querySelectorAll<HTMLButtonElement>('.file')];
  const next = step && entries[entries.findIndex((entry) => entry.hasAttribute('aria-current')) + step];
  if (!next) return;
  next.click();
  next.focus();
}

const matrixToggle = toggle('Matrix', 'matrix');
document.title = `envdelta: ${data.headline}`;
document.body.append(
  element(
    'header',
    {},
    element(
      'h1',
      {},
      data.verdict &&
        element('span', { class: `verdict ${data.verdict}` }, data.verdict === 'pass' ? 'Pass' : 'Blocked'),
      data.headline,
    ),
    element(
      'p',
      { class: 'faint' },
      [...data.counts.map(([label, count]) => `${label}: ${count}`), 'j and k step through the files'].join(' · '),
    ),
    notices('Violations and rule changes', data.violations, true),
    notices('Warnings', data.warnings, false),
    element(
      'div',
      { class: 'tools' },
      search,
      pairFilter,
      statusFilter,
      data.matrices.length > 0 && matrixToggle,
      toggle('Side by side', 'sideBySide'),
      toggle('Dark', 'dark'),
    ),
  ),
  tree,
  detail,
);
for (const filter of [search, pairFilter, statusFilter]) filter.addEventListener('input', showTree);
document.addEventListener('keydown', onKey);
showTree();
