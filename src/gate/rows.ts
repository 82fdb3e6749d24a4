import { linkedItems, type Link } from '../lists/sequence.ts';
import type { FilePlan } from '../delta/plan.ts';
import { identical } from '../formats/equal.ts';
import type { Slot } from '../formats/tree.ts';

/** One thing in four versions: the destination, and what a sync would make of it, at the base and at the head. */
export interface Versions<T = Slot | undefined> {
  before: T;
  after: T;
  wantedBefore: T;
  wanted: T;
}

export type Column = keyof Versions;

export const NO_VERSIONS: Versions = {
  before: undefined,
  after: undefined,
  wantedBefore: undefined,
  wanted: undefined,
};

/** One item or document in each version that has it. It goes by its name and index in `column`. */
export interface LinedUp {
  row: Versions;
  column: Column;
  slot: Slot;
  index: number;
}

/** `whole` is false when only the leftovers of an earlier match are compared. */
export type Matcher = (a: Slot[], b: Slot[], whole: boolean) => Link[];

/** A row is named as the destination names it, where it can be. */
const NAMING_ORDER: Column[] = ['after', 'before', 'wanted', 'wantedBefore'];

/** Lines up the items or documents of four versions. */
export function lineUp(lists: Versions<Slot[]>, match: Matcher): LinedUp[] {
  const rows: Versions[] = lists.after.map((after) => ({ ...NO_VERSIONS, after }));
  /** Puts each of `slots` into the row of its match among `known`, and returns those that have none. */
  const place = (column: Column, slots: Slot[], via: Column, known: Slot[], whole: boolean) => {
    const rowOf = new Map(rows.map((row) => [row[via], row]));
    const links = known.length > 0 && slots.length > 0 ? match(known, slots, whole) : [];
    for (const [partner, slot] of linkedItems(links, known, slots)) {
      const row = rowOf.get(partner);
      if (row) row[column] = slot;
    }
    const taken = new Set(links.map(([, j]) => j));
    return slots.filter((_, j) => !taken.has(j));
  };
  const attach = (column: Column, via: Column, fallback?: Column) => {
    let rest = place(column, lists[column], via, lists[via], true);
    if (fallback) {
      const free = rows.flatMap((row) => (!row[column] && !row[via] && row[fallback]) || []);
      rest = place(column, rest, fallback, free, false);
    }
    for (const slot of rest) rows.push({ ...NO_VERSIONS, [column]: slot });
  };
  attach('wanted', 'after');
  attach('before', 'after', 'wanted');
  const isUnchanged = (slot: Slot, at: number) => identical(slot.value, lists.wanted[at]?.value);
  // Where the source did not change, a second way of lining it up would only invent changes.
  if (lists.wantedBefore.length === lists.wanted.length && lists.wantedBefore.every(isUnchanged)) {
    attach('wantedBefore', 'wanted');
  } else attach('wantedBefore', 'before', 'wanted');

  const indexes = mapVersions(lists, (slots) => new Map(slots.map((slot, at) => [slot, at])));
  return rows.flatMap((row) => {
    const column = NAMING_ORDER.find((name) => row[name]);
    const slot = column && row[column];
    return column && slot ? [{ row, column, slot, index: indexes[column].get(slot) ?? -1 }] : [];
  });
}

export function mapVersions<T, U>(versions: Versions<T>, change: (value: T, column: Column) => U): Versions<U> {
  const of = (column: Column) => change(versions[column], column);
  return { before: of('before'), after: of('after'), wantedBefore: of('wantedBefore'), wanted: of('wanted') };
}

/** What a sync would do to one file, at the base and at the head. */
export interface Plans {
  base: FilePlan;
  head: FilePlan;
}
