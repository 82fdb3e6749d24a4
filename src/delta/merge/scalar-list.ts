import { fingerprint } from '../../formats/equal.ts';
import { textAt, withItems, type Node, type Sequence, type Slot } from '../../formats/tree.ts';
import { isCiphertext } from '../../meaning/ciphertext.ts';
import { dependsOnOrder } from '../../meaning/kubernetes/order.ts';
import type { Scope } from '../../paths/scope.ts';
import {
  commonOrder,
  equalLinks,
  itemsBetween,
  linkedItems,
  partnersIn,
  zip,
  type Link,
} from '../../lists/sequence.ts';
import { commentsOf, taking } from './comments.ts';
import { Insertions } from '../../lists/insertions.ts';
import { withOwnEntries } from './skipped-entries.ts';

interface ListEntry {
  index: number;
  slot: Slot;
  /** The same for items that count as equal. */
  text: string;
}

/** A list of scalars changes as one value, but items that stay keep their slots, and so their comments. */
export function mergeScalarLists(old: Sequence, wanted: Sequence, scope: Scope): Sequence {
  const before = toItems(old.items, scope);
  const after = toItems(withOwnEntries(wanted, old, scope), scope);
  const unordered = scope.has('unordered') && !dependsOnOrder([], scope);
  const links = unordered ? equalLinks(indexed(before), indexed(after)) : commonOrder(texts(before), texts(after));
  if (links.length === before.length && before.length === after.length) return old;

  const kept = new Map<number, Slot>();
  const oldIndexes = new Map(links.map(([i, j]) => [j, i]));
  for (const [item] of linkedItems(links, before, after)) kept.set(item.index, item.slot);
  for (const [item, replacement] of unordered ? [] : replacements(links, before, after)) {
    const keepsComments =
      commentsOf(item.slot) + commentsOf(replacement.slot) === '' || areRelated(item, replacement, old);
    kept.set(
      item.index,
      keepsComments ? taking(item.slot, replacement.slot.value, replacement.slot) : replacement.slot,
    );
    oldIndexes.set(replacement.index, item.index);
  }

  const added = after.filter(({ index }) => !oldIndexes.has(index));
  const removed = before.filter(({ index }) => !kept.has(index));
  const moved = partnersIn(old.items, equalLinks(indexed(added), indexed(removed)));
  // An entry that both moves and takes a new value keeps its comments too.
  const gone = new Set(moved.values());
  const commented = removed.filter(({ slot }) => !gone.has(slot) && commentsOf(slot) !== '');
  for (const fresh of added.filter(({ index }) => commented.length > 0 && !moved.has(index))) {
    const at = commented.findIndex((item) => haveOneName(item, fresh));
    const [item] = at < 0 ? [] : commented.splice(at, 1);
    if (item) moved.set(fresh.index, taking(item.slot, fresh.slot.value, fresh.slot));
  }

  const insertions = new Insertions<number, Slot>();
  for (const { index, slot } of after) {
    const oldIndex = oldIndexes.get(index);
    if (oldIndex === undefined) insertions.insert(moved.get(index) ?? slot);
    else insertions.pass(oldIndex);
  }
  return withItems(old, insertions.into(new Map([...kept].sort(([i], [k]) => i - k))));
}

function toItems(slots: Slot[], scope: Scope): ListEntry[] {
  return slots.map((slot, index) => ({
    index,
    slot,
    text: isCiphertext(slot) ? 'ciphertext' : entryText(slot, index, scope),
  }));
}

/** A text that two entries of the list at `scope` share exactly when they count as equal. */
export function entryText({ value }: Slot, index: number, scope: Scope): string {
  const ignoresType = value.kind === 'scalar' && scope.item(index, [value]).has('quoted');
  return ignoresType ? value.text : fingerprint(value);
}

function texts(items: ListEntry[]): string[] {
  return items.map(({ text }) => text);
}

function indexed(items: ListEntry[]): [number, string][] {
  return items.map(({ index, text }) => [index, text]);
}

/** Whether one entry is another with a new value: it has the same name, or is the value of a flag. */
function areRelated(old: ListEntry, fresh: ListEntry, list: Sequence): boolean {
  const isFlag = (node: Node | undefined) => /^--?[a-z][\w.-]*$/i.test(textAt(node) ?? '');
  return haveOneName(old, fresh) || (isFlag(list.items[old.index - 1]?.value) && !isFlag(old.slot.value));
}

/** Such as the same flag, image or file in another version. */
function haveOneName(...items: [ListEntry, ListEntry]): boolean {
  const [a = '', b] = items.map(({ slot }) =>
    textAt(slot.value)
      ?.replace(/[=@].*|:(?!\/\/).*/s, '')
      .replace(/\d+/g, ''),
  );
  return /[a-z]/i.test(a) && a === b;
}

/** Where as many items are added as removed between two that stay, each is edited in place. Moved items do not count. */
function replacements(links: Link[], before: ListEntry[], after: ListEntry[]): [ListEntry, ListEntry][] {
  const [inBefore, inAfter] = [new Set(texts(before)), new Set(texts(after))];
  return itemsBetween(links, before, after).flatMap(([left, right]) => {
    const removed = left.filter(({ text }) => !inAfter.has(text));
    const added = right.filter(({ text }) => !inBefore.has(text));
    return removed.length === added.length ? zip(removed, added) : [];
  });
}
