import type { Node, Slot } from '../../formats/tree.ts';
import type { Link } from '../../lists/sequence.ts';
import { itemSegment } from '../../paths/items.ts';
import type { Scope } from '../../paths/scope.ts';
import { align } from './align.ts';

/** One item or document before and after. `either` is the newer one that exists, and `index` its place. */
interface BeforeAndAfter {
  from: Slot | undefined;
  to: Slot | undefined;
  either: Slot;
  index: number;
}

export function couples(before: Slot[], after: Slot[], links: Link[]): BeforeAndAfter[] {
  const [earlier, staying] = [new Map(links.map(([i, j]) => [j, before[i]])), new Set(links.map(([i]) => i))];
  const old = before.map((from, index) => ({ from, to: undefined, either: from, index }));
  return [
    ...after.map((to, index) => ({ from: earlier.get(index), to, either: to, index })),
    ...old.filter(({ index }) => !staying.has(index)),
  ];
}

type ChildCouple = Omit<BeforeAndAfter, 'either'> & { scope: Scope };

/** The entries of two versions of a mapping, side by side. */
export function entryCouples(old: Node | undefined, value: Node | undefined, scope: Scope): ChildCouple[] {
  const [before, after] = [old, value].map((node) => (node?.kind === 'map' ? node.entries : undefined));
  const keys = new Set([...(after?.keys() ?? []), ...(before?.keys() ?? [])]);
  return [...keys].map((key, index) => ({ from: before?.get(key), to: after?.get(key), index, scope: scope.key(key) }));
}

/** The items of two versions of a list. If one goes and one comes, they are taken for a rename, so that it escapes no rule. */
export function itemCouples(old: Node | undefined, value: Node | undefined, scope: Scope): ChildCouple[] {
  const [before = [], after = []] = [old, value].map((node) => (node?.kind === 'list' ? node.items : []));
  const { links, keys } = align(before, after, scope);
  const isRename = keys && before.length === after.length && links.length === after.length - 1;
  const unlinked = (side: 0 | 1) => {
    const linked = new Set(links.map((link) => link[side]));
    return after.findIndex((_, at) => !linked.has(at));
  };
  return couples(before, after, isRename ? [...links, [unlinked(0), unlinked(1)]] : links).map((couple) => {
    const { from, to, either, index } = couple;
    return { ...couple, scope: scope.item(index, [from?.value, to?.value], itemSegment(either.value, index, keys)) };
  });
}
