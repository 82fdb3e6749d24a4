import { posix } from 'node:path';
import { matchSide, starsIn } from '../delta/pairing.ts';
import { ConfigError } from '../errors/errors.ts';
import type { Position } from '../errors/position.ts';
import { asConfigured, isPart, keysOfPart, partPath } from '../formats/part-path.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { resolvePath, type Location } from './location.ts';
import type { Settings } from './schema.ts';

export interface SideSettings {
  source: string;
  destination: string;
  /** The folder that the sides, and the paths under `render`, resolve against. */
  base: string;
}

/**
 * A pair's source and destination as paths from the snapshot's root. They are relative to the working
 * directory, unless neither exists there and one exists beside the config. Mistakes are reported at `position`.
 */
export function resolveSides(
  snapshot: Snapshot,
  settings: Settings,
  location: Location,
  position: Position,
): SideSettings {
  const mistake = (reason: string) => new ConfigError('config-invalid', reason, position);
  const { destination, source = location.needsSource === false ? destination : undefined } = settings;
  if (source === undefined || destination === undefined) {
    const missing = source === undefined ? 'source' : 'destination';
    throw mistake(`${missing} is missing. Set source and destination, at the top or in each of pairs.`);
  }
  if (`${source}${destination}`.includes('**')) {
    throw mistake('source and destination take * but not **. Name the folder, and narrow it with include.');
  }
  if (starsIn(source) > starsIn(destination)) {
    throw mistake(
      'destination needs the same number of * as source, or more: each * of source stands for the same text in destination.',
    );
  }
  const resolve = (base: string, side: string) => {
    const path = resolvePath(location.root, base, side);
    return exists(snapshot, path) ? path : (partPath(path) ?? path);
  };
  const against = (base: string): SideSettings => ({
    base,
    source: resolve(base, source),
    destination: resolve(base, destination),
  });
  const fromCwd = against(location.cwd);
  const fromConfig = against(posix.dirname(location.path));
  const eitherExists = (found: SideSettings) => exists(snapshot, found.source) || exists(snapshot, found.destination);
  const sides = !eitherExists(fromCwd) && eitherExists(fromConfig) ? fromConfig : fromCwd;
  if (settings.source !== undefined && sides.source === sides.destination) {
    throw mistake('source and destination are the same. Name two environments.');
  }
  const fault = faultInParts(sides);
  if (fault) throw mistake(fault);
  return sides;
}

function faultInParts({ source, destination }: SideSettings): string | undefined {
  if (isPart(source) !== isPart(destination)) {
    return 'only one side is FILE:PATH. Name a key on both sides, or on neither.';
  }
  const odd = [source, destination].find((side) => keysOfPart(side).some((key) => !/^[^*[\]"']+$/.test(key)));
  if (odd) return `${asConfigured(odd)} must end in plain keys with dots between them, as in app.toml:env.production.`;
  const holdsOther = isPart(source) && (source.startsWith(`${destination}.`) || destination.startsWith(`${source}.`));
  return holdsOther ? 'one side lies inside the other. Name two keys of which neither holds the other.' : undefined;
}

function exists(snapshot: Snapshot, side: string): boolean {
  try {
    return matchSide(snapshot, side).length > 0;
  } catch {
    // A path that leaves the repository from one base folder may still be valid from the other.
    return false;
  }
}
