import { collect } from '../lists/collect.ts';
import type { Row } from './model.ts';

/** Rows that tell of one change: through one anchor, made the same way in many files, or in one new or deleted folder. */
export type RowGroup = [Row, ...Row[]];

/** Up to this many whole files that come or go are worth a row each. */
const MOST_FILE_ROWS = 3;

export function groupRows(rows: Row[]): RowGroup[] {
  const order = new Map(rows.map((row, at) => [row, at]));
  const byFolder = collect(
    rows.filter((row) => row.folder !== undefined),
    (row) => `${row.folder}\0${row.status}\0${row.blocks}`,
  ).filter(isFolder);
  const inFolders = new Set(byFolder.flat());
  const rest = rows.filter((row) => !inFolders.has(row));
  const isWholeFile = (row: Row) =>
    row.path === '$' && row.document === undefined && (row.old === undefined || row.updated === undefined);
  const files = collect(rest.filter(isWholeFile), (row) =>
    JSON.stringify([row.status, row.old === undefined, row.wanted === undefined, row.note]),
  );
  const byFile = files.flatMap((group) =>
    group.length > MOST_FILE_ROWS ? [group] : group.map((row): RowGroup => [row]),
  );
  return [...byFolder, ...byFile, ...groupSettings(rest.filter((row) => !isWholeFile(row)))].sort(
    ([a], [b]) => (order.get(a) ?? 0) - (order.get(b) ?? 0),
  );
}

/** As `groupRows`, but the places in which a new service differs from the source's are one change too. */
export function groupChanges(rows: Row[]): RowGroup[] {
  const copies = collect(rows.filter(isInCopy), copyOf);
  return [...groupRows(rows.filter((row) => !isInCopy(row))), ...copies];
}

export function isInCopy({ copy, folder, status }: Row): boolean {
  return copy !== undefined && folder === undefined && (status === 'drift' || status === 'local');
}

function copyOf({ file, document, copy }: Row): string {
  return JSON.stringify([file, document, copy]);
}

/** The rows that pass, of a new service that blocks. They are told with it, so that it stays one item. */
export function besideBlocked(rows: Row[]): Set<Row> {
  const copies = rows.filter(isInCopy);
  const blocked = new Set(copies.filter(({ blocks }) => blocks).map(copyOf));
  return new Set(copies.filter((row) => !row.blocks && blocked.has(copyOf(row))));
}

/** Whether a group stands for a folder with several files that comes or goes. */
export function isFolder(group: RowGroup): boolean {
  const [{ folder, file }] = group;
  return folder !== undefined && group.every((row) => row.folder === folder) && group.some((row) => row.file !== file);
}

function groupSettings(rows: Row[]): RowGroup[] {
  // A row about some lines or entries is the same change wherever those are the same.
  const values = ({ status, old, updated, focus, note, alert }: Row) =>
    JSON.stringify([status, focus ? [focus.old, focus.updated] : [old, updated], old === undefined, note, alert]);
  // Keys that a copy leaves out all stand at their parent, and share no anchor.
  const spotOf = (row: Row) => (row.old === undefined && row.updated === undefined ? row.path : row.spot);
  const byAnchor = collect(rows, (row) => `${row.file}\0${spotOf(row)}\0${values(row)}`);
  const key = ([row]: RowGroup) =>
    row.path === '$' && !row.focus
      ? `${row.file}\0${row.document}`
      : `${row.path}\0${values(row)}\0${JSON.stringify(row.focus?.source ?? row.wanted)}`;
  return collect(byAnchor, key).map(([first, ...others]): RowGroup => [...first, ...others.flat()]);
}

/** The first row of each file in a group. */
export function filesOf(group: RowGroup): Row[] {
  return collect(group, (row) => row.file).map(([row]) => row);
}

/** How many other places an anchor carries the change to. */
export function extraPlaces(group: RowGroup): number {
  return !isFolder(group) && group.length > filesOf(group).length ? group.length - 1 : 0;
}
