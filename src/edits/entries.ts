import { crosses, isScalarList } from '../delta/match/align.ts';
import { entryText } from '../delta/merge/scalar-list.ts';
import { textAt, type Node, type Sequence, type Slot } from '../formats/tree.ts';
import { remembering } from '../lists/remembered.ts';
import { crossingLinks, longestRun, type Gap, type Link } from '../lists/sequence.ts';
import { dependsOnOrder } from '../meaning/kubernetes/order.ts';
import type { Scope } from '../paths/scope.ts';
import type { EntryEdit, OrderEdit, Reading } from './edit.ts';

/** A list's entries by their text. A repeated text is numbered, so that each entry has a key of its own. */
export type Entries = Map<string, { slot: Slot; index: number }>;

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
  const read = (node: Node | undefined) => {
    const entries = entriesOf(node, scope);
    return { entries, misplaced: ordered ? misplacedIn(entries, before, after) : new Set<string>() };
  };
  // Every edit of the list reads the same few versions of it.
  const [absent, present] = [read(undefined), remembering<Node, ReturnType<typeof read>>(read)];
  const versionOf = (node: Node | undefined) => (node ? present(node) : absent);
  const removals = [...before]
    .filter(([key]) => !after.has(key))
    .map(([key, { slot, index }]): EntryEdit => ({
      ...entryEdit(scope),
      gap: { ...NO_GAP, aFrom: index, aTo: index + 1 },
      before: slot,
      removed: [textAt(slot.value) ?? ''],
      read: (third) => (versionOf(third).entries.has(key) ? 'before' : 'after'),
    }));
  const additions = [...after]
    .filter(([key]) => !before.has(key))
    .map(([key, { slot, index }]): EntryEdit => ({
      ...entryEdit(scope),
      gap: { ...NO_GAP, bFrom: index, bTo: index + 1 },
      after: slot,
      added: [textAt(slot.value) ?? ''],
      read(third) {
        const { entries, misplaced } = versionOf(third);
        if (!entries.has(key)) return 'before';
        return misplaced.has(key) ? 'partly after' : 'after';
      },
    }));
  const reorder: OrderEdit = {
    kind: 'order',
    scope,
    gap: NO_GAP,
    removed: [],
    added: [],
    read: (third) => readOrder(versionOf(third).entries, before, after),
  };
  return [...removals, ...additions, ...(ordered && crosses(linksBetween([...before.keys()], after)) ? [reorder] : [])];
}

const NO_GAP: Gap = { aFrom: 0, aTo: 0, bFrom: 0, bTo: 0 };

function entryEdit(scope: Scope) {
  return { kind: 'entry' as const, scope, before: undefined, after: undefined, removed: [], added: [] };
}

export function entriesOf(list: Node | undefined, scope: Scope): Entries {
  const entries: Entries = new Map();
  const counts = new Map<string, number>();
  for (const [index, slot] of (list?.kind === 'list' ? list.items : []).entries()) {
    const text = entryText(slot, index, scope);
    const count = counts.get(text) ?? 0;
    counts.set(text, count + 1);
    entries.set(`${count} ${text}`, { slot, index });
  }
  return entries;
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
  return new Set([...crossingLinks(judged)].map(([at]) => keys[at]!));
}

function readOrder(third: Entries, before: Entries, after: Entries): Reading {
  const old = [...before.keys()].filter((key) => after.has(key));
  const now = [...after.keys()].filter((key) => before.has(key));
  // A version that lacks an entry has no say in where that entry goes.
  const lacksSome = now.some((key, at) => key !== old[at] && !third.has(key));
  if (!crosses(linksBetween(old, third))) return lacksSome ? 'partly before' : 'before';
  if (!crosses(linksBetween(now, third))) return lacksSome ? 'partly after' : 'after';
  return `other ${[...third.keys()].filter((key) => before.has(key) && after.has(key)).join()}`;
}
