import { identical } from '../../formats/equal.ts';
import type { Node, Slot } from '../../formats/tree.ts';
import { remembered } from '../../lists/remembered.ts';
import { uniqueLinks, type Link } from '../../lists/sequence.ts';
import { dependsOnOrder } from '../../meaning/kubernetes/order.ts';
import { findIdentity, identities } from '../../paths/items.ts';
import { ScopedCache, type Scope } from '../../paths/scope.ts';
import { ItemList } from './item-list.ts';
import { linkBySimilarity } from './similarity.ts';

export interface Alignment {
  /** Sorted by the first list's index. */
  links: Link[];
  /** The fields that identify an item, if any do. */
  keys: string[] | undefined;
  /** Whether a change of order alone is a difference. */
  ordered: boolean;
}

const known = new ScopedCache<Slot[], WeakMap<Slot[], Alignment>>();

/** Works out which items of two lists are the same item. Where no field says so, that is a guess. */
export function align(a: Slot[], b: Slot[], scope: Scope): Alignment {
  return remembered(
    known.get(a, scope, () => new WeakMap()),
    b,
    () => alignAnew(a, b, scope),
  );
}

function alignAnew(a: Slot[], b: Slot[], scope: Scope): Alignment {
  const keys = findIdentity(a, b, scope);
  const ordered = dependsOnOrder([a, b], scope) || (!keys && !scope.has('unordered'));
  if (keys) return { links: uniqueLinks(identities(a, keys), identities(b, keys)), keys, ordered };
  if (a.length === b.length && a.every(({ value }, at) => identical(value, b[at]?.value))) {
    return { links: a.map((_, at) => [at, at]), keys, ordered };
  }
  const [ours, theirs] = [ItemList.of(a, scope), ItemList.of(b, scope)];
  const signed = ours.signatures.flatMap((signature, i): Link[] => {
    const j = theirs.indexOf(signature);
    return j === undefined ? [] : [[i, j]];
  });
  return { links: linkBySimilarity(ours.nodes, theirs.nodes, ordered, signed), keys, ordered };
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
