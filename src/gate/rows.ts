import type { Link } from '../delta/sequence.ts';
import { identical } from '../yaml/equal.ts';
import type { Slot } from '../yaml/tree.ts';

/** One thing in four versions: the destination, and what a sync would make of it, at the base and at the head. */
export interface Versions<T = Slot | undefined> {
  before: T;
  after: T;
  wantedBefore: T;
  wanted: T;
}

export type Column = keyof Versions;

/** `whole` is false when only the leftovers of an earlier match are compared. */
export type Matcher = (a: Slot[], b: Slot[], whole: boolean) => Link[];

/** Lines up the items or documents of four versions. */
export function lineUp(lists: Versions<Slot[]>, match: Matcher): Versions[] {
  const blank = (): Versions => ({ before: undefined, after: undefined, wantedBefore: undefined, wanted: undefined });
  const rows: Versions[] = lists.after.map((after) => ({ ...blank(), after }));
  const attach = (column: Column, via: Column, fallback?: Column) => {
    const pass = (slots: Slot[], through: Column, known: Slot[], whole: boolean) => {
      const rowOf = new Map(rows.map((row) => [row[through], row]));
      const links = known.length > 0 && slots.length > 0 ? match(known, slots, whole) : [];
      for (const [i, j] of links) rowOf.get(known[i])![column] = slots[j];
      const taken = new Set(links.map(([, j]) => j));
      return slots.filter((_, j) => !taken.has(j));
    };
    let rest = pass(lists[column], via, lists[via], true);
    if (fallback) {
      rest = pass(
        rest,
        fallback,
        rows.flatMap((row) => (!row[column] && !row[via] && row[fallback]) || []),
        false,
      );
    }
    for (const slot of rest) rows.push({ ...blank(), [column]: slot });
  };
  attach('wanted', 'after');
  attach('before', 'after', 'wanted');
  const isStill = (slot: Slot, at: number) => identical(slot.value, lists.wanted[at]!.value);
  // Where the source stood still, a second way of lining it up would only invent changes.
  if (lists.wantedBefore.length === lists.wanted.length && lists.wantedBefore.every(isStill)) {
    attach('wantedBefore', 'wanted');
  } else attach('wantedBefore', 'before', 'wanted');
  return rows;
}

export function mapVersions<T, U>(versions: Versions<T>, change: (value: T) => U): Versions<U> {
  const { before, after, wantedBefore, wanted } = versions;
  return { before: change(before), after: change(after), wantedBefore: change(wantedBefore), wanted: change(wanted) };
}
