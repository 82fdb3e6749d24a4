import { html as diffToHtml } from 'diff2html';
import type { ColorSchemeType } from 'diff2html/lib/types';
import type { PageFile } from '../page-data.ts';
import { element, grid, valueCell } from './dom.ts';

export function fileView(file: PageFile, state: { dark: boolean; sideBySide: boolean }) {
  const labelled = file.rows.some((row) => row.status !== 'Differs');
  const rows = grid([...(labelled ? ['Status'] : []), 'Line', 'Setting', ...file.titles], file.rows, (row) => [
    ...(labelled ? [element('td', { class: row.blocks ? 'blocks' : '' }, row.status)] : []),
    element('td', { class: 'faint' }, String(row.line ?? '')),
    element('td', { class: 'value' }, row.setting, row.note && element('div', { class: 'faint' }, row.note)),
    valueCell(row.values[0], row.kind === 'standing' ? '' : 'old'),
    valueCell(row.values[1], row.kind === 'standing' ? '' : 'new'),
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
