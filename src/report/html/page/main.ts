// The script of the HTML report.
import type { PageData, PageFile, Tab } from '../page-data.ts';
import { button, choice, element } from './dom.ts';
import { fileView } from './file-view.ts';
import { matrixView } from './matrix-view.ts';
import { overview } from './overview.ts';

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
  view: data.opensOn,
};

function toggle(label: string, key: 'sideBySide' | 'dark') {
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
const environmentFilter = choice(
  'environments',
  data.files.map((file) => file.environment),
);
const statusFilter = choice(
  'statuses',
  data.files.flatMap((file) => file.statuses),
);
const tree = element('nav', { 'aria-label': 'Files' });
const detail = element('main', { tabindex: '0' });
const views: (Tab | undefined)[] = [data.environments && 'Overview', 'Files', data.matrix && 'Matrix'];
const tabs = new Map(views.flatMap((view) => (view ? [[view, button(view, () => show(view))] as const] : [])));
const buttons = new Map<PageFile, HTMLButtonElement>();

function showTree() {
  const words = search.value.toLowerCase();
  const matches = (file: PageFile) =>
    [file.environment, ''].includes(environmentFilter.value) &&
    [...file.statuses, ''].includes(statusFilter.value) &&
    (!file.isQuiet || words !== '' || statusFilter.value !== '') &&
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
  const folderKey = ({ environment, name }: PageFile) => `${environment}/${name.replace(/[^/]*$/, '')}`;
  for (const file of shown) siblings.set(folderKey(file), (siblings.get(folderKey(file)) ?? 0) + 1);
  const countOf = ({ rows }: PageFile) => String(rows.filter(({ status }) => status !== 'Standing').length);
  for (const file of shown) {
    const parts = [...(environmentFilter.length > 2 ? [file.environment] : []), ...file.name.split('/')];
    // A folder with one file shares its line.
    const label = parts.splice(file.name.includes('/') && siblings.get(folderKey(file)) === 1 ? -2 : -1).join('/');
    const entry = button(label, () => select(file), {
      class: file.rows.some((row) => row.blocks) ? 'file blocks' : 'file',
    });
    entry.append(element('small', {}, file.statuses[0] === 'Changed' ? countOf(file) : (file.statuses[0] ?? '')));
    buttons.set(file, folderOf(parts).appendChild(entry));
  }
  const quiet = words || statusFilter.value ? 0 : data.files.filter(({ isQuiet }) => isQuiet).length;
  const unlisted = `Not listed: ${quiet.toLocaleString('en')} that are held, have only standing differences, or are only in a destination. Search, or choose a status, to see them.`;
  tree.replaceChildren(
    buttons.size > 0 || quiet > 0
      ? root
      : element('p', { class: 'faint' }, data.files.length > 0 ? 'No file matches.' : 'No file differs.'),
    ...(quiet > 0 ? [element('p', { class: 'faint' }, unlisted)] : []),
  );
  state.selected = state.selected && buttons.has(state.selected) ? state.selected : buttons.keys().next().value;
  showDetail();
}

function select(file: PageFile) {
  state.selected = file;
  show('Files');
}

function show(view: Tab) {
  state.view = view;
  showDetail();
}

function currentView() {
  const { view, selected } = state;
  if (view === 'Matrix' && data.matrix) return matrixView(data.matrix, search.value.toLowerCase());
  if (view === 'Overview' && data.environments) return overview(data.environments, data.files, data.status, select);
  return selected ? fileView(selected, state) : '';
}

function showDetail() {
  document.documentElement.className = state.dark ? 'dark' : '';
  tree.querySelector('[aria-current]')?.removeAttribute('aria-current');
  if (state.selected && state.view === 'Files') buttons.get(state.selected)?.setAttribute('aria-current', 'true');
  for (const [view, tab] of tabs) tab.setAttribute('aria-pressed', String(view === state.view));
  document.body.dataset.view = state.view;
  detail.replaceChildren(currentView());
  detail.scrollTop = 0;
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

function warnings() {
  const count = data.warnings.reduce((sum, { lines }) => sum + lines.length, 0);
  const kinds = data.warnings.map(({ title, lines }) => notices(title, lines, false));
  return count > 0 && element('details', { class: 'notices' }, element('summary', {}, `Warnings (${count})`), ...kinds);
}

function onFilter() {
  // The overview has nothing to filter.
  if (state.view === 'Overview') state.view = 'Files';
  showTree();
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
    warnings(),
    element(
      'div',
      { class: 'tools' },
      ...(tabs.size > 1 ? tabs.values() : []),
      search,
      environmentFilter,
      statusFilter,
      toggle('Side by side', 'sideBySide'),
      toggle('Dark', 'dark'),
    ),
  ),
  tree,
  detail,
);
for (const filter of [search, environmentFilter, statusFilter]) filter.addEventListener('input', onFilter);
document.addEventListener('keydown', onKey);
showTree();
