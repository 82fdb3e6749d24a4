import { ConfigError } from '../errors/errors.ts';
import type { Position } from '../errors/position.ts';
import { nearest } from './nearest.ts';

/** A pair that waits for one that does not exist, or for itself, would never be promoted. */
export function checkWaves(
  placed: { pair: { name: string; promote: { after: string[] } }; position: Position }[],
): void {
  const after = new Map(placed.map(({ pair }) => [pair.name, pair.promote.after]));
  for (const { pair, position } of placed) {
    const refuse = (reason: string) =>
      new ConfigError('config-invalid', `promote.after of ${pair.name} ${reason}`, position);
    const awaited = new Set(pair.promote.after);
    const unknown = [...awaited].find((name) => !after.has(name));
    if (unknown !== undefined) {
      throw refuse(`names "${unknown}", which is no pair. Did you mean "${nearest(unknown, [...after.keys()])}"?`);
    }
    // The set grows as it is read.
    for (const name of awaited) for (const earlier of after.get(name) ?? []) awaited.add(earlier);
    if (awaited.has(pair.name)) throw refuse('makes it wait for itself. Set `after` only in the pairs of later waves.');
  }
}
