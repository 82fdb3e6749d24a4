import { posix } from 'node:path';
import { ENVIRONMENT_ORDER } from '../../meaning/environments.ts';

/** A file or folder whose name holds an environment's: `prefix` + `word` + `suffix`. */
export interface NamedPath {
  path: string;
  parent: string;
  isFolder: boolean;
  prefix: string;
  word: string;
  suffix: string;
  /** Its place in the order that changes travel. */
  rank: number;
}

const RANKS = new Map(ENVIRONMENT_ORDER.flatMap((words, rank) => words.map((word) => [word, rank] as const)));
export const LAST_RANK = ENVIRONMENT_ORDER.length - 1;
/** From this rank on, an environment is where releases are tried for production. */
export const TRIAL_RANK = RANKS.get('qa')!;
/** `pre-prod` and `non-prod` are one word each, and neither is production. */
const WORD = /(?:pre|non)[-_]prod(?:uction)?(?![a-z])|[a-z]+/gi;
/** The environments that are also recognised at the end of a longer word, as in `idfprod`. */
const GLUED = /^([a-z]{2,}?)(dev|int|uat|test|stage|staging|(?:pre|non)prod|prod)$/;

const IGNORED_FOLDER =
  /^(?:\.git(?:hub|lab)?|\.circleci|node_modules|vendor|templates?|crds|docs?|examples?|fixtures|testdata|tests|__\w+__)$|\{\{/;
const SAMPLE_FILE = /\.(?:example|sample|template|preset)(?:\.|$)/;
const CONFIG_FILE = /\.(?:ya?ml|json|env|toml|tf|tofu|hcl|tfvars|properties|gotmpl)$|^\.env\.|^[^.A-Z]+$/;

/** Whether a path lies in a folder that holds no environment, such as a chart's templates. */
export function isIgnored(path: string): boolean {
  return path
    .split('/')
    .slice(0, -1)
    .some((name) => IGNORED_FOLDER.test(name));
}

export function isConfigFile(path: string): boolean {
  const name = posix.basename(path);
  return CONFIG_FILE.test(name) && !SAMPLE_FILE.test(name) && !isIgnored(path);
}

/** Every file and folder that is named after an environment. A name with two such words gives two sides. */
export function sidesAmong(files: Iterable<string>, folders: Iterable<string>): NamedPath[] {
  const sidesOf = (path: string, isFolder: boolean): NamedPath[] => {
    const name = posix.basename(path);
    return wordsIn(name).map(({ start, end, rank }) => ({
      path,
      parent: posix.dirname(path),
      isFolder,
      prefix: name.slice(0, start),
      word: name.slice(start, end),
      suffix: name.slice(end),
      rank,
    }));
  };
  return [
    ...[...folders].flatMap((path) => sidesOf(path, true)),
    // The `.tf` files of a folder are one module, so `db-uat.tf` and `db-prod.tf` must not be made alike.
    ...[...files].filter((path) => !/\.(?:tf|tofu)$/.test(path)).flatMap((path) => sidesOf(path, false)),
  ];
}

/** A name with `%` for each environment's word, so that `db-uat.yaml` and `db-prod.yaml` are the same. */
export function withoutEnvironments(name: string): string {
  return wordsIn(name).reduceRight((text, { start, end }) => `${text.slice(0, start)}%${text.slice(end)}`, name);
}

function wordsIn(name: string): { start: number; end: number; rank: number }[] {
  return [...name.matchAll(WORD)].flatMap(({ 0: found, index }) => {
    const plain = found.toLowerCase().replace(/[-_]/, '');
    const [, family = '', word = plain] = RANKS.has(plain) ? [] : (GLUED.exec(found) ?? []);
    const rank = RANKS.get(word);
    return rank === undefined ? [] : [{ start: index + family.length, end: index + found.length, rank }];
  });
}

export interface FoundPair {
  source: string;
  destination: string;
  include?: string[];
  exclude?: string[];
}
