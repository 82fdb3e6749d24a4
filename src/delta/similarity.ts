import { fingerprint } from '../yaml/equal.ts';
import type { Node } from '../yaml/tree.ts';
import { bestOrder, commonOrder, equalLinks, gapsBetween, longestRun, uniqueLinks, type Link } from './sequence.ts';

const MIN_SIMILARITY = 0.5;
/** Scoring every couple is quadratic; larger stretches are first split at items that share a rare value. */
const MAX_COUPLES = 10_000;

/** Links values that have no identity: equal ones first, then the most similar. */
export function linkBySimilarity(a: Node[], b: Node[], ordered: boolean): Link[] {
  const [aPrints, bPrints] = [a.map(fingerprint), b.map(fingerprint)];
  const inOrder = ordered ? commonOrder(aPrints, bPrints) : [];
  const gaps = gapsBetween(inOrder, a.length, b.length);
  const moved = equalLinks(
    gaps.flatMap(([left]) => left.map((i): [number, string] => [i, aPrints[i]!])),
    gaps.flatMap(([, right]) => right.map((j): [number, string] => [j, bPrints[j]!])),
  );
  const [aMoved, bMoved] = [new Set(moved.map(([i]) => i)), new Set(moved.map(([, j]) => j))];
  const similar = gaps.flatMap(([allLeft, allRight]) => {
    const [left, right] = [allLeft.filter((i) => !aMoved.has(i)), allRight.filter((j) => !bMoved.has(j))];
    const links = linkSimilar(
      left.map((i) => traitsOf(a[i]!)),
      right.map((j) => traitsOf(b[j]!)),
      ordered,
    );
    return links.map(([i, j]): Link => [left[i]!, right[j]!]);
  });
  return [...inOrder, ...moved, ...similar].sort(([i], [k]) => i - k);
}

function linkSimilar(a: Set<string>[], b: Set<string>[], ordered: boolean): Link[] {
  const small = a.length * b.length <= MAX_COUPLES;
  if (!ordered) return small ? bestFirst(a, b) : linksByRareTrait(a, b);
  const links = small ? bestOrder(a, b, similarity) : longestRun(linksByRareTrait(a, b));
  // Where as many came as went, each took the other's place.
  const inPlace = gapsBetween(links, a.length, b.length).flatMap(([left, right]) =>
    left.length === right.length ? left.map((i, at): Link => [i, right[at]!]) : [],
  );
  return [...links, ...inPlace];
}

function bestFirst(a: Set<string>[], b: Set<string>[]): Link[] {
  const scored = a.flatMap((x, i) => b.map((y, j) => ({ link: [i, j] as Link, score: similarity(x, y) })));
  return takeOnce(
    scored
      .filter(({ score }) => score > 0)
      .sort((x, y) => y.score - x.score)
      .map(({ link }) => link),
  );
}

function linksByRareTrait(a: Set<string>[], b: Set<string>[]): Link[] {
  const owners = (side: Set<string>[]) => side.flatMap((traits, at) => [...traits].map(() => at));
  const [aOwner, bOwner] = [owners(a), owners(b)];
  const shared = uniqueLinks(
    a.flatMap((traits) => [...traits]),
    b.flatMap((traits) => [...traits]),
  );
  return takeOnce(
    shared.map(([i, j]): Link => [aOwner[i]!, bOwner[j]!]).filter(([i, j]) => similarity(a[i]!, b[j]!) > 0),
  );
}

function takeOnce(links: Link[]): Link[] {
  const [aTaken, bTaken] = [new Set<number>(), new Set<number>()];
  return links.filter(([i, j]) => !aTaken.has(i) && !bTaken.has(j) && aTaken.add(i) && bTaken.add(j));
}

/** Each leaf's path, and its path with its value: sharing only keys makes two values half similar. */
function traitsOf(node: Node, path = '', traits = new Set<string>()): Set<string> {
  if (node.kind === 'map') for (const [key, entry] of node.entries) traitsOf(entry.value, `${path}.${key}`, traits);
  else if (node.kind === 'list') for (const item of node.items) traitsOf(item.value, `${path}[]`, traits);
  else traits.add(path).add(`${path}=${node.text}`);
  return traits;
}

function similarity(a: Set<string>, b: Set<string>): number {
  let shared = 0;
  for (const trait of a) if (b.has(trait)) shared++;
  const score = shared / Math.min(a.size, b.size);
  // The smaller decides whether they are similar, so that gaining many keys is still an edit; both decide how much.
  return score >= MIN_SIMILARITY ? (2 * shared) / (a.size + b.size) : 0;
}
