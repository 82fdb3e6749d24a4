import type { Only } from '../carry/only.ts';
import { DEFAULT_CONFIG } from '../config/defaults.ts';
import { hash } from '../gate/verdict.ts';
import type { FileWrite } from '../snapshot/write.ts';

// These names are stored in users' repositories: they must stay the same from release to release.

const PAIR_IN_BRANCH = /^envdelta\/(?:(?:promote|backport)\/([\w-]+)|components\/([\w-]+)\/[\w-]+)$/;
const ONLY = /-only-[\da-f]{6}$/;

export class Branches {
  /** Sets this config and base branch apart from others in the repository. */
  private readonly place: string;
  private readonly suffix: string;

  /** @param only a chosen set of differences gets branches of its own, which ordinary runs do not build again */
  constructor(
    { path, cwd }: { path: string; cwd: string },
    base: string,
    defaultBranch = base,
    only?: Pick<Only, 'key'>,
  ) {
    const isUsual = path === DEFAULT_CONFIG && base === defaultBranch;
    this.place = isUsual ? '' : `-${hash(JSON.stringify([path, cwd, base])).slice(0, 6)}`;
    this.suffix = only ? `${this.place}-only-${hash(only.key).slice(0, 6)}` : this.place;
  }

  of(pair: { name: string }, component?: string): string {
    const name = slug(pair.name) + this.suffix;
    return component === undefined ? `envdelta/promote/${name}` : `envdelta/components/${name}/${slug(component)}`;
  }

  backportOf(pair: { name: string }): string {
    return `envdelta/backport/${slug(pair.name)}${this.suffix}`;
  }

  belongsTo(pair: { name: string }, branch: string): boolean {
    return pairIn(branch) === slug(pair.name) + this.suffix;
  }

  /** Whether a run with `only` or `services` made this branch for the pair. */
  isChosenFor(pair: { name: string }, branch: string): boolean {
    const name = pairIn(branch);
    return name !== undefined && ONLY.test(name) && name.replace(ONLY, '') === slug(pair.name) + this.place;
  }

  /** Whether a branch is this config's, and of a pair that it no longer has. */
  isOrphan(branch: string, pairs: { name: string }[]): boolean {
    const name = pairIn(branch)?.replace(ONLY, '');
    if (name === undefined || !name.endsWith(this.place)) return false;
    const own = name.slice(0, name.length - this.place.length);
    // A hash at the end is another config's, unless it is the one that `slug` adds for a name with dots.
    const [, stem = '', ending] = /^(.*)-([\da-f]{6})$/.exec(own) ?? [];
    const isForeign = ending !== undefined && !spellingsOf(stem).some((spelling) => slug(spelling) === own);
    return !isForeign && !pairs.some((pair) => slug(pair.name) === own);
  }
}

function pairIn(branch: string): string | undefined {
  const [, whole, ofComponent] = PAIR_IN_BRANCH.exec(branch) ?? [];
  return whole ?? ofComponent;
}

/** The names that a slug may have been made from: each of its first few dashes may have been a dot. */
function spellingsOf(stem: string): string[] {
  const [first = '', ...rest] = stem.split('-');
  return rest.reduce(
    (names, part, at) => names.flatMap((name) => (at < 8 ? ['-', '.'] : ['-']).map((joint) => name + joint + part)),
    [first],
  );
}

/** Text that git accepts in a branch name; a hash keeps altered ones apart. */
export function slug(text: string): string {
  const safe = text.replace(/[^\w-]+/g, '-').slice(0, 60);
  return safe === text && text !== '' ? text : `${safe}-${hash(text).slice(0, 6)}`.replace(/^-+/, '');
}

export function nameOfFacts(facts: string[]): string {
  return hash(facts.toSorted().join('\n')).slice(0, 32);
}

/** Names the bytes that a commit writes. */
export function nameOfContent(writes: FileWrite[]): string {
  return nameOfFacts(
    writes.map(({ path, before, after, executable }) =>
      JSON.stringify([path, before && hash(before), after && hash(after), executable]),
    ),
  );
}

/** A rollback's branch is named for what it writes, so it is never pushed twice. The same rollback on a later base gets another. */
export function rollbackBranch(environment: string, content: string, base = ''): string {
  return `envdelta/rollback/${slug(environment)}-${content.slice(0, 6)}-${base.slice(0, 7)}`;
}
