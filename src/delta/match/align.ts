import { identical } from '../../formats/equal.ts';
import type { Node, Slot } from '../../formats/tree.ts';
import { dependsOnOrder } from '../../meaning/kubernetes/order.ts';
import { findIdentity, identities } from '../../paths/items.ts';
import { withoutSkipped, type Scope } from '../../paths/scope.ts';
import { uniqueLinks, type Link } from '../../lists/sequence.ts';
import { linkBySimilarity } from './similarity.ts';

export interface Alignment {
  /** Sorted by the first list's index. */
  links: Link[];
  /** The fields that identify an item, if any do. */
  keys: string[] | undefined;
  /** Whether a change of order alone is a difference. */
  ordered: boolean;
}

/** Works out which items of two lists are the same item. */
export function align(a: Slot[], b: Slot[], scope: Scope): Alignment {
  const keys = findIdentity(a, b, scope);
  const ordered = dependsOnOrder([a, b], scope) || (!keys && !scope.has('unordered'));
  if (keys) return { links: uniqueLinks(identities(a, keys), identities(b, keys)), keys, ordered };
  if (a.length === b.length && a.every(({ value }, at) => identical(value, b[at]?.value))) {
    return { links: a.map((_, at) => [at, at]), keys, ordered };
  }
  const comparable = (items: Slot[]) =>
    items.map(({ value }, at) => withoutSkipped(value, scope.item(at, [value])) ?? value);
  return { links: linkBySimilarity(comparable(a), comparable(b), ordered), keys, ordered };
}

export function isScalarList(...lists: (Node | undefined)[]): boolean {
  return lists.every((list) => list?.kind !== 'list' || list.items.every((item) => item.value.kind === 'scalar'));
}

/** Whether the linked items stand in a different order in the two lists. */
export function crosses(links: Link[]): boolean {
  let previous = -1;
  for (const [, j] of links) {
    if (j < previous) return true;
    previous = j;
  }
  return false;
}
