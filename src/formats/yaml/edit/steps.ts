import { identical } from '../../equal.ts';
import { nextLine } from '../../source.ts';
import {
  original,
  withEntries,
  withItems,
  withValue,
  type Entry,
  type Mapping,
  type Node,
  type Sequence,
  type Slot,
} from '../../tree.ts';
import { inheritedEntries, mergedSlots } from '../merge-keys.ts';
import type { Anchors } from './anchors.ts';

/** One slot of the output: an old one with the value it must get, or a new one. */
export type OutputSlot = { old: Slot; value: Node; comment?: string } | { old?: undefined; added: Slot };

/**
 * The slots that turn `old` into `target`, in output order; old slots not named are removed.
 * Each step must be written before the next is asked for, because it may redefine an anchor.
 */
export function stepsFor(old: Mapping | Sequence, target: Node, anchors: Anchors): Iterable<OutputSlot> {
  return old.kind === 'map'
    ? mappingSteps(old, target as Mapping, anchors)
    : listSteps(old.items, (target as Sequence).items);
}

export function listSteps(old: Slot[], target: Slot[]): OutputSlot[] {
  const own = new Set(old);
  return target.map((slot) =>
    own.delete(original(slot)) ? { old: original(slot), value: slot.value, comment: slot.comment } : { added: slot },
  );
}

function* mappingSteps(old: Mapping, target: Mapping, anchors: Anchors): Iterable<OutputSlot> {
  const written = target.written === old.written ? (target.order ?? old.written) : old.written;
  const lastMerge = written.findLastIndex((entry) => entry.merge);
  const additions = additionsByPosition(written, lastMerge, target);
  const inherited = new Map<string, Entry>();
  const additionsAfter = (position: number) =>
    (additions.get(position) ?? [])
      .filter((entry) => !identical(inherited.get(entry.key.text)?.value, entry.value))
      .map((added) => ({ added }));

  if (additions.has(-1)) yield* additionsAfter(-1);
  for (const [position, entry] of written.entries()) {
    if (entry.merge) {
      const kept = usableMerges(entry, old, target, anchors);
      for (const [key, merged] of inheritedEntries(kept.map((slot) => slot.value as Mapping))) {
        inherited.set(key, merged);
      }
      if (kept[0]) {
        yield { old: entry, value: entry.value.kind === 'list' ? withItems(entry.value, kept) : kept[0].value };
      }
    } else {
      const wanted = target.entries.get(entry.key.text);
      const shadowed = old.entries.get(entry.key.text) !== entry;
      // An override whose new value equals the inherited one is removed, unless something else would be lost with it.
      const inheritsAgain =
        wanted &&
        identical(wanted.value, inherited.get(entry.key.text)?.value) &&
        !identical(wanted.value, entry.value) &&
        position > lastMerge &&
        isSafeToRemove(entry, written);
      if (wanted && !inheritsAgain) {
        yield shadowed
          ? { old: entry, value: entry.value }
          : { old: entry, value: wanted.value, comment: wanted.comment };
      }
    }
    if (additions.has(position)) yield* additionsAfter(position);
  }
}

/** Whether the entry has no comment or anchor, and hides no duplicate of its key. */
function isSafeToRemove(entry: Entry, siblings: Entry[]): boolean {
  const isAlone = siblings.filter(({ key }) => key.text === entry.key.text).length === 1;
  return isAlone && !/[#&]/.test(entry.source.text.slice(entry.previous, nextLine(entry.source.text, entry.end)));
}

/**
 * The target's entries that the text does not hold yet, by the position of the written entry that they follow.
 * They all go below the last `<<`, because Helm lets a merge override the keys above it.
 */
function additionsByPosition(written: Entry[], lastMerge: number, target: Mapping): Map<number, Entry[]> {
  const positions = new Map<string, number>();
  written.forEach(({ merge, key }, position) => {
    if (!merge) positions.set(key.text, position);
  });
  const additions = new Map<number, Entry[]>();
  let after = lastMerge;
  for (const [key, entry] of target.entries) {
    const position = positions.get(key);
    if (position !== undefined) after = Math.max(position, lastMerge);
    else if (!additions.get(after)?.push(entry)) additions.set(after, [entry]);
  }
  return additions;
}

/** The mappings of a `<<` that can stay, each with the value it will have. */
function usableMerges(merge: Entry, old: Mapping, target: Mapping, anchors: Anchors): Slot[] {
  return mergedSlots(merge).flatMap((slot) => {
    const value =
      slot.alias === undefined
        ? editedInPlace(slot.value as Mapping, old, target)
        : anchors.mergeable(slot.alias, target);
    return value ? [withValue(slot, value)] : [];
  });
}

/** A mapping written directly under `<<` takes the changes to the keys that it supplies. */
function editedInPlace(merged: Mapping, old: Mapping, target: Mapping): Mapping {
  const entries = [...merged.entries].flatMap(([key, entry]) => {
    const wanted = target.entries.get(key);
    return wanted ? [old.entries.get(key) === entry ? withValue(entry, wanted.value) : entry] : [];
  });
  return withEntries(merged, entries);
}
