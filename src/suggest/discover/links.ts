import { posix } from 'node:path';
import { isBaseOf } from '../../meaning/shared-files.ts';
import { collect } from '../../lists/collect.ts';
import { LEAST_SHARED, type Contents } from './contents.ts';
import { clustersLike } from './regions.ts';
import { LAST_RANK, TRIAL_RANK, withoutEnvironments, type NamedPath } from './sides.ts';

/** Two neighbours that are one thing in two environments: `prefix` + `from` + `suffix`, and the same with `to`. */
export interface Neighbours {
  parent: string;
  isFolder: boolean;
  prefix: string;
  suffix: string;
  from: string;
  to: string;
  /** The destination's rank. */
  rank: number;
  /** The names differ in the environment's word alone. */
  isPlain: boolean;
}

/** Where names only resemble each other, the contents must do more to convince. */
const LEAST_SHARED_BY_VARIANTS = 0.6;

export function sourceOf({ parent, prefix, from, suffix }: Neighbours): string {
  return posix.join(parent, prefix + from + suffix);
}

export function destinationOf({ parent, prefix, to, suffix }: Neighbours): string {
  return posix.join(parent, prefix + to + suffix);
}

/** Gives each side the nearest earlier environment beside it that has the same name stem and similar content. */
export function linkSides(sides: NamedPath[], contents: Contents): { links: Neighbours[]; unlike: Neighbours[] } {
  const links = new Map<string, Neighbours>();
  const unlike: Neighbours[] = [];
  for (const neighbours of collect(sides, ({ parent, isFolder }) => `${parent}\0${isFolder}`)) {
    const latestFirst = neighbours.toSorted((a, b) => b.rank - a.rank || a.path.localeCompare(b.path));
    const plain = collect(latestFirst, stemOf).flatMap((same) => same.flatMap((side) => plainLinks(side, same)));
    const others = latestFirst.flatMap((side) => [
      ...variantLinks(side, latestFirst),
      ...hostLinks(side, contents),
      ...bareLinks(side, latestFirst, contents),
    ]);
    for (const link of [...plain, ...others]) {
      if (links.has(destinationOf(link))) continue;
      if (isConvincing(link, contents)) links.set(destinationOf(link), link);
      else if (link.isPlain) unlike.push(link);
    }
  }
  return { links: [...links.values()], unlike };
}

function stemOf({ prefix, suffix }: NamedPath): string {
  return `${prefix}\0${suffix}`;
}

function isConvincing(link: Neighbours, contents: Contents): boolean {
  const [source, destination] = [sourceOf(link), destinationOf(link)];
  const likeness = contents.likeness(source, destination);
  if (!link.isPlain) return (likeness ?? 0) >= LEAST_SHARED_BY_VARIANTS;
  return (likeness ?? 1) >= LEAST_SHARED || (link.isFolder && clustersLike(source, destination, contents).size > 0);
}

function plainLinks({ parent, isFolder, prefix, suffix, word, rank }: NamedPath, sameStem: NamedPath[]): Neighbours[] {
  return sameStem
    .filter((source) => source.rank < rank)
    .map((source) => ({ parent, isFolder, prefix, suffix, from: source.word, to: word, rank, isPlain: true }));
}

/**
 * Links in which one name has a part more than the other: `staging` to `prod-eu`, or the only `staging-eu` to `prod`.
 * Names that each have a part of their own, such as two tenants', are never linked.
 */
function variantLinks(destination: NamedPath, latestFirst: NamedPath[]): Neighbours[] {
  const { parent, isFolder, rank } = destination;
  const isOnlyOne = (source: NamedPath) => latestFirst.filter((other) => other.rank === source.rank).length === 1;
  return latestFirst
    .filter((source) => source.rank < rank && source.path !== destination.path)
    .flatMap((source) => {
      const widened = extendedName(destination, source);
      const narrowed = isFolder && isOnlyOne(source) ? extendedName(source, destination) : undefined;
      const { prefix, suffix } = widened ? source : destination;
      const [from, to] = [narrowed ?? source.word, widened ?? destination.word];
      return (widened ?? narrowed) ? [{ parent, isFolder, prefix, suffix, from, to, rank, isPlain: false }] : [];
    });
}

/** The environment's part of `longer`, such as `prod-eu`, if that name is `shorter`'s with more next to the word. */
function extendedName(longer: NamedPath, shorter: NamedPath): string | undefined {
  if (longer.prefix === shorter.prefix && longer.suffix.endsWith(shorter.suffix)) {
    const more = longer.suffix.slice(0, longer.suffix.length - shorter.suffix.length);
    return /^[-_\d]/.test(more) ? longer.word + more : undefined;
  }
  const more =
    longer.suffix === shorter.suffix &&
    longer.prefix.startsWith(shorter.prefix) &&
    longer.prefix.slice(shorter.prefix.length);
  // Before the word, a file's name mostly says what the file is for, as in `backup-prod.yaml`.
  return more && /[-_]$/.test(more) && longer.isFolder ? more + longer.word : undefined;
}

/**
 * `fly.staging.toml` is followed by `fly.toml`. A file without the word is more often a base that both
 * environments build on, so it must be as complete as the other, and name the same thing.
 */
function bareLinks(side: NamedPath, neighbours: NamedPath[], contents: Contents): Neighbours[] {
  const { path, parent, isFolder, prefix, word, suffix, rank } = side;
  const isLast = !neighbours.some((other) => other.rank > rank && stemOf(other) === stemOf(side));
  if (isFolder || !isLast || rank < TRIAL_RANK || rank === LAST_RANK || !/^\w.*[-_.]$/.test(prefix)) return [];
  const link = {
    parent,
    isFolder,
    prefix: prefix.slice(0, -1),
    suffix,
    from: prefix.slice(-1) + word,
    to: '',
    rank: LAST_RANK,
    isPlain: false,
  };
  const bare = destinationOf(link);
  return contents.has(bare) && !isBaseOf(bare, path) && contents.isTwinWithout(word, bare, path) ? [link] : [];
}

/** Production often has no word in a host's name: `staging.shop.example` is followed by `shop.example`, `www.shop.example` or the only other host of that domain. */
function hostLinks({ parent, isFolder, prefix, word, suffix, rank }: NamedPath, contents: Contents): Neighbours[] {
  if (!isFolder || rank === LAST_RANK || !/\.[a-z]+$/.test(suffix)) return [];
  const common = { parent, isFolder, rank: LAST_RANK, isPlain: false };
  const leading = prefix === '' && /^[.-]/.test(suffix);
  const options = leading
    ? ['', 'www.', ...onlyOtherLabel(parent, word + suffix, contents)].map((to) => ({
        prefix,
        suffix: suffix.slice(1),
        from: word + suffix.charAt(0),
        to,
      }))
    : [{ prefix: prefix.slice(0, -1), suffix, from: prefix.slice(-1) + word, to: '' }].filter(() =>
        /[.-]$/.test(prefix),
      );
  return options.map((names) => ({ ...common, ...names })).filter((link) => contents.folders.has(destinationOf(link)));
}

function onlyOtherLabel(parent: string, host: string, contents: Contents): string[] {
  const domain = host.slice(host.indexOf('.') + 1);
  const labels = contents
    .subfolders(parent)
    .flatMap((name) => (name !== host && name.endsWith(`.${domain}`) ? [name.slice(0, -domain.length)] : []));
  const [label = ''] = labels;
  const hasBare = contents.folders.has(posix.join(parent, domain));
  return labels.length === 1 && !hasBare && /^\w+\.[^.]+\.\w+$/.test(host) && withoutEnvironments(label) === label
    ? [label]
    : [];
}
