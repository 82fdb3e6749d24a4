import { posix } from 'node:path';
import type { ConfiguredPair } from '../../config/load.ts';
import { nameOfPlace } from '../../config/names.ts';
import type { RenderSettings } from '../../config/schema.ts';
import { collect } from '../../lists/collect.ts';
import { ENVIRONMENT_ORDER } from '../../meaning/environments.ts';
import type { EntryPoint } from './entry-points.ts';

/** An environment that is rendered, and compared with no other. */
export interface LoneEnvironment {
  name: string;
  render: RenderSettings;
}

const MOST_LONE = 8;
const STANDINGS: EntryPoint['standing'][] = ['deployed', 'root', 'declared'];

/** The likeliest `render` for a pair: two entry points that differ by the names of its two environments. */
export function deployerGuess(pair: ConfiguredPair, entries: EntryPoint[]): RenderSettings | undefined {
  const sources = placesNamed(ownWords(pair.source, pair.destination), entries);
  const standingOf = ({ standing }: NamedPlace) => STANDINGS.indexOf(standing);
  const destinations = placesNamed(ownWords(pair.destination, pair.source), entries).sort(
    (a, b) => b.fit - a.fit || standingOf(b) - standingOf(a) || b.reach - a.reach || a.path.length - b.path.length,
  );
  for (const { path, tool, frame } of destinations) {
    const alike = sources.filter((other) => other.tool === tool && other.frame === frame && other.path !== path);
    const source = alike.sort((a, b) => b.fit - a.fit)[0]?.path;
    if (source === undefined) continue;
    if (source === pair.source && path === pair.destination) return { [tool]: '{side}' };
    return { [tool]: { source: posix.relative(pair.base, source), destination: posix.relative(pair.base, path) } };
  }
  return undefined;
}

/** The places that nothing else deploys, each as an environment. Loose files of one folder are one place. */
export function loneEnvironments(entries: EntryPoint[], base: string): LoneEnvironment[] {
  const roots = entries.filter(({ standing }) => standing !== 'deployed').sort((a, b) => b.reach - a.reach);
  const places = collect(roots, ({ path, isWhole }) => (isWhole ? path : `${posix.dirname(path)}/`)).map(
    ([first, second]) => {
      const isFolder = !first.isWhole && first.path.includes('/') && (second !== undefined || first.fillsFolder);
      return isFolder ? { ...first, path: posix.dirname(first.path) } : first;
    },
  );
  // Beside a place that leads to many apps, one that leads to few is mostly left over, or serves to install the deployer.
  const main = places.filter(({ reach, standing }) => standing === 'declared' || reach * 4 >= (places[0]?.reach ?? 0));
  const taken = new Map<string, number>();
  return main.slice(0, MOST_LONE).map(({ path, tool }) => {
    const stem = nameOfPlace(path);
    const count = taken.set(stem, (taken.get(stem) ?? 0) + 1).get(stem);
    return { name: count === 1 ? stem : `${stem}-${count}`, render: { [tool]: posix.relative(base, path) || '.' } };
  });
}

interface NamedPlace extends EntryPoint {
  /** How many of the environment's words its path has. */
  fit: number;
  /** The other words of its path, which the other environment's place shares. */
  frame: string;
}

/** Each entry point that an environment's words name. A loose file gives way to the folder that is named so. */
function placesNamed(words: string[], entries: EntryPoint[]): NamedPlace[] {
  // `apps/prod` may be deployed from `clusters/production`.
  const names = ENVIRONMENT_ORDER.find((alike) => alike.includes(words[0] ?? '')) ?? words.slice(0, 1);
  return entries.flatMap((entry) => {
    const segments = entry.path.split('/');
    const at = segments.findIndex((segment) => wordsIn(segment).some((word) => names.includes(word)));
    if (at < 0) return [];
    const path = entry.isWhole ? entry.path : segments.slice(0, at + 1).join('/');
    const own = wordsIn(path);
    const frame = own.filter((word) => !words.includes(word) && !names.includes(word)).join();
    return [{ ...entry, path, fit: words.filter((word) => own.includes(word)).length, frame }];
  });
}

function wordsIn(path: string): string[] {
  return path.split(/[^a-zA-Z\d]+/).filter(Boolean);
}

/** The words that set one side apart from the other. */
function ownWords(side: string, other: string): string[] {
  return wordsIn(side).filter((word) => !wordsIn(other).includes(word));
}
