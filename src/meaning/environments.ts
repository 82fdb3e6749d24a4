import { escapeRegex } from '../paths/pattern.ts';

/** Words for environments, in the order that changes usually travel. */
export const ENVIRONMENT_ORDER = [
  ['local', 'sandbox'],
  ['dev', 'develop', 'development'],
  ['int', 'integration', 'test', 'testing', 'tst', 'ci', 'sit'],
  ['qa'],
  ['uat', 'acc', 'acceptance'],
  ['stg', 'stag', 'stage', 'staging', 'nonprod'],
  ['preprod', 'preproduction', 'canary'],
  ['prod', 'prd', 'production', 'live'],
];

export const USUAL_ENVIRONMENTS = ENVIRONMENT_ORDER.flat();

export function environmentWords(names: string[]): Set<string> {
  return new Set([...USUAL_ENVIRONMENTS, ...names.flatMap((name) => name.split('-'))]);
}

/** The words that name a source and not its destination: its whole name, and each usual word for an environment in that. */
export function wordsOfSource(sourceName: string, destinationName: string): string[] {
  const wordsOf = (name: string) => [name.toLowerCase(), ...name.toLowerCase().split(/[^a-z]+/)];
  const [whole = '', ...words] = wordsOf(sourceName);
  return [
    whole,
    whole.replace(/^(pre|non)[-_]/, '$1'),
    ...words.filter((word) => USUAL_ENVIRONMENTS.includes(word)),
  ].filter((word) => !wordsOf(destinationName).includes(word));
}

/** `test` turns up in `latest` by chance. A word as long as `staging` does not turn up in `shopstaging` by chance. */
const LONG_WORD = 6;

/** Finds any of the words that name an environment: standing apart, or inside a word if it is too long to be chance. */
export function environmentPattern(words: string[]): RegExp {
  const patterns = words.map((word) =>
    word.length >= LONG_WORD ? escapeRegex(word) : `(?<![a-z])${escapeRegex(word)}(?![a-z])`,
  );
  return new RegExp(patterns.join('|') || '(?!)', 'i');
}

const USUAL_WORD = `(?:${USUAL_ENVIRONMENTS.join('|')})`;
const AS_PART_OF_NAME = new RegExp(String.raw`[-_./]${USUAL_WORD}(?![a-z\d])|(?<![a-z\d])${USUAL_WORD}[-_./]`, 'g');

/** A name as it reads in any environment. `web-uat`, `prod.web` and `web` all give `web`. */
export function withoutEnvironment(name: string): string {
  return name.replace(AS_PART_OF_NAME, '');
}
