import type { ConfiguredPair } from '../../config/load.ts';
import { LAST_RANK, sidesAmong } from '../../suggest/discover/sides.ts';

export function earlierPairs(pairs: ConfiguredPair[]): ConfiguredPair[] {
  const production = productionPairs(pairs);
  return pairs.filter((pair) => !production.includes(pair));
}

export function productionPairs(pairs: ConfiguredPair[]): ConfiguredPair[] {
  const ends = pairs.filter(({ destination }) => !pairs.some(({ source }) => source === destination));
  const production = ends.filter(({ destination }) => {
    const ranks = sidesAmong([], destination.split(/[/:]/)).map(({ rank }) => rank);
    return ranks.length === 0 || ranks.includes(LAST_RANK);
  });
  return production.length > 0 ? production : ends;
}
