import { clip } from '../excerpt.ts';
import { extraPlaces, filesOf, isFolder, type RowGroup } from '../groups.ts';
import { shownSource, type Row } from '../model.ts';
import { STATUSES } from '../statuses.ts';
import { listWords, plural } from '../text.ts';
import { historyNote } from '../wording.ts';
import { valueCells, type ValueColumn } from './cells.ts';
import { code, prose } from './escape.ts';
import { fittedTable, type Cells } from './fit.ts';
import { arrange, fileOf, segmentsOf, wrappedPath, type Cluster } from './layout.ts';
import type { Tables } from './tables.ts';

/** The values that a table shows, each under its title. */
export type Columns = Partial<Record<ValueColumn, string>>;

export interface ChangesOptions {
  /** Default: the rows that the level of detail allows. */
  most?: number;
  /** Give each row its status. */
  labelled?: boolean;
  /** False for rendered resources, which stand in no file. */
  files?: boolean;
}

const COLUMN_ORDER: ValueColumn[] = ['old', 'updated', 'source'];
const FOCUS_WORDS = { lines: 'changed lines', entries: 'entries', keys: 'what it holds' };
const ALONE = { file: '', depth: 0, document: undefined };

/** Rows as one table, or as a few where that saves repeating long names. */
export function changeTables(
  tables: Tables,
  groups: RowGroup[],
  columns: Columns,
  options: ChangesOptions = {},
): string {
  const { most = tables.detail.rows, labelled = false, files = true } = options;
  const shownColumns = COLUMN_ORDER.filter((column) => column in columns);
  const draw = (cluster: Cluster) => {
    const isOneFile = files && cluster.file !== '' && !cluster.file.endsWith('/');
    const cells = (group: RowGroup): Cells => ({
      status: labelled ? STATUSES[group[0].status].label : '',
      file: files && !isOneFile ? filesCell(tables, group, cluster) : '',
      setting: isOneFile ? tables.linkTo(fileOf(group[0]), settingCell(group, cluster)) : settingCell(group, cluster),
      values: groupCells(group, shownColumns),
      notes: notesCell(tables, group[0]),
    });
    const titles = shownColumns.map((column) => columns[column] ?? '');
    return [lead(tables, cluster, files), fittedTable(titles, cluster.groups.map(cells))].filter(Boolean).join('\n\n');
  };
  return tables.cut(groups, most, 'row', (shown) => arrange(shown).map(draw).join('\n\n'));
}

/** One short change as a sentence; undefined if it needs a table. */
export function changeSentence(tables: Tables, group: RowGroup): string | undefined {
  const values = groupCells(group, ['old', 'updated']).join(' → ');
  const setting = settingCell(group, ALONE);
  if (
    values.length > 73 ||
    (values + setting).includes('<br>') ||
    notesCell(tables, group[0]) ||
    group[0].path === '$' ||
    isFolder(group)
  ) {
    return undefined;
  }
  return `${setting} ${values} in ${filesCell(tables, group, ALONE)}`;
}

/** Says what the rows of a table share. */
function lead(tables: Tables, { groups, file, depth, document }: Cluster, files: boolean): string {
  const row = groups[0]?.[0];
  if (!row) return '';
  const parent = segmentsOf(row.path).slice(0, depth).join('').replace(/^\./, '');
  const where = file.endsWith('/')
    ? code(clip(file, 0, 200))
    : tables.file(groups.length > 1 ? { ...fileOf(row), line: undefined } : fileOf(row));
  const parts = [
    files && file && `in ${where}`,
    document && `in ${code(clip(document, 0, 100))}`,
    parent && `under ${code(clip(parent, 0, 300))}`,
  ];
  const text = parts.filter(Boolean).join(', ');
  return text && `${text.charAt(0).toUpperCase()}${text.slice(1)}:`;
}

function filesCell(tables: Tables, group: RowGroup, { file: shared }: Pick<Cluster, 'file'>): string {
  if (isFolder(group)) return code(`${clip(group[0].folder ?? '', 0, 100)}/`);
  const links = filesOf(group)
    .map(fileOf)
    .map((place) => tables.file({ ...place, name: place.name.slice(shared.length) }));
  const isLong = filesOf(group).some((row) => fileOf(row).name.length - shared.length > 16);
  return isLong
    ? listWords(links, 3).replace(/(?<=[`)])(?:,| and) (?=[[`\d])/g, (joint) => `${joint.trimEnd()}<br>`)
    : listWords(links);
}

function settingCell(group: RowGroup, { depth, document: shared }: Omit<Cluster, 'groups'>): string {
  const [row] = group;
  if (isFolder(group)) return '_whole folder_';
  const document = row.document !== undefined && row.document !== shared ? code(clip(row.document, 0, 100)) : '';
  if (row.path === '$') {
    return [document || '_whole file_', row.focus && `(${FOCUS_WORDS[row.focus.kind]})`].filter(Boolean).join(' ');
  }
  const others = extraPlaces(group);
  const remarks = [
    row.reorder && '(order)',
    row.focus && row.focus.kind !== 'entries' && `(${FOCUS_WORDS[row.focus.kind]})`,
    others > 0 && `and ${plural(others, 'more place')}`,
  ];
  return [document, wrappedPath(segmentsOf(row.path).slice(depth)), ...remarks].filter(Boolean).join(' ');
}

function groupCells(group: RowGroup, columns: ValueColumn[]): string[] {
  const [row] = group;
  const files = filesOf(group).length;
  const isWhole = row.path === '$' && (row.old === undefined || row.updated === undefined);
  if (!isFolder(group) && !isWhole) return valueCells(row, columns);
  // The content of whole files would only repeat their diffs.
  const thing = row.document === undefined || isFolder(group) ? plural(files, 'file') : 'present';
  const differences = group.filter(({ path }) => path !== '$').length;

  const has = {
    old: row.old !== undefined && differences === 0,
    updated: row.updated !== undefined || differences > 0,
    source: shownSource(row) !== undefined,
  };
  return columns.map((column) => {
    if (column === 'source' && differences > 0) return `_other values in ${plural(differences, 'place')}_`;
    return has[column] ? `_${files > 1 ? thing : 'present'}_` : '_none_';
  });
}

function notesCell(tables: Tables, row: Row): string {
  const history = historyNote(row, tables.now);
  const winners =
    row.winners &&
    [row.winners.destination, row.winners.source]
      .map((place) => (place ? code(clip(place, 0, 120)) : 'unset'))
      .join(' → ');
  const notes = [
    row.alert && `⚠️ ${row.alert}`,
    row.note && prose(clip(row.note, 0, 200)),
    history && `${history.text}${history.commit ? ` ${tables.commit(history.commit)}` : ''}`,
    winners,
  ];
  return notes.filter(Boolean).join('; ');
}
