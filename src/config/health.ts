import { ConfigError } from '../errors/errors.ts';
import type { Position } from '../errors/position.ts';
import { nearest } from './nearest.ts';
import type { Settings } from './schema.ts';

export const COMPONENT = '{component}';
export const DEPLOYMENT = 'deployment:';

interface WithHealth {
  name: string;
  source: string;
  sourceName: string;
  label: string;
  settings: Settings;
  promote: { after: string[] };
}

/** The entries that say whether one of a pair's environments is healthy. Empty if nobody asks. */
export function healthOf({ settings: { health = {} } }: Pick<WithHealth, 'settings'>, environment: string): string[] {
  return Object.entries(health).find(([name]) => name === environment)?.[1] ?? [];
}

/** Entries under a mistyped environment would never be asked for, and everything would be promoted unchecked. */
export function checkHealth(placed: { pair: WithHealth; position: Position }[]): void {
  const known = [...new Set(placed.flatMap(({ pair }) => [pair.sourceName, pair.label]))];
  const awaited = new Set(placed.flatMap(({ pair }) => pair.promote.after));
  for (const { pair, position } of placed) {
    const unknown = Object.keys(pair.settings.health ?? {}).find((name) => !known.includes(name));
    if (unknown !== undefined) {
      const reason = `health names "${unknown}", which is no environment. Did you mean "${nearest(unknown, known)}"?`;
      throw new ConfigError('config-invalid', reason, position);
    }
    const asked = [pair.sourceName, ...(awaited.has(pair.name) ? [pair.label] : [])];
    const entry = asked.flatMap((name) => healthOf(pair, name)).find((text) => text.includes(COMPONENT));
    if (entry !== undefined && !pair.source.includes('*')) {
      const reason = `the health entry "${entry}" needs a * in the source of ${pair.name}, to stand for ${COMPONENT}. Add one, or give that pair a health of its own.`;
      throw new ConfigError('config-invalid', reason, position);
    }
  }
}

/** Every entry of a config, for whichever environment. */
export function healthEntries(pairs: Pick<WithHealth, 'settings'>[]): string[] {
  return [...new Set(pairs.flatMap(({ settings }) => Object.values(settings.health ?? {}).flat()))];
}
