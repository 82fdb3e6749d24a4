import { labelOf, sideNames } from '../../config/names.ts';
import type { FoundPair } from '../../suggest/discover/sides.ts';

export interface NamedPair extends FoundPair {
  name: string;
}

/** A pair is named after its destination. Pairs that would share a name get a word of their path too, or else a number. */
export function withNames(pairs: FoundPair[]): NamedPair[] {
  const taken = new Set<string>();
  return pairs.map((pair) => {
    const environment = stemOf(pair);
    const rivals = pairs.filter((other) => other !== pair && stemOf(other) === environment);
    const isCommon = (word: string) => rivals.every(({ destination }) => destination.includes(word));
    const words = wordsOf(pair.destination, environment).filter((word) => !isCommon(word));
    // A name may have 60 characters, and room is left for a number.
    const choices = [...words.map((word) => `${word}-${environment}`.slice(-56).replace(/^[\W_]+/, '')), environment];
    let name = choices.find((choice) => !taken.has(choice)) ?? environment;
    for (let count = 2; taken.has(name); count++) name = `${environment}-${count}`;
    taken.add(name);
    return { name, ...pair };
  });
}

function stemOf({ source, destination, include }: FoundPair): string {
  const name = labelOf(sideNames(source, destination)[1], destination, source);
  // Only a pair for an environment's clusters has an `include`.
  return include ? `${name.slice(0, 50)}-clusters` : name;
}

/** What each part of a path says besides the environment, innermost first. */
function wordsOf(path: string, environment: string): string[] {
  const parts = path.split('/').map((part) =>
    part
      .replace(/\.\w+$/, '')
      .split(/[^a-z\d]+/i)
      .filter((word) => word !== '' && word !== 'values' && !environment.split('-').includes(word))
      .join('-'),
  );
  return parts.filter(Boolean).reverse();
}
