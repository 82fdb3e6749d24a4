/** Words for environments, in the order that changes usually travel. */
export const ENVIRONMENT_ORDER = [
  ['local', 'sandbox'],
  ['dev', 'develop', 'development'],
  ['int', 'integration', 'test', 'testing', 'tst', 'ci', 'sit'],
  ['qa', 'uat', 'acc', 'acceptance'],
  ['stg', 'stage', 'staging'],
  ['preprod', 'preproduction', 'canary'],
  ['prod', 'prd', 'production', 'live'],
];

/** What each side is called: the part of its path that the other lacks, such as `uat` in `values-uat.yaml`. */
export function sideNames(source: string, destination: string): [string, string] {
  const [a, b] = [wordsAndSeparators(source), wordsAndSeparators(destination)];
  let start = 0;
  while (start < Math.min(a.length, b.length) && a[start] === b[start]) start++;
  let end = 0;
  while (end < Math.min(a.length, b.length) - start && a.at(-1 - end) === b.at(-1 - end)) end++;
  return [safeName(a.slice(start, a.length - end), 'source'), safeName(b.slice(start, b.length - end), 'destination')];
}

function wordsAndSeparators(path: string): string[] {
  return path.split(/(?<=[^a-z\d])|(?=[^a-z\d])/i);
}

/** Only letters, digits and dashes, and at most 60 of them, since names go into branch names, statuses and headings. */
function safeName(parts: string[], whenEmpty: string): string {
  const words = parts.join('').match(/[a-z\d]+/gi) ?? [whenEmpty];
  return words.join('-').slice(-60).replace(/^-/, '');
}

export function environmentWords(names: string[]): Set<string> {
  return new Set([...ENVIRONMENT_ORDER.flat(), ...names.flatMap((name) => name.split('-'))]);
}
