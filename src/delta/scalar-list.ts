import { fingerprint } from '../yaml/equal.ts';
import { withItems, withValue, type Sequence, type Slot } from '../yaml/tree.ts';
import { dependsOnOrder } from './align.ts';
import type { Scope } from './scope.ts';
import { commonOrder, equalLinks, gapsBetween, type Link } from './sequence.ts';
import { Insertions } from './insertions.ts';

/** A list of scalars changes as one value, but items that stay keep their slots, and so their comments. */
export function mergeScalarLists(old: Sequence, wanted: Sequence, scope: Scope): Sequence {
  const isOwn = (item: Slot, at: number) => scope.skipsBelow && scope.item(at, [item.value]).skipped;
  const items = [
    ...wanted.items.flatMap((item, at) => (isOwn(item, at) ? old.items.slice(at, at + 1) : [item])),
    ...old.items.filter((item, at) => at >= wanted.items.length && isOwn(item, at)),
  ];
  const unordered = scope.has('unordered') && !dependsOnOrder([], scope);
  const print = ({ value }: Slot, at: number) =>
    value.kind === 'scalar' && scope.item(at, [value]).has('quoted') ? value.text : fingerprint(value);
  const [a, b] = [old.items.map(print), items.map(print)];
  const links = unordered ? equalLinks([...a.entries()], [...b.entries()]) : commonOrder(a, b);
  if (links.length === a.length && a.length === b.length) return old;

  const kept = new Map(links.map(([i]) => [i, old.items[i]!]));
  const linked = new Map(links.map(([i, j]) => [j, i]));
  for (const [i, j] of unordered ? [] : replacements(links, a, b)) {
    kept.set(i, withValue(old.items[i]!, items[j]!.value));
    linked.set(j, i);
  }
  const [arriving, leaving] = [
    [...b.entries()].filter(([j]) => !linked.has(j)),
    [...a.entries()].filter(([i]) => !kept.has(i)),
  ];
  const moved = new Map(equalLinks(arriving, leaving));
  const insertions = new Insertions<number, Slot>();
  for (const [j, item] of items.entries()) {
    if (linked.has(j)) insertions.pass(linked.get(j)!);
    else insertions.insert(old.items[moved.get(j) ?? -1] ?? item);
  }
  return withItems(old, insertions.into(new Map([...kept].sort(([i], [k]) => i - k))));
}

/** Within each gap, items that go and do not reappear are overwritten by those that come. */
function replacements(links: Link[], a: string[], b: string[]): Link[] {
  const [inA, inB] = [new Set(a), new Set(b)];
  return gapsBetween(links, a.length, b.length).flatMap(([left, right]) => {
    const [gone, come] = [left.filter((i) => !inB.has(a[i]!)), right.filter((j) => !inA.has(b[j]!))];
    return gone.length === come.length ? gone.map((i, at): Link => [i, come[at]!]) : [];
  });
}
