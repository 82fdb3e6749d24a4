import { opened } from '../formats/open.ts';
import { withEntries, withItems, withValue, type Node, type Scalar, type Slot } from '../formats/tree.ts';
import { Cursor, type PathRule } from './cursor.ts';
import { findIdentity, itemSegment } from './items.ts';
import type { Segment } from './path.ts';
import { Scope } from './scope.ts';

/** A value, and where it stands. */
export interface Visit {
  node: Node;
  scope: Scope;
  /** Its entry, item or document, where that is known. */
  slot?: Slot;
  /** The mapping, list or string that holds it, where that is known. */
  holder?: Visit;
}

/** Where a walk starts. */
export function visitOf(top: Slot | Node, scope = Scope.TOP): Visit {
  return 'kind' in top ? { node: top, scope } : { node: top.value, scope, slot: top };
}

/** The entries or items of a value. Those of a string are the keys that are written inside it. */
export function childrenOf(holder: Visit): (Visit & { slot: Slot })[] {
  const { scope } = holder;
  const node = opened(holder.node);
  if (node.kind === 'scalar') return [];
  if (node.kind === 'map') {
    return [...node.entries].map(([key, slot]) => ({ node: slot.value, scope: scope.key(key), slot, holder }));
  }
  const keys = findIdentity(node.items, [], scope);
  return node.items.map((slot, at) => ({
    node: slot.value,
    scope: scope.item(at, [slot.value], itemSegment(slot.value, at, keys), node.items),
    slot,
    holder,
  }));
}

/**
 * A value and all that it holds, in the order of the text.
 * @param enters whether to look inside a value. One that is not entered is still listed.
 */
export function* walk(top: Visit, enters: (visit: Visit) => boolean = () => true): Generator<Visit> {
  const waiting = [top];
  for (let visit = waiting.pop(); visit; visit = waiting.pop()) {
    yield visit;
    if (enters(visit)) for (const child of childrenOf(visit).reverse()) waiting.push(child);
  }
}

/** Pass this to `walk` to take each string as one value, whatever keys it holds. */
export function isCollection({ node }: Visit): boolean {
  return node.kind !== 'scalar';
}

/** The scalars within a value. A string that holds keys gives the scalars under those, unless `enters` refuses it. */
export function scalarsIn(top: Visit, enters: (visit: Visit) => boolean = () => true): (Visit & { node: Scalar })[] {
  return [...walk(top, enters)].filter(
    (visit): visit is Visit & { node: Scalar } =>
      visit.node.kind === 'scalar' && (opened(visit.node) === visit.node || !enters(visit)),
  );
}

/** Each value that a rule's path names, with those rules. */
export function* matchesIn<Rule extends PathRule>(top: Visit, cursor: Cursor<Rule>): Generator<[Visit, Rule[]]> {
  if (cursor.here.length > 0) yield [top, cursor.here];
  for (const [at, child] of (cursor.leadsTo() ? childrenOf(top) : []).entries()) {
    const { name } = child.scope;
    yield* matchesIn(child, name === undefined ? cursor.item(at, child.node) : cursor.key(name));
  }
}

/** The values that a path names in a document. */
export function select(document: Node, path: Segment[]): Node[] {
  return [...matchesIn(visitOf(document), Cursor.start([{ path }]))].map(([{ node }]) => node);
}

/** A tree with `change` applied to each slot, the innermost first. A string is one value here, whatever it holds. */
export function revised<T extends Slot>(slot: T, change: <S extends Slot>(slot: S) => S): T {
  const { value } = slot;
  if (value.kind === 'scalar') return change(slot);
  const inner = <S extends Slot>(child: S) => revised(child, change);
  const rebuilt =
    value.kind === 'list'
      ? withItems(value, value.items.map(inner))
      : withEntries(value, [...value.entries.values()].map(inner));
  return change(withValue(slot, rebuilt));
}
