import { posix } from 'node:path';
import { GitError } from '../errors/errors.ts';
import type { Git } from '../snapshot/git.ts';
import type { RevisionSnapshot } from '../snapshot/revision.ts';

export interface Commit {
  id: string;
  /** Seconds since 1970, when it was committed. */
  time: number;
  subject: string;
}

/** What one commit did to one file. */
export interface FileChange {
  /** How many first parents the commit lies behind the log's tip. */
  position: number;
  commit: Commit;
  path: string;
  /** The blob that the file had before; undefined if the commit added it. */
  before: string | undefined;
  /** Undefined if the commit removed it. */
  after: string | undefined;
}

/** A file's name and blob before a commit renamed it. */
export interface Renamed {
  path: string;
  blob: string;
}

export interface LogOptions {
  /** Fetches a shallow clone to this depth. */
  deepen?: (commit: string, depth: number) => void;
  /** Files and folders that many questions will be about. Their changes are read once, and kept. */
  watched?: string[];
}

const MAX_PATHSPECS = 100;

/** The first-parent commits behind a tip, read only as far back as they are asked for. */
export class CommitLog {
  private readonly commits: Commit[] = [];
  /** The tree of the commit at each position. */
  private readonly trees: string[] = [];
  private readonly positions = new Map<string, number>();
  private readonly renames = new Map<number, Map<string, Renamed>>();
  private keptChanges: FileChange[] = [];
  private keptUntil = 0;
  private ended = false;
  private reachesRoot = false;

  constructor(
    private readonly git: Git,
    private readonly tip: string,
    private readonly options: LogOptions = {},
  ) {}

  /** The commit at a position; undefined if the log ends before it. */
  at(position: number): Commit | undefined {
    this.load(position + 1);
    return this.commits[position];
  }

  /** The position of the tip, or of a commit that has been read already. */
  positionOf(commit: string): number {
    return this.positions.get(commit) ?? 0;
  }

  /** The position of the commit whose id begins like this, if it is among the newest `most`. */
  find(id: string, most: number): number | undefined {
    for (let depth = 250, at = 0; at < most && this.at(at); depth *= 10) {
      this.load(Math.min(depth, most));
      for (; at < this.commits.length; at++) if (this.commits[at]?.id.startsWith(id)) return at;
    }
    return undefined;
  }

  /** Whether a commit that has been read came after another, which may lie further back or on a side branch. */
  isAfter(commit: Commit, other: Pick<Commit, 'id' | 'time'>): boolean {
    const position = this.positions.get(other.id);
    return position === undefined ? commit.time >= other.time : this.positionOf(commit.id) < position;
  }

  /** The position of the oldest commit, if the log ends at or before `position`. */
  endBy(position: number): number | undefined {
    return this.at(position + 1) ? undefined : this.commits.length - 1;
  }

  /** Whether the log has been read to the repository's first commit, and not only to the edge of a shallow clone. */
  get isComplete(): boolean {
    return this.reachesRoot;
  }

  /** What the commits from position `from` up to `to` did to these files or folders, newest first. It may list more files. */
  changes(paths: string[], from: number, to: number): FileChange[] {
    const { watched = [] } = this.options;
    const isWatched = (path: string) => watched.some((root) => root === '.' || `${path}/`.startsWith(`${root}/`));
    if (!paths.every(isWatched)) return this.readChanges(paths, from, to);
    if (this.keptUntil < to) {
      // Reading ahead saves a git process for each of the questions that follow.
      const until = Math.max(to, Math.min(2 * this.keptUntil, this.keptUntil + 2500));
      this.keptChanges = this.keptChanges.concat(this.readChanges(watched, this.keptUntil, until));
      this.keptUntil = until;
    }
    return this.keptChanges.filter(({ position }) => position >= from && position < to);
  }

  /** What the commits at these positions did to some files or folders, or else to all. */
  changesAt(positions: number[], paths: string[] = []): FileChange[] {
    return this.diff(positions, ['--no-renames', '--', ...paths]);
  }

  /** The renames that git sees in each of these commits, by the new path. */
  renamesAt(positions: number[]): Map<number, Map<string, Renamed>> {
    const unread = [...new Set(positions)].filter((position) => !this.renames.has(position));
    for (const position of unread) this.renames.set(position, new Map());
    for (const { position, before, path, renamed = '' } of this.diff(unread, ['--find-renames', '--diff-filter=R'])) {
      if (before) this.renames.get(position)?.set(renamed, { path, blob: before });
    }
    return this.renames;
  }

  blobs(ids: string[]): Map<string, Buffer> {
    return this.git.blobs(ids);
  }

  private readChanges(paths: string[], from: number, to: number): FileChange[] {
    this.load(to + 1);
    return this.changesAt([...this.commits.keys()].slice(from, to), narrow(paths));
  }

  /** Compares each commit with its first parent, in one git process. */
  private diff(positions: number[], args: string[]): (FileChange & { renamed?: string })[] {
    this.load(positions.reduce((last, position) => Math.max(last, position), 0) + 2);
    const compared = positions.flatMap((position) => {
      const [commit, tree, parentTree] = [this.commits[position], this.trees[position], this.trees[position + 1]];
      return commit && parentTree ? [{ position, commit, line: `${parentTree} ${tree}\n` }] : [];
    });
    if (compared.length === 0) return [];
    // Given trees, git need not read each commit a second time.
    const input = compared.map(({ line }) => line).join('');
    const fields = this.git.list(['diff-tree', '--stdin', '-r', '--raw', '-z', ...args], { input });
    const records = [];
    let echoed = 0;
    for (let at = 0; at < fields.length;) {
      // Git repeats each line of its input, and lists that line's files after it.
      const lines = fields[at++]?.split('\n') ?? [];
      echoed += lines.length - 1;
      const [oldMode, mode, before, after, status] = lines.at(-1)?.split(' ') ?? [];
      const owner = compared[echoed - 1];
      if (!owner || status === undefined) continue;
      const [path = '', renamed] = fields.slice(at, (at += status.startsWith('R') ? 2 : 1));
      const { position, commit } = owner;
      const blobs = {
        before: oldMode?.startsWith(':100') ? before : undefined,
        after: mode?.startsWith('100') ? after : undefined,
      };
      records.push({ position, commit, path, renamed, ...blobs });
    }
    // Git passes over a tree that it lacks, and still succeeds.
    if (echoed !== compared.length) {
      throw new GitError(
        'object-missing',
        'A git tree of the history is missing. Fetch the repository without a filter.',
      );
    }
    return records;
  }

  private load(count: number): void {
    if (this.ended || this.commits.length >= count) return;
    const wanted = count + 1;
    if (this.read(wanted)) return;
    if (!this.reachesRoot && this.options.deepen) {
      this.options.deepen(this.tip, wanted);
      if (this.read(wanted)) return;
    }
    this.ended = true;
  }

  /** Reads on from the oldest commit known. False if there are fewer than `count` in all. */
  private read(count: number): boolean {
    const from = this.commits.pop()?.id ?? this.tip;
    const limit = `--max-count=${count - this.commits.length}`;
    for (const record of this.git.list(['log', '--first-parent', '-z', '--format=%H %T %ct %s', limit, from, '--'])) {
      const [, id = '', tree = '', time, subject = ''] = /^(\w+) (\w+) (\S*) (.*)/s.exec(record) ?? [];
      this.trees[this.commits.length] = tree;
      this.positions.set(id, this.commits.length);
      this.commits.push({ id, time: Number(time), subject });
    }
    if (this.commits.length >= count) return true;
    this.reachesRoot = this.git.parents(this.commits.at(-1)?.id ?? from).length === 0;
    return false;
  }
}

/** Git tries every pathspec on every entry, so many files give way to their folders. */
function narrow(paths: string[]): string[] {
  const distinct = [...new Set(paths)];
  return distinct.length > MAX_PATHSPECS ? narrow(distinct.map((path) => posix.dirname(path))) : distinct;
}

/** The commits behind one commit. */
export interface GitHistory {
  /** The commit that history is read back from. It lies on `log`. */
  tip: RevisionSnapshot;
  log: CommitLog;
  /** History is read back to this time at least, however many commits that takes. */
  since?: number;
  /** Takes the source to have stood still since an older commit, which has this position in the log. */
  sourceAt?: { position: number; snapshot: RevisionSnapshot };
}
