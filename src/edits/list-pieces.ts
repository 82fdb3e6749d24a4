import { crosses } from '../delta/match/align.ts';
import type { Gap } from '../delta/match/sequence.ts';
import { Insertions, inSourceOrder } from '../delta/merge/insertions.ts';
import { mergeScalarLists } from '../delta/merge/scalar-list.ts';
import { textAt, withItems, type Node, type Sequence, type Slot } from '../formats/tree.ts';
import { dependsOnOrder } from '../meaning/kubernetes/order.ts';
import type { Scope } from '../paths/scope.ts';
import { rememberingLast, type Reading } from './edit.ts';
import { entriesOf, entryKey, linksBetween, type Entries } from './entries.ts';
import type { Division, Piece } from './pieces.ts';

/** Whether two entries are versions of one thing, so that one takes the other's place. */
type VersionTest = (a: string, b: string) => boolean;

/** An entry of which one list has more copies than the other. Mostly that is one against none. */
interface Surplus {
  /** The key of each copy that the other list lacks, and its index. */
  copies: { key: string; index: number }[];
  /** The key of the last copy that both have, and of the one that neither has. */
  shared: string | undefined;
  beyond: string;
  text: string;
}

/**
 * Divides the difference between two lists of scalars: a piece for each entry that only one has, and one for their order.
 */
export function divideList(destination: Sequence, source: Sequence, scope: Scope, areVersions: VersionTest): Division {
  const [ours, theirs] = [entriesOf(destination, scope), entriesOf(source, scope)];
  const entriesIn = rememberingLast((third: Node | undefined) => entriesOf(third, scope));
  const piece = (old: Surplus | undefined, fresh: Surplus | undefined): Piece => ({
    gaps: old && fresh ? [gapOf(old.copies[0], fresh.copies[0])] : gapsOf(old, fresh),
    removed: old ? [old.text] : [],
    added: fresh ? [fresh.text] : [],
    read: (third) => readEntry(entriesIn(third), old, fresh, areVersions),
  });
  const added = new Set(surplusOf(theirs, ours));
  const isSingle = ({ copies, shared }: Surplus) => copies.length === 1 && shared === undefined;
  const changed = surplusOf(ours, theirs).map((old) => {
    const successor = [...added].find((fresh) => isSingle(old) && isSingle(fresh) && areVersions(old.text, fresh.text));
    if (successor) added.delete(successor);
    return piece(old, successor);
  });
  const pieces = [...changed, ...[...added].map((fresh) => piece(undefined, fresh))];

  const isOrdered = !scope.has('unordered') || dependsOnOrder([], scope);
  const order: Piece = {
    gaps: [],
    removed: [],
    added: [],
    read: (third) => readOrder(entriesIn(third), ours, theirs),
  };
  return {
    pieces: isOrdered && crosses(linksBetween([...ours.keys()], theirs)) ? [...pieces, order] : pieces,
    apply(some) {
      const items = itemsWith(
        some.flatMap(({ gaps }) => gaps),
        some.includes(order),
        ours,
        theirs,
      );
      return mergeScalarLists(destination, withItems(source, items), scope);
    },
  };
}

/** The copies of one entry are one piece, since nothing tells them apart. */
function surplusOf(entries: Entries, other: Entries): Surplus[] {
  const found = new Map<string, Surplus>();
  for (const [key, { slot, index, identity, copy }] of entries) {
    if (other.has(key)) continue;
    const { copies = [], shared = copy > 0 && !found.has(identity) ? entryKey(identity, copy - 1) : undefined } =
      found.get(identity) ?? {};
    found.set(identity, {
      copies: [...copies, { key, index }],
      shared,
      beyond: entryKey(identity, copy + 1),
      text: textAt(slot.value) ?? '',
    });
  }
  return [...found.values()];
}

function readEntry(
  third: Entries,
  old: Surplus | undefined,
  fresh: Surplus | undefined,
  areVersions: VersionTest,
): Reading {
  const [ofOld, ofFresh] = [old, fresh].map((surplus) => surplus && copiesIn(third, surplus));
  if (ofOld === 'all') return 'before';
  if (ofFresh === 'all') return 'after';
  if (old && fresh) {
    const texts = [...third.values()].map(({ slot }) => textAt(slot.value) ?? '');
    return `other ${texts.filter((text) => areVersions(text, old.text)).join()}`;
  }
  if ((ofOld ?? ofFresh) !== 'none') return `other ${ofOld ?? ofFresh}`;
  return old ? 'after' : 'before';
}

/** How many of the surplus copies a list has. */
function copiesIn(list: Entries, { copies, shared, beyond }: Surplus): 'fewer' | 'none' | number | 'all' | 'more' {
  if (shared !== undefined && !list.has(shared)) return 'fewer';
  if (list.has(beyond)) return 'more';
  const count = copies.filter(({ key }) => list.has(key)).length;
  if (count === copies.length) return 'all';
  return count === 0 ? 'none' : count;
}

function gapsOf(old: Surplus | undefined, fresh: Surplus | undefined): Gap[] {
  return [
    ...(old?.copies ?? []).map((copy) => gapOf(copy, undefined)),
    ...(fresh?.copies ?? []).map((copy) => gapOf(undefined, copy)),
  ];
}

function gapOf(old: { index: number } | undefined, fresh: { index: number } | undefined): Gap {
  const [aFrom, bFrom] = [old?.index ?? 0, fresh?.index ?? 0];
  return { aFrom, aTo: old ? aFrom + 1 : 0, bFrom, bTo: fresh ? bFrom + 1 : 0 };
}

function readOrder(third: Entries, ours: Entries, theirs: Entries): Reading {
  const keys = [...third.keys()].filter((key) => ours.has(key) && theirs.has(key));
  if (!crosses(linksBetween(keys, ours))) return 'before';
  return crosses(linksBetween(keys, theirs)) ? `other ${keys.join()}` : 'after';
}

/** The destination's items less those that the gaps remove. Each that they add follows the entry that precedes it in the source. */
function itemsWith(gaps: Gap[], reorders: boolean, ours: Entries, theirs: Entries): Slot[] {
  const removed = new Set(gaps.flatMap(({ aFrom, aTo }) => (aFrom < aTo ? [aFrom] : [])));
  const added = new Set(gaps.flatMap(({ bFrom, bTo }) => (bFrom < bTo ? [bFrom] : [])));
  const replacements = gaps.filter(({ aFrom, aTo, bFrom, bTo }) => aFrom < aTo && bFrom < bTo);
  const replaced = new Map(replacements.map(({ aFrom, bFrom }) => [bFrom, aFrom]));
  const insertions = new Insertions<number, Slot>();
  for (const [key, { slot, index }] of theirs) {
    const place = ours.get(key)?.index ?? replaced.get(index);
    if (place !== undefined) insertions.pass(place);
    if (added.has(index)) insertions.insert(slot);
  }
  const kept = [...ours.values()].map(({ slot, index }) => [index, removed.has(index) ? undefined : slot] as const);
  return insertions.into(new Map(reorders ? inSourceOrder(kept, linksBetween([...ours.keys()], theirs)) : kept));
}
