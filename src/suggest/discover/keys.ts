import { posix } from 'node:path';
import { FileError, unlessThrown } from '../../errors/errors.ts';
import { readContent } from '../../formats/content.ts';
import { opened } from '../../formats/open.ts';
import { partPath } from '../../formats/part-path.ts';
import type { Node } from '../../formats/tree.ts';
import { collect } from '../../lists/collect.ts';
import { zip } from '../../lists/sequence.ts';
import { ENVIRONMENT_ORDER } from '../../meaning/environments.ts';
import type { Contents } from './contents.ts';
import { LAST_RANK, TRIAL_RANK, type FoundPair } from './sides.ts';

const asKey = (words: string[]) =>
  new RegExp(String.raw`^\s*(?:["']?|\[(?:\w+\.)?)(?:${words.join('|')})["']?\s*(?:[:=\].])`, 'm');
/** `development` and `test` beside `production` are mostly a framework's modes, which nothing is promoted from. */
const [HAS_TRIAL, HAS_PRODUCTION] = [
  asKey(ENVIRONMENT_ORDER.slice(TRIAL_RANK, LAST_RANK).flat()),
  asKey(ENVIRONMENT_ORDER[LAST_RANK]!),
];
/** A file with more beside its environments than this is about something else, such as a list of translations. */
const LEAST_PART = 0.5;
const LEAST_COMPONENTS = 3;
const MOST_READ = 4000;

/** The environments that are keys of one file, at its top or one level down. Files that are laid out alike share a pattern. */
export function pairsOfKeys(files: string[], contents: Contents): FoundPair[] {
  const candidates = files
    .filter((file) => partPath(`${file}:key`))
    .sort((a, b) => a.split('/').length - b.split('/').length);
  const found = candidates.slice(0, MOST_READ).flatMap((file) => {
    const text = contents.textOf(file) ?? '';
    if (!HAS_PRODUCTION.test(text) || !HAS_TRIAL.test(text) || contents.isEncrypted(file)) return [];
    const [document, second] = unlessThrown(FileError, () => readContent(file, Buffer.from(text)).documents) ?? [];
    const chain = second ? [] : chainIn(opened(document?.value), '');
    return zip(chain.slice(0, -1), chain.slice(1)).map(([from, to]) => ({ file, from, to }));
  });
  const patternOf = (file: string) =>
    file.split('/').length > 2 ? posix.join(file, '../../*', posix.basename(file)) : file;
  return collect(found, ({ file, from, to }) => `${patternOf(file)} ${from} ${to}`).flatMap((alike) =>
    (alike.length >= LEAST_COMPONENTS ? [{ ...alike[0], file: patternOf(alike[0].file) }] : alike).map(
      ({ file, from, to }) => ({
        source: `${file}:${from}`,
        destination: `${file}:${to}`,
      }),
    ),
  );
}

/** The paths of the environments in a mapping, up to production. Empty unless they hold much the same keys. */
function chainIn(node: Node | undefined, prefix: string): string[] {
  if (node?.kind !== 'map') return [];
  const named = [...node.entries].flatMap(([key, { value }]) => {
    const rank = ENVIRONMENT_ORDER.findIndex((words) => words.includes(key));
    return rank >= 0 && value.kind === 'map' ? [{ key, rank, keys: [...value.entries.keys()] }] : [];
  });
  const chain = collect(
    named.filter(({ rank }) => rank >= TRIAL_RANK),
    ({ rank }) => String(rank),
  )
    .map(([first]) => first)
    .sort((a, b) => a.rank - b.rank);
  const production = chain.at(-1);
  const isAlike = ({ keys }: (typeof chain)[number]) =>
    keys.filter((key) => production?.keys.includes(key)).length >= Math.max(2, keys.length / 2);
  if (
    production?.rank === LAST_RANK &&
    chain.length > 1 &&
    chain.every(isAlike) &&
    named.length >= LEAST_PART * node.entries.size
  ) {
    return chain.map(({ key }) => prefix + key);
  }
  const inner = prefix === '' ? [...node.entries].filter(([key]) => /^\w[\w-]*$/.test(key)) : [];
  return inner.map(([key, { value }]) => chainIn(value, `${key}.`)).find(({ length }) => length > 0) ?? [];
}
