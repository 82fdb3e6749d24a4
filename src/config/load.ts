import { posix } from 'node:path';
import { matchSide, rootOf } from '../delta/pairing.ts';
import type { Pair } from '../delta/rules.ts';
import { ConfigError } from '../errors/errors.ts';
import type { GateRules } from '../gate/verdict.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { get } from '../yaml/tree.ts';
import { compileRules, type CompiledRules, type Surroundings } from './compile.ts';
import { DEFAULT_CONFIG, DEFAULT_GATE, DEFAULTS, resolvePromote, type PromoteOptions } from './defaults.ts';
import { LoadedFiles } from './loaded-files.ts';
import { mergeSettings } from './merge.ts';
import { environmentWords, sideNames } from './names.ts';
import { nearest, nodeOf, parseSettings } from './parse.ts';
import type { RenderSettings, Settings } from './schema.ts';

export { DEFAULT_CONFIG, DEFAULT_GATE, type PromoteOptions } from './defaults.ts';

const MAX_EXTENDS = 5;
const COMPATIBLE_VERSION = '2.0.1';

export interface ConfiguredPair extends Pair {
  sourceName: string;
  /** The top level with this pair's own keys merged over it. */
  settings: Settings;
  /** The folder that the sides, and the paths under `render`, resolve against. */
  base: string;
  around: Surroundings;
  promote: PromoteOptions;
  renders: { settings: RenderSettings; rulesFor: CompiledRules['rulesFor'] }[];
}

export interface Config {
  path: string;
  settings: Settings;
  pairs: ConfiguredPair[];
  gate: GateRules;
  /** Milliseconds that `run` waits at a terminal before it writes. */
  confirmationDelay: number;
  files: LoadedFiles;
  today: string;
}

export interface Location {
  /** The config and the working directory, from the snapshot's root. */
  path: string;
  cwd: string;
  /** The root on disk, for the absolute paths that a config may hold. */
  root: string;
  needsSource?: boolean;
}

export function loadConfig(snapshot: Snapshot, location: Location): Config {
  if (snapshot.kind(location.path) !== 'file') {
    throw new ConfigError(
      'config-missing',
      "there is no config here. Run `envdelta init`, or name one with --config (the Action's `config` input).",
      { file: location.path },
    );
  }
  const files = new LoadedFiles(snapshot);
  const settings = readLayers(snapshot, files, location, [location.path]);
  return configFrom(snapshot, settings, location, files);
}

export function configFrom(
  snapshot: Snapshot,
  settings: Settings,
  location: Location,
  files = new LoadedFiles(snapshot),
): Config {
  const today = new Date().toISOString().slice(0, 10);
  const { pairs: listed = [{}], ...shared } = settings;
  const pairs = listed.map((written) => {
    const { name, ...own } = written;
    const fail = (message: string) =>
      settings.pairs
        ? nodeOf(written).source.error(nodeOf(written).start, message)
        : new ConfigError('config-invalid', `${location.path}:1:1: ${message}`);
    const merged = mergeSettings(shared, own);
    const sides = resolveSides(snapshot, merged, location, fail);
    const names = sideNames(sides.source, sides.destination);
    const around = {
      files,
      today,
      environmentWords: environmentWords(names),
      root: rootOf(sides.destination, snapshot.kind(sides.destination) === 'file'),
    };
    const renders = [merged.render ?? []].flat().map((render) => {
      return {
        settings: render,
        rulesFor: compileRules({ skipPath: render.skipPath, stopRules: render.stopRules }, around).rulesFor,
      };
    });
    return {
      ...sides,
      ...compileRules(merged, around),
      name: name ?? names[1],
      sourceName: names[0],
      prune: merged.prune ?? DEFAULTS.prune,
      promote: resolvePromote(merged.promote),
      settings: merged,
      around,
      renders,
    };
  });
  for (const [at, pair] of pairs.entries()) {
    if (pairs.findIndex(({ name }) => name === pair.name) < at) {
      const node = nodeOf(listed[at]!);
      throw node.source.error(node.start, `two pairs are called "${pair.name}". Give each its own name.`);
    }
    pair.sourceName = pairs.find(({ destination }) => destination === pair.source)?.name ?? pair.sourceName;
  }
  return {
    path: location.path,
    settings,
    pairs,
    gate: { ...DEFAULT_GATE, ...settings.gate },
    confirmationDelay: settings.confirmationDelay ?? DEFAULTS.confirmationDelay,
    files,
    today,
  };
}

/** A pair with more rules. */
export function withSettings(pair: ConfiguredPair, more: Settings): ConfiguredPair {
  const settings = mergeSettings(pair.settings, more);
  return { ...pair, ...compileRules(settings, pair.around), settings };
}

export function selectPairs(config: Config, names: string[] = []): ConfiguredPair[] {
  const known = config.pairs.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new ConfigError(
      'unknown-pair',
      `${config.path} has no pair called "${unknown}". Did you mean "${nearest(unknown, known)}"?`,
    );
  }
  return config.pairs.filter(({ name }) => names.length === 0 || names.includes(name));
}

export function resolvePath(root: string, folder: string, written: string): string {
  const path = written.replaceAll('\\', '/');
  const resolved = /^(?:[a-z]:)?\//i.test(path) ? posix.relative(`/${root}`, `/${path}`) : posix.join(folder, path);
  return resolved.replace(/\/$/, '') || '.';
}

function readLayers(snapshot: Snapshot, files: LoadedFiles, location: Location, chain: string[]): Settings {
  const path = chain.at(-1)!;
  const written = parseSettings(path, files.read(path));
  const locate = (owner: object, key: string, name: string) => {
    // helm-env-delta looks beside the outermost config, so that is the fallback.
    const candidates = [path, chain[0]!].map((config) => resolvePath(location.root, posix.dirname(config), name));
    const found = candidates
      .slice(0, key === 'extends' ? 1 : 2)
      .find((candidate) => snapshot.kind(candidate) === 'file');
    if (found === undefined) {
      throw errorAt(owner, key, `${candidates[0]} does not exist. Paths here are relative to this config.`);
    }
    return found;
  };
  for (const part of [written, ...(written.pairs ?? [])]) locateLoadedFiles(part, locate);
  assertVersion(written);
  const { extends: parentName, ...own } = written;
  if (parentName === undefined) return own;
  const parent = locate(written, 'extends', parentName);
  if (chain.includes(parent)) {
    throw errorAt(
      written,
      'extends',
      `these configs extend each other: ${[...chain, parent].join(' → ')}. Remove one link.`,
    );
  }
  if (chain.length > MAX_EXTENDS) {
    throw errorAt(written, 'extends', `more than ${MAX_EXTENDS} levels of extends. Join some of the configs.`);
  }
  return mergeSettings(readLayers(snapshot, files, location, [...chain, parent]), own);
}

/** Rewrites the names of loaded files as paths from the root, before merging forgets which config named them. */
function locateLoadedFiles(settings: Settings, locate: (owner: object, key: string, name: string) => string): void {
  for (const transform of Object.values(settings.transforms ?? {})) {
    for (const key of ['contentFile', 'filenameFile'] as const) {
      if (transform[key]) transform[key] = [transform[key]].flat().map((name) => locate(transform, key, name));
    }
  }
  const stopRules = [settings, ...[settings.render ?? []].flat()].flatMap((part) =>
    Object.values(part.stopRules ?? {}).flat(),
  );
  for (const rule of stopRules) if ('file' in rule) rule.file = locate(rule, 'file', rule.file);
}

function assertVersion(settings: Settings): void {
  const required = settings.requiredVersion?.replace(/^v/, '');
  if (required && required.localeCompare(COMPATIBLE_VERSION, 'en', { numeric: true }) > 0) {
    throw errorAt(
      settings,
      'requiredVersion',
      `this needs helm-env-delta ${required}, and envdelta reads configs of up to ${COMPATIBLE_VERSION}. Lower or remove it.`,
    );
  }
}

function resolveSides(snapshot: Snapshot, settings: Settings, location: Location, fail: (message: string) => Error) {
  const { destination, source = location.needsSource === false ? destination : undefined } = settings;
  if (source === undefined || destination === undefined) {
    throw fail(
      `${source === undefined ? 'source' : 'destination'} is missing. Set source and destination, at the top or in each of pairs.`,
    );
  }
  if (`${source}${destination}`.includes('**')) {
    throw fail('source and destination take * but not **. Name the folder, and narrow it with include.');
  }
  if (source.split('*').length !== destination.split('*').length) {
    throw fail(
      'source and destination need the same number of *, since each * stands for the same text on both sides.',
    );
  }
  const against = (base: string) => ({
    base,
    source: resolvePath(location.root, base, source),
    destination: resolvePath(location.root, base, destination),
  });
  const candidates = [against(location.cwd), against(posix.dirname(location.path))];
  const exists = (side: string) => {
    try {
      return matchSide(snapshot, side).length > 0;
    } catch {
      // Outside the repository from one folder, it may be inside from the other.
      return false;
    }
  };
  const sides =
    candidates.find((candidate) => exists(candidate.source) || exists(candidate.destination)) ?? candidates[0]!;
  if (settings.source !== undefined && sides.source === sides.destination) {
    throw fail('source and destination are the same. Name two environments.');
  }
  return sides;
}

function errorAt(owner: object, key: string, message: string): Error {
  const node = get(nodeOf(owner), key)!;
  return node.source.error(node.start, message);
}
