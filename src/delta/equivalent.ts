import { identical } from '../yaml/equal.ts';
import type { Node, Scalar } from '../yaml/tree.ts';
import { align, crosses } from './align.ts';
import { sameQuantity } from './quantity.ts';
import type { Scope } from './scope.ts';

/** Whether two values differ by noise at most. Skipped parts count. */
export function equivalent(a: Node | undefined, b: Node | undefined, scope: Scope): boolean {
  if (identical(a, b)) return true;
  if (!a || !b || a.tag !== b.tag) return false;
  if (a.kind === 'scalar' && b.kind === 'scalar') return scalarsAgree(a, b, scope);
  if (a.kind === 'map' && b.kind === 'map') {
    if (a.entries.size !== b.entries.size) return false;
    return [...a.entries].every(([key, entry]) => equivalent(entry.value, b.entries.get(key)?.value, scope.key(key)));
  }
  if (a.kind !== 'list' || b.kind !== 'list' || a.items.length !== b.items.length) return false;
  const itemsAgree = ([i, j]: [number, number]) => {
    const [x, y] = [a.items[i]!.value, b.items[j]!.value];
    return equivalent(x, y, scope.item(i, [x, y]));
  };
  if (a.items.every((_, at) => itemsAgree([at, at]))) return true;
  const { links, ordered } = align(a.items, b.items, scope);
  return links.length === a.items.length && !(ordered && crosses(links)) && links.every(itemsAgree);
}

function scalarsAgree(a: Scalar, b: Scalar, scope: Scope): boolean {
  if (scope.has('quoted') && a.text === b.text && a.type !== 'null' && b.type !== 'null') return true;
  const parent = scope.parent?.name;
  return (parent === 'limits' || parent === 'requests') && sameQuantity(a, b);
}
