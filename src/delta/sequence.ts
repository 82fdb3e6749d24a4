/** Indexes of the same thing in two sequences. */
export type Link = [number, number];

/** Past this many cells, two stretches with nothing unique in common are left unlinked. */
const MAX_TABLE = 4_000_000;

/**
 * Links equal elements without crossing. Elements that occur once on each side anchor the rest,
 * which keeps long lists and files near-linear.
 */
export function commonOrder(a: string[], b: string[]): Link[] {
  const links: Link[] = [];
  const solve = (aFrom: number, aTo: number, bFrom: number, bTo: number, depth: number) => {
    while (aFrom < aTo && bFrom < bTo && a[aFrom] === b[bFrom]) links.push([aFrom++, bFrom++]);
    let tail = 0;
    while (aFrom < aTo - tail && bFrom < bTo - tail && a[aTo - tail - 1] === b[bTo - tail - 1]) tail++;
    const [left, right] = [a.slice(aFrom, aTo - tail), b.slice(bFrom, bTo - tail)];
    const anchors = depth < 16 && left.length * right.length > 2500 ? longestRun(uniqueLinks(left, right)) : [];
    if (anchors.length === 0) {
      for (const [i, j] of bestOrder(left, right, (x, y) => Number(x === y))) links.push([aFrom + i, bFrom + j]);
    } else {
      let [aNext, bNext] = [aFrom, bFrom];
      for (const [i, j] of anchors) {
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

/** Links the elements that each side holds exactly once, in the order of `a`. */
export function uniqueLinks(a: string[], b: string[]): Link[] {
  const positions = (values: string[]) => {
    const found = new Map<string, number>();
    for (const [at, value] of values.entries()) found.set(value, found.has(value) ? -1 : at);
    return found;
  };
  const inB = positions(b);
  return [...positions(a)].map(([value, i]): Link => [i, inB.get(value) ?? -1]).filter(([i, j]) => i >= 0 && j >= 0);
}

/** The most links, from those sorted by their first index, that do not cross. */
export function longestRun(links: Link[]): Link[] {
  const ends: number[] = [];
  const before: number[] = [];
  for (const [at, [, j]] of links.entries()) {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (links[ends[middle]!]![1] < j) low = middle + 1;
      else high = middle;
    }
    before[at] = ends[low - 1] ?? -1;
    ends[low] = at;
  }
  const run: Link[] = [];
  for (let at = ends.at(-1) ?? -1; at >= 0; at = before[at]!) run.push(links[at]!);
  return run.reverse();
}

/** The links that do not cross and score most together. A score of 0 forbids a link. */
export function bestOrder<T>(a: T[], b: T[], score: (x: T, y: T) => number): Link[] {
  if (a.length === 0 || b.length === 0 || a.length * b.length > MAX_TABLE) return [];
  const width = b.length + 1;
  const best = new Float64Array((a.length + 1) * width);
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

/** The unlinked indexes between each two neighbouring links, on both sides. */
export function gapsBetween(links: Link[], aLength: number, bLength: number): [number[], number[]][] {
  const range = (from: number, to: number) => Array.from({ length: to - from }, (_, at) => from + at);
  const gaps: [number[], number[]][] = [];
  let [aNext, bNext] = [0, 0];
  for (const [i, j] of [...links, [aLength, bLength] as Link]) {
    if (aNext < i || bNext < j) gaps.push([range(aNext, i), range(bNext, j)]);
    [aNext, bNext] = [i + 1, j + 1];
  }
  return gaps;
}

/** Links equal elements in any order, each at most once. */
export function equalLinks(a: [number, string][], b: [number, string][]): Link[] {
  const waiting = new Map<string, number[]>();
  for (const [j, value] of b.toReversed()) if (!waiting.get(value)?.push(j)) waiting.set(value, [j]);
  return a.map(([i, value]): Link => [i, waiting.get(value)?.pop() ?? -1]).filter(([, j]) => j >= 0);
}
