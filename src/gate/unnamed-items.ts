import type { ItemList } from '../delta/match/item-list.ts';
import type { Slot } from '../formats/tree.ts';
import type { Scope } from '../paths/scope.ts';
import { mapVersions, type Column, type Versions } from './rows.ts';

/** One list whose items no key names, in its four versions. */
export interface UnnamedList {
  scope: Scope;
  root: Slot | undefined;
  versions: Versions<ItemList>;
}

/** An item that a pull request writes, and that no signature ties to one of the source's. */
export interface UnsureItem {
  list: UnnamedList;
  /** The first that any of its versions has. */
  signature: string | undefined;
  /** Its content in each version that has it. */
  contents: Versions<string | undefined>;
}

/** Undefined if all versions of the item have one signature that no other item has, which is as good as a name. */
export function unsureItem(list: UnnamedList, indexes: Versions<number | undefined>): UnsureItem | undefined {
  const { versions } = list;
  const columns = ['before', 'after', 'wanted'] as const;
  const signature = columns.map((column) => versions[column].signatures[indexes[column] ?? -1]).find(Boolean);
  const isOnlyHere = (column: Column) =>
    signature !== undefined &&
    (indexes[column] === undefined
      ? !versions[column].has(signature)
      : versions[column].indexOf(signature) === indexes[column]);
  if (columns.every(isOnlyHere)) return undefined;
  return {
    list,
    signature,
    contents: mapVersions(versions, ({ contents }, column) => contents[indexes[column] ?? -1]),
  };
}
