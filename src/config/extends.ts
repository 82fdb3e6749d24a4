import { posix } from 'node:path';
import { ConfigError } from '../errors/errors.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { LoadedFiles } from './loaded-files.ts';
import { resolvePath, type Location } from './location.ts';
import { mergeSettings } from './merge.ts';
import { parseSettings } from './parse.ts';
import { positionOf } from './places.ts';
import type { Settings } from './schema.ts';

const MAX_EXTENDS = 5;
const COMPATIBLE_VERSION = '2.0.1';

/** Finds the file that `owner[key]` names, and returns its path from the snapshot's root. */
type Locate = (owner: object, key: string, name: string) => string;

/** Reads a config and those that it extends, and merges them. */
export function readWithExtends(snapshot: Snapshot, files: LoadedFiles, location: Location): Settings {
  const read = (path: string, extendedBy: string[]): Settings => {
    const written = parseSettings(path, files.read(path));
    // helm-env-delta looks for loaded files beside the outermost config, so that is the second place to look.
    const locateLoaded = locatorBeside(snapshot, location.root, [path, location.path]);
    for (const part of [written, ...(written.pairs ?? [])]) resolveLoadedFiles(part, locateLoaded);
    checkVersion(written);

    const { extends: parentName, ...own } = written;
    if (parentName === undefined) return own;
    const parent = locatorBeside(snapshot, location.root, [path])(written, 'extends', parentName);
    const chain = [...extendedBy, path];
    checkChain(written, chain, parent);
    return mergeSettings(read(parent, chain), own);
  };
  return read(location.path, []);
}

/** Looks for a file beside each of the configs in turn. */
function locatorBeside(snapshot: Snapshot, root: string, configs: string[]): Locate {
  return (owner, key, name) => {
    const candidates = configs.map((config) => resolvePath(root, posix.dirname(config), name));
    const found = candidates.find((candidate) => snapshot.kind(candidate) === 'file');
    if (found !== undefined) return found;
    throw mistakeIn(owner, key, `${candidates[0]} does not exist. Paths here are relative to this config.`);
  };
}

/** Rewrites the names of loaded files as paths from the root. After merging, it is not known which config named them. */
function resolveLoadedFiles(settings: Settings, locate: Locate): void {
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

function checkVersion(settings: Settings): void {
  const required = settings.requiredVersion?.replace(/^v/, '');
  if (required && required.localeCompare(COMPATIBLE_VERSION, 'en', { numeric: true }) > 0) {
    throw mistakeIn(
      settings,
      'requiredVersion',
      `this needs helm-env-delta ${required}, and envdelta reads configs of up to ${COMPATIBLE_VERSION}. Lower or remove it.`,
    );
  }
}

function checkChain(settings: Settings, chain: string[], parent: string): void {
  if (chain.includes(parent)) {
    const cycle = [...chain, parent].join(' → ');
    throw mistakeIn(settings, 'extends', `these configs extend each other: ${cycle}. Remove one link.`);
  }
  if (chain.length > MAX_EXTENDS) {
    throw mistakeIn(settings, 'extends', `more than ${MAX_EXTENDS} levels of extends. Join some of the configs.`);
  }
}

function mistakeIn(owner: object, key: string, reason: string): ConfigError {
  return new ConfigError('config-invalid', reason, positionOf(owner, key));
}
