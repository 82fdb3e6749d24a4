/// <reference lib="dom" />

type Child = Node | string | false | undefined;

const ROWS_AT_FIRST = 300;

/** Children that are strings become text nodes, so no value is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: Child[]
) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children) if (child) made.append(child);
  return made;
}

export function button(label: string, onClick: () => void, attributes: Record<string, string> = {}) {
  const made = element('button', { type: 'button', ...attributes }, label);
  made.addEventListener('click', onClick);
  return made;
}

export function choice(label: string, options: string[]) {
  const all = element('option', { value: '' }, `All ${label}`);
  return element(
    'select',
    { 'aria-label': `Filter ${label}` },
    all,
    ...[...new Set(options)].map((option) => element('option', {}, option)),
  );
}

export function grid<Row>(head: string[], rows: Row[], cells: (row: Row) => HTMLElement[], most = ROWS_AT_FIRST) {
  const body = element('tbody', {});
  const add = (some: Row[]) => some.forEach((row) => body.append(element('tr', {}, ...cells(row))));
  const more = button(`Show all ${rows.length} rows`, () => {
    add(rows.slice(most));
    more.remove();
  });
  add(rows.slice(0, most));
  const table = element(
    'table',
    { class: 'grid' },
    element('thead', {}, element('tr', {}, ...head.map((title) => element('th', {}, title)))),
    body,
  );
  return element('div', {}, table, rows.length > most && more);
}

export function valueCell(text: string | null | undefined, kind: string) {
  return typeof text === 'string'
    ? element('td', { class: `value ${kind}` }, text)
    : element('td', { class: `faint ${kind === 'waiting' ? kind : ''}` }, 'none');
}
