import type { Row } from './model.ts';

/** Rows that tell of one change: through one anchor, or made alike in many files. */
export type Group = [Row, ...Row[]];

export function groupRows(rows: Row[]): Group[] {
  const values = (row: Row) =>
    JSON.stringify([row.status, row.old, row.updated, row.old === undefined, row.note, row.alert]);
  const byAnchor = collect(rows, (row) => `${row.file}\0${row.spot}\0${values(row)}`);
  const key = (group: Group) => {
    const [row] = group;
    // Whole files with the same content are still worth a line each.
    return row.path === '$'
      ? `${row.file}\0${row.document}`
      : `${row.path}\0${values(row)}\0${JSON.stringify(row.wanted)}`;
  };
  return collect(byAnchor, key).map((groups) => groups.flat() as Group);
}

export function collect<T>(items: T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** The first row of each file in a group. */
export function filesOf(group: Group): Row[] {
  return collect(group, (row) => row.file).map(([row]) => row);
}

/** How many other places an anchor carries the change to. */
export function extraPlaces(group: Group): number {
  return group.length > filesOf(group).length ? group.length - 1 : 0;
}
