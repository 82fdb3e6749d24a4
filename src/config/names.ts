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
  const [a, b] = [source, destination].map((path) => path.split(/(?<=[^a-z\d])|(?=[^a-z\d])/i)) as [string[], string[]];
  let start = 0;
  while (start < Math.min(a.length, b.length) && a[start] === b[start]) start++;
  let end = 0;
  while (end < Math.min(a.length, b.length) - start && a.at(-1 - end) === b.at(-1 - end)) end++;
  // Names go into branch names, statuses and headings.
  const name = (parts: string[], fallback: string) =>
    (
      parts
        .slice(start, parts.length - end)
        .join('')
        .match(/[a-z\d]+/gi) ?? [fallback]
    )
      .join('-')
      .slice(-60)
      .replace(/^-/, '');
  return [name(a, 'source'), name(b, 'destination')];
}

export function environmentWords(names: string[]): Set<string> {
  return new Set([...ENVIRONMENT_ORDER.flat(), ...names.flatMap((name) => name.split('-'))]);
}
