import { crosses, isScalarList } from '../delta/match/align.ts';
import { longestRun, type Link } from '../delta/match/sequence.ts';
import { entryText } from '../delta/merge/scalar-list.ts';
import { textAt, type Node, type Sequence, type Slot } from '../formats/tree.ts';
import { dependsOnOrder } from '../meaning/kubernetes/order.ts';
import type { Scope } from '../paths/scope.ts';
import { rememberingLast, type EntryEdit, type OrderEdit, type Reading } from './edit.ts';

/** A list's entries by their text. A repeated text is numbered, so that each entry has a key of its own. */
export type Entries = Map<string, { slot: Slot; index: number; identity: string; copy: number }>;

/** Whether a value is a list of scalars whose entries each mean something alone. The words of a command line do not. */
export function hasSeparateEntries(node: Node | undefined, scope: Scope): node is Sequence {
  if (node?.kind !== 'list' || !isScalarList(node) || scope.name === 'args' || scope.name === 'command') return false;
  const words = node.items.map(({ value }) => textAt(value) ?? '');
  const isValueOfFlag = (word: string, at: number) =>
    !word.startsWith('-') && /^--?[a-z][\w.-]*$/i.test(words[at - 1] ?? '');
  return !words.some(isValueOfFlag);
}

/** The entries that one list of scalars gains and loses in becoming another, and any change of order. */
export function entryEdits(
  from: Sequence | undefined,
  to: Sequence | undefined,
  scope: Scope,
): (EntryEdit | OrderEdit)[] {
  const [before, after] = [entriesOf(from, scope), entriesOf(to, scope)];
  const ordered = !scope.has('unordered') || dependsOnOrder([], scope);
  const versionOf = rememberingLast((node: Node | undefined) => {
    const entries = entriesOf(node, scope);
    return { entries, misplaced: ordered ? misplacedIn(entries, before, after) : new Set<string>() };
  });
  const removal = (key: string, entry: Slot): EntryEdit => ({
    kind: 'entry',
    scope,
    entry,
    adds: false,
    read: (third) => (versionOf(third).entries.has(key) ? 'before' : 'after'),
  });
  const addition = (key: string, entry: Slot): EntryEdit => ({
    kind: 'entry',
    scope,
    entry,
    adds: true,
    read(third) {
      const { entries, misplaced } = versionOf(third);
      if (!entries.has(key)) return 'before';
      return misplaced.has(key) ? 'other place' : 'after';
    },
  });
  const reorder: OrderEdit = {
    kind: 'order',
    scope,
    read: (third) => readOrder(versionOf(third).entries, before, after),
  };
  return [
    ...[...before].flatMap(([key, { slot }]) => (after.has(key) ? [] : [removal(key, slot)])),
    ...[...after].flatMap(([key, { slot }]) => (before.has(key) ? [] : [addition(key, slot)])),
    ...(ordered && crosses(linksBetween([...before.keys()], after)) ? [reorder] : []),
  ];
}

export function entriesOf(list: Node | undefined, scope: Scope): Entries {
  const entries: Entries = new Map();
  const counts = new Map<string, number>();
  for (const [index, slot] of (list?.kind === 'list' ? list.items : []).entries()) {
    const text = entryText(slot, index, scope);
    const count = counts.get(text) ?? 0;
    counts.set(text, count + 1);
    entries.set(entryKey(text, count), { slot, index, identity: text, copy: count });
  }
  return entries;
}

export function entryKey(identity: string, copy: number): string {
  return `${copy} ${identity}`;
}

/** Links each key's position among `keys` to its position in `other`, where it has one. */
export function linksBetween(keys: string[], other: Entries): Link[] {
  return keys.flatMap((key, at): Link[] => {
    const found = other.get(key);
    return found ? [[at, found.index]] : [];
  });
}

/** The added entries that stand on the other side of some entry than they do in `third`. */
function misplacedIn(third: Entries, before: Entries, after: Entries): Set<string> {
  const keys = [...after.keys()];
  const links = linksBetween(keys, third);
  const isOld = ([at]: Link) => before.has(keys[at] ?? '');
  // Older entries may be out of order already. Only those that are in order say where a new one belongs.
  const inOrder = new Set(longestRun(links.filter(isOld)));
  const judged = links.filter((link) => !isOld(link) || inOrder.has(link));
  const crossing = new Set<number>();
  let highest = -1;
  for (const [at, index] of judged) {
    if (index < highest) crossing.add(at);
    highest = Math.max(highest, index);
  }
  let lowest = Infinity;
  for (const [at, index] of judged.toReversed()) {
    if (index > lowest) crossing.add(at);
    lowest = Math.min(lowest, index);
  }
  return new Set(keys.filter((_, at) => crossing.has(at)));
}

function readOrder(third: Entries, before: Entries, after: Entries): Reading {
  const old = [...before.keys()].filter((key) => after.has(key));
  const now = [...after.keys()].filter((key) => before.has(key));
  // A version that lacks an entry has no say in where that entry goes.
  if (now.some((key, at) => key !== old[at] && !third.has(key))) return 'other entries';
  if (!crosses(linksBetween(now, third))) return 'after';
  return crosses(linksBetween(old, third)) ? 'other order' : 'before';
}
