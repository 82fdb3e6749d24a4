import { posix } from 'node:path';
import { sideMatcher } from '../../delta/pairing.ts';
import { collect } from '../../lists/collect.ts';
import { destinationOf, type Neighbours } from './links.ts';
import { isIgnored, type FoundPair } from './sides.ts';

/** A pair, with the links that it was made from. */
export interface Drafted extends FoundPair {
  links: [Neighbours, ...Neighbours[]];
}

/** A path with a gap for the environment's name, and perhaps some `*`. */
interface Template {
  head: string;
  tail: string;
  stars: number;
}

/** With this many regions, such as `prod-eu`, one pair fans out to them all. */
const LEAST_REGIONS = 3;

/**
 * Covers the links with as few pairs as it can, none of which shares a destination with another.
 * @param unlike links that were refused, which a pattern should not bring back in numbers
 * @param matchesOf what a pattern matches
 */
export function generalise(
  links: Neighbours[],
  unlike: Neighbours[],
  matchesOf: (pattern: string) => string[],
): Drafted[] {
  const refused = new Map(byTemplate(unlike).map(({ key, places }) => [key, places]));
  const claimed = new Claims();
  const pairs: Drafted[] = [];
  let left = links;
  while (left.length > 0) {
    const ranked = byTemplate(left)
      .filter(
        ({ key, template, places, covered }) =>
          isWorthIt(template, places, refused.get(key) ?? 0) && !hasOneTop(template, covered),
      )
      .sort((a, b) => b.places - a.places || a.template.stars - b.template.stars);
    const isFree = ({ destination }: Drafted) =>
      matchesOf(destination).every((path) => !claimed.has(path) && !isIgnored(path));
    const best = ranked.find(({ template, covered }) => stepsOf(template, covered).every(isFree));
    if (!best) break;
    const steps = stepsOf(best.template, best.covered);
    pairs.push(...steps);
    for (const path of steps.flatMap(({ destination }) => matchesOf(destination))) claimed.add(path);
    left = left.filter((link) => !best.covered.includes(link) && !claimed.has(destinationOf(link)));
  }
  return pairs;
}

function isWorthIt({ head, stars }: Template, places: number, refused: number): boolean {
  // Two folders at the top, such as `apps/` and `clusters/`, are rarely components, so it takes three there.
  return stars === 0 || (places >= Math.max(2 * stars, head === '*/' ? 3 : 0) && places > refused);
}

/** A `*` for the top folder is too wide if nearly everything lies under one. */
function hasOneTop({ head }: Template, links: Neighbours[]): boolean {
  const tops = head.startsWith('*/') ? collect(links, ({ parent }) => parent.replace(/\/.*/, '')) : [];
  return tops.some(({ length }) => length > 0.75 * links.length);
}

function byTemplate(links: Neighbours[]) {
  const all = links.flatMap((link) => templatesOf(link).map((template) => ({ link, template })));
  return collect(all, ({ template, link }) => `${template.head}\0${template.tail}\0${link.isFolder}`).map((group) => {
    const [{ template, link }] = group;
    const covered = group.map((one) => one.link);
    const places = new Set(covered.map(({ parent, prefix, suffix }) => `${parent}/${prefix}\0${suffix}`)).size;
    return { key: `${template.head}\0${template.tail}\0${link.isFolder}`, template, covered, places };
  });
}

/** The link's own place, and each way to put one or two `*` in it: for a folder, or for the text next to the environment's name. */
function templatesOf({ parent, prefix, suffix, isPlain }: Neighbours): Template[] {
  const folders = parent === '.' ? [] : parent.split('/');
  // A `*` matches no hidden name, and hidden files beneath one are left out.
  const first = folders.findLastIndex((name) => name.startsWith('.')) + 1;
  const single = [...folders.keys()].slice(first).reverse();
  const choices = [[], ...single.map((at) => [at]), ...single.flatMap((at) => (at > first ? [[at - 1, at]] : []))];
  const names = [
    { before: prefix, after: suffix },
    ...(isPlain && /^(?!values.$)\w.*[-_.]$/.test(prefix) ? [{ before: `*${prefix.slice(-1)}`, after: suffix }] : []),
    ...(isPlain && prefix === '' && /^[-_][^.]/.test(suffix)
      ? [{ before: '', after: suffix.replace(/(?<=^.)[^.]+/, '*') }]
      : []),
  ];
  return choices.flatMap((starred) =>
    names.flatMap(({ before, after }, variant) => {
      const head = [...folders.map((name, at) => (starred.includes(at) ? '*' : name)), before].join('/');
      const stars = starred.length + Number(variant > 0);
      return stars <= 2 ? [{ head, tail: after, stars }] : [];
    }),
  );
}

/** A pair for each destination of a template, from its commonest source, in the order that changes travel. */
function stepsOf({ head, tail }: Template, links: Neighbours[]): Drafted[] {
  const steps = collect(links, ({ to }) => to).map((toOne) =>
    collect(toOne, ({ from }) => from).reduce((most, same) => (same.length > most.length ? same : most)),
  );
  const regionsOf = ([{ to, isPlain }]: Drafted['links']) => (isPlain ? to : to.replace(/(?<=^[a-z]+[-_]).+/i, '*'));
  return collect(steps, regionsOf)
    .flatMap((regions) => {
      const [first] = regions;
      const to = regionsOf(first);
      const fansOut =
        regions.length >= LEAST_REGIONS && to.endsWith('*') && regions.every(([{ from }]) => from === first[0].from);
      const all: Drafted['links'] = [first[0], ...regions.flat().slice(1)];
      return fansOut ? [{ to, links: all }] : regions.map((some) => ({ to: some[0].to, links: some }));
    })
    .sort((a, b) => a.links[0].rank - b.links[0].rank || a.to.localeCompare(b.to))
    .map(({ to, links: some }) => ({ source: head + some[0].from + tail, destination: head + to + tail, links: some }));
}

/** The files and folders that are some pair's destination already. */
class Claims {
  private readonly paths = new Set<string>();
  private readonly parents = new Set<string>();

  add(path: string): void {
    this.paths.add(path);
    for (const parent of ancestorsOf(path)) this.parents.add(parent);
  }

  has(path: string): boolean {
    return this.parents.has(path) || [path, ...ancestorsOf(path)].some((outer) => this.paths.has(outer));
  }
}

export function ancestorsOf(path: string): string[] {
  const parent = posix.dirname(path);
  return parent === '.' || parent === path ? [] : [parent, ...ancestorsOf(parent)];
}

/** Tells whether a path is on a side of one of some pairs. */
export function coveredBy(pairs: FoundPair[]): (path: string) => boolean {
  const matchers = pairs.flatMap(({ source, destination }) => [sideMatcher(source), sideMatcher(destination)]);
  return (path) => matchers.some((matches) => matches(path) !== undefined || matches(`${path}/x`) !== undefined);
}
