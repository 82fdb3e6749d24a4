import { ConfigError } from '../errors/errors.ts';
import type { Position } from '../errors/position.ts';
import type { Git } from '../snapshot/git.ts';
import type { Remote } from '../snapshot/remote.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';

/** The commit at which a pair's differences stood as they should. */
export interface Baseline {
  snapshot: RevisionSnapshot;
  /** Seconds since 1970, when it was committed. */
  time: number;
}

export interface BaselineSearch {
  git: Git;
  /** The commit that a date counts back from. */
  tip: string;
  /** Fetches what a shallow checkout lacks. Without it, nothing is fetched. */
  remote?: Remote;
}

const DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?(?:Z|[+-]\d\d:\d\d)?)?$/;
const DAY_SECONDS = 86_400;
/** A date or a short commit id cannot be fetched by name, so the clone is deepened in these steps until it holds the commit. */
const DEPTHS = [250, 2500, 25_000, 2 ** 31 - 1];

/** Finds the commit that a config's `baseline` names. */
export function resolveBaseline(written: string, position: Position, search: BaselineSearch): Baseline {
  const { git } = search;
  const refuse = (reason: string) =>
    new ConfigError('baseline-missing', `the baseline "${written}" ${reason}`, position);
  const commit = DATE.test(written) ? lastCommitBy(written, search, refuse) : namedCommit(written, search, refuse);
  if (commit === undefined) {
    const remedy = git.isShallow() && !search.remote ? 'git fetch --unshallow --tags' : 'git fetch --tags';
    throw refuse(`names no commit here. Correct it to a commit, a tag or a date such as 2026-01-31, or run: ${remedy}`);
  }
  return { snapshot: new RevisionSnapshot(git, commit), time: Number(git.text(['log', '-1', '--format=%ct', commit])) };
}

function lastCommitBy(date: string, search: BaselineSearch, refuse: (reason: string) => Error): string | undefined {
  const { git, tip } = search;
  const hasZone = /(?:Z|[+-]\d\d:\d\d)$/.test(date);
  const time = Date.parse(date.length === 10 ? `${date}T23:59:59Z` : date.replace(' ', 'T') + (hasZone ? '' : 'Z'));
  if (Number.isNaN(time)) throw refuse('is no date. Write it as YYYY-MM-DD.');
  // Until that day, the baseline would move with every commit, and nothing would travel.
  if (time / 1000 > Date.now() / 1000 + 2 * DAY_SECONDS) {
    throw refuse('lies in the future. Name a day that has passed.');
  }
  const find = () => git.text(['rev-list', '-1', '--first-parent', `--min-age=${time / 1000}`, tip]) || undefined;
  const commit = deepenUntil(find, search);
  if (commit === undefined && !git.isShallow()) throw refuse('lies before the first commit. Name a later day.');
  return commit;
}

function namedCommit(name: string, search: BaselineSearch, refuse: (reason: string) => Error): string | undefined {
  const { git, remote } = search;
  const isId = /^[\da-f]{7,64}$/i.test(name);
  const tag = `refs/tags/${name.replace(/^refs\/tags\//, '')}`;
  const find = () => git.findCommit(tag) ?? (isId ? git.findCommit(name) : undefined);
  const isTagName = git.ask(['check-ref-format', tag]) !== undefined;
  const local = isTagName ? find() : undefined;
  if (local) return local;
  if (git.findCommit(name)) throw refuse('would move with each commit. Name a commit, a tag or a date.');
  const fetched = isTagName ? remote?.resolve(isId && name.length >= 40 ? name : tag) : undefined;
  return fetched ?? (isId && name.length < 40 ? deepenUntil(find, search) : undefined);
}

function deepenUntil(find: () => string | undefined, { git, tip, remote }: BaselineSearch): string | undefined {
  for (const depth of DEPTHS) {
    const commit = find();
    if (commit !== undefined || !remote || !git.isShallow()) return commit;
    remote.deepen(tip, depth);
  }
  return find();
}
