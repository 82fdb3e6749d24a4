import { fingerprint } from '../../formats/equal.ts';
import { textAt, withItems, type Sequence, type Slot } from '../../formats/tree.ts';
import { commonOrder, rangesBetween } from '../../lists/sequence.ts';
import { environmentWords } from '../../meaning/environments.ts';
import type { Scope } from '../../paths/scope.ts';

// `skipPath` can name an entry of a list of scalars by its position, as `args[1]`, or by its value, as `args[^=--env]`.

function isSkippedEntry(list: Sequence, at: number, scope: Scope): boolean {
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

/** Whether a skipped position holds another entry on each side, so that keeping it would drop or let in a neighbour. */
export function hasShiftedSkip(old: Sequence, wanted: Sequence, scope: Scope): boolean {
  const nameOf = ({ value }: Slot) => (textAt(value) ?? '').replace(/=.*/s, '=');
  const [ours, theirs] = [old.items.map(nameOf), wanted.items.map(nameOf)];
  const isSkipped = (at: number) => isSkippedPosition(old, at, scope);
  const standsElsewhere = (name: string | undefined, names: string[], others: string[]) =>
    names.some((other, at) => other === name && others[at] !== name && !isSkipped(at));
  const arriving = theirs.filter((name, at) => !isSkipped(at) && !ours.includes(name));
  const isShifted = (at: number) =>
    standsElsewhere(ours[at], theirs, ours) ||
    standsElsewhere(theirs[at], ours, theirs) ||
    (ours.length !== theirs.length && ours.slice(0, at).join('\0') !== theirs.slice(0, at).join('\0')) ||
    arriving.some((name) => likeness(ours[at], name) > likeness(ours[at], theirs[at]));
  const positions = [...(ours.length > theirs.length ? ours : theirs).keys()];
  return positions.some((at) => isSkipped(at) && ours[at] !== theirs[at] && isShifted(at));
}

/**
 * How likely an entry of the source is to be its counterpart of one of the destination's own, as `uat.shop.example`
 * is of `shop.example`: by the words that they share, and a little more if it names an environment.
 */
function likeness(ours = '', theirs = ''): number {
  const known = environmentWords([]);
  const wordsIn = (text: string): string[] => text.toLowerCase().match(/[a-z]+|\d+/g) ?? [];
  const [a = [], b = []] = [ours, theirs].map((text) => wordsIn(text).filter((word) => !known.has(word)));
  const shared = (2 * a.filter((word) => b.includes(word)).length) / (a.length + b.length || 1);
  return ours === '' ? 0 : shared + (b.length < wordsIn(theirs).length ? 0.1 : 0);
}
