import { identical } from '../../formats/equal.ts';
import { opened } from '../../formats/open.ts';
import type { Node, Scalar, Slot } from '../../formats/tree.ts';
import { sameQuantity } from '../../meaning/kubernetes/quantity.ts';
import type { Scope } from '../../paths/scope.ts';
import { align, crosses } from './align.ts';
import { partnersIn } from '../../lists/sequence.ts';

/**
 * Whether two values mean the same where they stand: `500m` and `0.5` as a CPU limit, say, or named items in
 * another order. Parts under `skipPath` are compared like any other.
 */
export function equivalent(a: Node | undefined, b: Node | undefined, scope: Scope): boolean {
  if (identical(a, b)) return true;
  if (!a || !b || a.tag !== b.tag) return false;
  if (a.kind === 'scalar' && b.kind === 'scalar') {
    const [x, y] = [opened(a), opened(b)];
    return x !== a && y !== b ? equivalent(x, y, scope) : scalarsAgree(a, b, scope);
  }
  if (a.kind === 'map' && b.kind === 'map') {
    if (a.entries.size !== b.entries.size) return false;
    return [...a.entries].every(([key, entry]) => equivalent(entry.value, b.entries.get(key)?.value, scope.key(key)));
  }
  return a.kind === 'list' && b.kind === 'list' && listsAgree(a.items, b.items, scope);
}

function listsAgree(a: Slot[], b: Slot[], scope: Scope): boolean {
  if (a.length !== b.length) return false;
  const itemsAgree = ({ value }: Slot, other: Slot | undefined, at: number) =>
    equivalent(value, other?.value, scope.item(at, [value, other?.value]));
  if (a.every((item, at) => itemsAgree(item, b[at], at))) return true;
  const { links, ordered } = align(a, b, scope);
  if (links.length !== a.length || (ordered && crosses(links))) return false;
  const partners = partnersIn(b, links);
  return a.every((item, at) => itemsAgree(item, partners.get(at), at));
}

function scalarsAgree(a: Scalar, b: Scalar, scope: Scope): boolean {
  if (scope.has('quoted') && a.text === b.text && a.type !== 'null' && b.type !== 'null') return true;
  const parent = scope.parent?.name;
  return (parent === 'limits' || parent === 'requests') && sameQuantity(a, b);
}
