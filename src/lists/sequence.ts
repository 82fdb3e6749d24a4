/** Indexes of the same thing in two sequences. */
export type Link = [number, number];

/** Past this many cells, two stretches with nothing unique in common are left unlinked. */
const MAX_TABLE = 4_000_000;
/** Up to this many cells, filling the table is cheap enough that a stretch is not split first. */
const SMALL_TABLE = 2500;
const MAX_SPLIT_DEPTH = 16;

/** The two items that each link joins. */
export function linkedItems<A, B>(links: Link[], a: A[], b: B[]): [A, B][] {
  return links.map(([i, j]) => [a[i]!, b[j]!]);
}

/** The items of two lists of the same length, side by side. */
export function zip<A, B>(a: A[], b: B[]): [A, B][] {
  const samePositions = a.map((_, at): Link => [at, at]);
  return linkedItems(samePositions, a, b);
}

/** Looks up the item of `b` that an index of the first sequence is linked to. */
export function partnersIn<B>(b: B[], links: Link[]): Map<number, B | undefined> {
  return new Map(links.map(([i, j]) => [i, b[j]]));
}

/**
 * Links equal elements so that both sequences keep their order, as a diff does. Long stretches are split
 * at elements that occur once on each side, which keeps the time near-linear.
 */
export function commonOrder(a: string[], b: string[]): Link[] {
  const links: Link[] = [];
  const solve = (aFrom: number, aTo: number, bFrom: number, bTo: number, depth: number) => {
    while (aFrom < aTo && bFrom < bTo && a[aFrom] === b[bFrom]) links.push([aFrom++, bFrom++]);
    let tail = 0;
    while (aFrom < aTo - tail && bFrom < bTo - tail && a[aTo - tail - 1] === b[bTo - tail - 1]) tail++;
    const [left, right] = [a.slice(aFrom, aTo - tail), b.slice(bFrom, bTo - tail)];
    const splits = splitPoints(left, right, depth);
    if (splits.length === 0) {
      for (const [i, j] of bestOrder(left, right, (x, y) => Number(x === y))) links.push([aFrom + i, bFrom + j]);
    } else {
      let [aNext, bNext] = [aFrom, bFrom];
      for (const [i, j] of splits) {
        if (aNext < aFrom + i && bNext < bFrom + j) solve(aNext, aFrom + i, bNext, bFrom + j, depth + 1);
        links.push([aFrom + i, bFrom + j]);
        [aNext, bNext] = [aFrom + i + 1, bFrom + j + 1];
      }
      solve(aNext, aTo - tail, bNext, bTo - tail, depth + 1);
    }
    for (; tail > 0; tail--) links.push([aTo - tail, bTo - tail]);
  };
  solve(0, a.length, 0, b.length, 0);
  return links;
}

function splitPoints(a: string[], b: string[], depth: number): Link[] {
  return depth < MAX_SPLIT_DEPTH && a.length * b.length > SMALL_TABLE ? longestRun(uniqueLinks(a, b)) : [];
}

/** Links the elements that each side holds exactly once, in the order of `a`. */
export function uniqueLinks(a: string[], b: string[]): Link[] {
  const positions = (values: string[]) => {
    const found = new Map<string, number>();
    values.forEach((value, at) => found.set(value, found.has(value) ? -1 : at));
    return found;
  };
  const inB = positions(b);
  const links: Link[] = [];
  positions(a).forEach((i, value) => {
    const j = inB.get(value) ?? -1;
    if (i >= 0 && j >= 0) links.push([i, j]);
  });
  return links;
}

/** A run of links, held by its last one. */
interface LinkRun {
  last: Link;
  before: LinkRun | undefined;
}

/** The largest set of links that keeps the order of both sequences. `links` must be sorted by their first index. */
export function longestRun(links: Link[]): Link[] {
  // For each length, the run that ends earliest in the second sequence, and so is the easiest to extend.
  const runs: LinkRun[] = [];
  for (const link of links) {
    const length = firstWhere(runs, ({ last }) => last[1] >= link[1]);
    runs[length] = { last: link, before: runs[length - 1] };
  }
  const longest: Link[] = [];
  for (let run = runs.at(-1); run; run = run.before) longest.push(run.last);
  return longest.reverse();
}

/** The links with the highest total score that keep the order of both sequences. A score of 0 forbids a link. */
export function bestOrder<T>(a: T[], b: T[], score: (x: T, y: T) => number): Link[] {
  if (a.length === 0 || b.length === 0 || a.length * b.length > MAX_TABLE) return [];
  const width = b.length + 1;
  const cells = (a.length + 1) * width;
  // A typed array is smaller, but takes longer to make than a small table takes to fill.
  const best = cells > SMALL_TABLE ? new Float64Array(cells) : Array<number>(cells).fill(0);
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      const at = i * width + j;
      best[at] = Math.max(best[at + width]!, best[at + 1]!, best[at + width + 1]! + score(a[i]!, b[j]!));
    }
  }
  const links: Link[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    const at = i * width + j;
    const gain = score(a[i]!, b[j]!);
    if (gain > 0 && best[at] === best[at + width + 1]! + gain) links.push([i++, j++]);
    else if (best[at] === best[at + width]) i++;
    else j++;
  }
  return links;
}

/** The unlinked stretch between two neighbouring links, on both sides. The ends are exclusive. */
export interface Gap {
  aFrom: number;
  aTo: number;
  bFrom: number;
  bTo: number;
}

export function rangesBetween(links: Link[], aLength: number, bLength: number): Gap[] {
  const gaps: Gap[] = [];
  let [aFrom, bFrom] = [0, 0];
  const reach = (aTo: number, bTo: number) => {
    if (aFrom < aTo || bFrom < bTo) gaps.push({ aFrom, aTo, bFrom, bTo });
    aFrom = aTo + 1;
    bFrom = bTo + 1;
  };
  for (const link of links) reach(link[0], link[1]);
  reach(aLength, bLength);
  return gaps;
}

/** The unlinked items between each two neighbouring links, on both sides. */
export function itemsBetween<A, B>(links: Link[], a: A[], b: B[]): [A[], B[]][] {
  return rangesBetween(links, a.length, b.length).map((gap) => [
    a.slice(gap.aFrom, gap.aTo),
    b.slice(gap.bFrom, gap.bTo),
  ]);
}

/** The unlinked indexes between each two neighbouring links, on both sides. */
export function gapsBetween(links: Link[], aLength: number, bLength: number): [number[], number[]][] {
  return itemsBetween(links, [...Array(aLength).keys()], [...Array(bLength).keys()]);
}

/** Links equal elements in any order, each at most once. Each element comes with its index. */
export function equalLinks(a: [number, string][], b: [number, string][]): Link[] {
  const waiting = new Map<string, number[]>();
  for (const [j, value] of b.toReversed()) if (!waiting.get(value)?.push(j)) waiting.set(value, [j]);
  return a.map(([i, value]): Link => [i, waiting.get(value)?.pop() ?? -1]).filter(([, j]) => j >= 0);
}

/** The index of the first item that passes a test which all later ones pass too. The length, if none does. */
export function firstWhere<T>(items: T[], test: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle]!)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The links that cross some other one. They must be sorted by their first index. */
export function crossingLinks(links: Link[]): Set<Link> {
  const crossing = new Set<Link>();
  let [highest, lowest] = [-1, Infinity];
  for (const link of links) {
    if (link[1] < highest) crossing.add(link);
    highest = Math.max(highest, link[1]);
  }
  for (const link of links.toReversed()) {
    if (link[1] > lowest) crossing.add(link);
    lowest = Math.min(lowest, link[1]);
  }
  return crossing;
}
