import { fingerprint } from '../../formats/equal.ts';
import { textAt, withItems, type Sequence, type Slot } from '../../formats/tree.ts';
import type { Scope } from '../../paths/scope.ts';
import type { Hazard } from '../hazards.ts';
import { commonOrder, rangesBetween } from '../match/sequence.ts';

// `skipPath` can name an entry of a list of scalars by its position, as `args[1]`, or by its value, as `args[^=--env]`.

export function isSkippedEntry(list: Sequence, at: number, scope: Scope): boolean {
  return scope.skipsBelow && scope.item(at, [list.items[at]?.value]).skipped;
}

/** A filter on values matches no list, so only a rule that names the position can skip one here. */
export function isSkippedPosition(list: Sequence, at: number, scope: Scope): boolean {
  return scope.skipsBelow && scope.item(at, [list]).skipped;
}

/** The source's entries without its skipped ones, and with the destination's. */
export function withOwnEntries(wanted: Sequence, old: Sequence, scope: Scope): Slot[] {
  if (!scope.skipsBelow) return wanted.items;
  const byPosition = [
    ...wanted.items.flatMap((item, at) =>
      isSkippedPosition(wanted, at, scope) ? old.items.slice(at, at + 1) : [item],
    ),
    ...old.items.filter((_, at) => at >= wanted.items.length && isSkippedPosition(old, at, scope)),
  ];
  return withOwnValues(withItems(wanted, byPosition), old, scope);
}

/** Each of the destination's own entries stays between the neighbours that both lists have. */
function withOwnValues(wanted: Sequence, old: Sequence, scope: Scope): Slot[] {
  const ownIn = (list: Sequence) =>
    new Set(list.items.filter((_, at) => isSkippedEntry(list, at, scope) && !isSkippedPosition(list, at, scope)));
  const [ours, theirs] = [ownIn(old), ownIn(wanted)];
  if (ours.size + theirs.size === 0) return wanted.items;
  const textsOf = ({ items }: Sequence, own: Set<Slot>, mark: string) =>
    items.map((item) => (own.has(item) ? mark : fingerprint(item.value)));
  const links = commonOrder(textsOf(old, ours, 'ours'), textsOf(wanted, theirs, 'theirs'));
  let copied = 0;
  const parts = rangesBetween(links, old.items.length, wanted.items.length).map(({ aFrom, aTo, bFrom, bTo }) => {
    const own = old.items.slice(aFrom, aTo).filter((item) => ours.has(item));
    const placed = wanted.items.slice(bFrom, bTo).flatMap((item) => (theirs.has(item) ? own.splice(0, 1) : [item]));
    const shared = wanted.items.slice(copied, bFrom);
    copied = bTo;
    return [...shared, ...placed, ...own];
  });
  return [...parts.flat(), ...wanted.items.slice(copied)];
}

/** Set if a skipped position holds another entry on each side, so that keeping it would drop or repeat a neighbour. */
export function shiftedSkip(old: Sequence, wanted: Sequence, scope: Scope): Hazard | undefined {
  if (!scope.skipsBelow) return undefined;
  const nameOf = ({ value }: Slot) => (textAt(value) ?? '').replace(/=.*/s, '=');
  const [ours, theirs] = [old.items.map(nameOf), wanted.items.map(nameOf)];
  const standsElsewhere = (name: string | undefined, names: string[], others: string[]) =>
    names.some((other, at) => other === name && others[at] !== name && !isSkippedPosition(old, at, scope));
  const isShifted = (at: number) =>
    isSkippedPosition(old, at, scope) &&
    ours[at] !== theirs[at] &&
    (standsElsewhere(ours[at], theirs, ours) ||
      standsElsewhere(theirs[at], ours, theirs) ||
      (ours.length !== theirs.length && ours.slice(0, at).join('\0') !== theirs.slice(0, at).join('\0')));
  if (![...(ours.length > theirs.length ? ours : theirs).keys()].some(isShifted)) return undefined;
  return {
    kept: 'own',
    note: 'the entry that skipPath names by position has moved; name it by value, as in args[^=--env]',
  };
}
