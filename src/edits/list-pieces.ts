import { crosses, dependsOnOrder } from '../delta/align.ts';
import { Insertions, inSourceOrder } from '../delta/insertions.ts';
import { mergeScalarLists } from '../delta/scalar-list.ts';
import type { Scope } from '../delta/scope.ts';
import { commonOrder, rangesBetween, type Gap } from '../delta/sequence.ts';
import { textAt, withItems, type Node, type Sequence, type Slot } from '../yaml/tree.ts';
import { rememberingLast, type Reading } from './edit.ts';
import { entriesOf, linksBetween, type Entries } from './entries.ts';
import type { Division, Piece } from './pieces.ts';

/** An entry that only one of the two lists has. */
interface Lone {
  key: string;
  index: number;
  text: string;
}

/**
 * Divides the difference between two lists of scalars: a piece for each entry that only one has, and one for their order.
 * @param areVersions whether two entries are versions of one thing, so that one takes the other's place
 */
export function divideList(
  destination: Sequence,
  source: Sequence,
  scope: Scope,
  areVersions: (a: string, b: string) => boolean,
): Division {
  const [ours, theirs] = [entriesOf(destination, scope), entriesOf(source, scope)];
  const entriesIn = rememberingLast((third: Node | undefined) => entriesOf(third, scope));
  const piece = (old: Lone | undefined, fresh: Lone | undefined, group: number): Piece => ({
    gap: gapOf(old, fresh),
    removed: old ? [old.text] : [],
    added: fresh ? [fresh.text] : [],
    group,
    read(third) {
      const entries = entriesIn(third);
      if (old && entries.has(old.key)) return 'before';
      if (fresh && entries.has(fresh.key)) return 'after';
      if (!old || !fresh) return old ? 'after' : 'before';
      const texts = [...entries.values()].map(({ slot }) => textAt(slot.value) ?? '');
      return `other ${texts.filter((text) => areVersions(text, old.text)).join()}`;
    },
  });

  const [onlyOurs, onlyTheirs] = [loneEntries(ours, theirs), loneEntries(theirs, ours)];
  const gaps = rangesBetween(commonOrder([...ours.keys()], [...theirs.keys()]), ours.size, theirs.size);
  let group = 0;
  const pieces = gaps.flatMap(({ aFrom, aTo, bFrom, bTo }) => {
    const removed = onlyOurs.filter(({ index }) => index >= aFrom && index < aTo);
    const added = new Set(onlyTheirs.filter(({ index }) => index >= bFrom && index < bTo));
    group++;
    const changed = removed.map((old) => {
      const successor = [...added].find(({ text }) => areVersions(old.text, text));
      if (successor) added.delete(successor);
      return piece(old, successor, successor ? -1 - old.index : group);
    });
    return [...changed, ...[...added].map((fresh) => piece(undefined, fresh, group))];
  });

  const isOrdered = !scope.has('unordered') || dependsOnOrder([], scope);
  const order: Piece = {
    gap: gapOf(undefined, undefined),
    removed: [],
    added: [],
    group: group + 1,
    read: (third) => readOrder(entriesIn(third), ours, theirs),
  };
  return {
    pieces: isOrdered && crosses(linksBetween([...ours.keys()], theirs)) ? [...pieces, order] : pieces,
    apply(some) {
      const items = itemsWith(
        some.map(({ gap }) => gap),
        some.includes(order),
        ours,
        theirs,
      );
      return mergeScalarLists(destination, withItems(source, items), scope);
    },
  };
}

function loneEntries(entries: Entries, other: Entries): Lone[] {
  return [...entries].flatMap(([key, { slot, index }]) =>
    other.has(key) ? [] : [{ key, index, text: textAt(slot.value) ?? '' }],
  );
}

function gapOf(old: Lone | undefined, fresh: Lone | undefined): Gap {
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
