import { posix } from 'node:path';
import type { Git } from '../snapshot/git.ts';

export interface Commit {
  id: string;
  /** Seconds since 1970, when it was committed. */
  time: number;
  subject: string;
}

/** A commit, with the object that each path it changed had before it (undefined: none). */
export interface Step {
  commit: Commit;
  before: Map<string, string | undefined>;
}

/** History is read in these growing stretches of first-parent commits, and no further. */
export const DEPTHS = [250, 2500, 10_000];
const MAX_PATHSPECS = 100;

/** Walks back along first parents, with two git processes for each stretch. */
export class CommitLog {
  /** The oldest commit reached. */
  oldest: Commit | undefined;
  /** Whether that is the repository's first. */
  complete = false;
  private stretch = 0;
  private ranOut = false;

  /** @param deepen fetches a shallow clone to this depth */
  constructor(
    private readonly git: Git,
    private readonly tip: string,
    private readonly deepen?: (commit: string, depth: number) => void,
  ) {}

  /** The commits of the next stretch that change one of `paths`, newest first. Undefined when there are no more. */
  next(paths: string[]): Step[] | undefined {
    const depth = DEPTHS[this.stretch];
    if (depth === undefined || this.ranOut) return undefined;
    const count = depth - (DEPTHS[this.stretch++ - 1] ?? 0) + 1;
    let commits = this.commits(count);
    if (this.deepen && commits.length < count && !this.isRoot(commits.at(-1)!)) {
      this.deepen(this.tip, depth + 1);
      commits = this.commits(count);
    }
    this.oldest = commits.at(-1)!;
    this.ranOut = commits.length < count;
    this.complete = this.ranOut && this.isRoot(this.oldest);
    return commits.length > 1 ? this.changes(commits, paths) : [];
  }

  private isRoot({ id }: Commit): boolean {
    return this.git.parents(id).length === 0;
  }

  private commits(count: number): Commit[] {
    const records = this.git.list([
      'log',
      '--first-parent',
      '-z',
      '--format=%H %ct %s',
      `--max-count=${count}`,
      this.oldest?.id ?? this.tip,
      '--',
    ]);
    return records.map((record) => {
      const [, id, time, subject] = /^(\w+) (-?\d*) ?(.*)$/s.exec(record)!;
      return { id: id!, time: Number(time), subject: subject! };
    });
  }

  private changes(commits: Commit[], paths: string[]): Step[] {
    const input = commits
      .slice(0, -1)
      .map(({ id }, at) => `${id} ${commits[at + 1]!.id}\n`)
      .join('');
    const fields = this.git.list(
      ['diff-tree', '--stdin', '-r', '--raw', '--no-renames', '-z', '--', ...narrow(paths)],
      { input },
    );
    const byId = new Map(commits.map((commit) => [commit.id, commit]));
    const steps: Step[] = [];
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at]!;
      if (!field.startsWith(':')) steps.push({ commit: byId.get(field.trim())!, before: new Map() });
      else steps.at(-1)!.before.set(fields[++at]!, field.startsWith(':100') ? field.split(' ')[2] : undefined);
    }
    return steps;
  }
}

/** Git tries every pathspec on every entry, so many files give way to their folders. */
function narrow(paths: string[]): string[] {
  const distinct = [...new Set(paths)];
  return distinct.length > MAX_PATHSPECS ? narrow(distinct.map((path) => posix.dirname(path))) : distinct;
}
