import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { GitError } from '../errors/errors.ts';

export interface GitOptions {
  input?: string | Buffer;
  /** An exit code besides 0 that is no failure. */
  alsoFine?: number;
  env?: Record<string, string>;
}

const MOST_REMEMBERED_BYTES = 128 * 2 ** 20;

/** Git as a subprocess. No call checks anything out or runs a hook, a filter or a diff driver. */
export class Git {
  /** Blobs that were read lately. Revisions share most of theirs, and each read starts a process. */
  private recent = new Map<string, Buffer>();
  private recentBytes = 0;

  /** Added to the environment of every call. */
  readonly env: Record<string, string> = {};
  /** Is told of the blobs that are about to be read, so that it can fetch them together. */
  beforeReading: ((ids: string[]) => void) | undefined;
  /** Fetches a ref or a commit that is not here, if there is a remote that has it. */
  findElsewhere: ((name: string) => string | undefined) | undefined;
  private version: number[] | undefined;

  /** @param trusted use the repository although another user owns it, as in a container job */
  constructor(
    readonly root: string,
    trusted = false,
  ) {
    // Git checks the owner only of a repository that it has to look for. Before 2.38 it ignores `-c safe.directory`.
    if (trusted) Object.assign(this.env, { GIT_DIR: join(root, '.git'), GIT_WORK_TREE: root });
  }

  run(args: string[], { input, env, alsoFine = 0 }: GitOptions = {}): Buffer {
    const settings = ['-c', 'core.quotePath=false', '-c', 'core.fsmonitor=false', '-c', 'log.showSignature=false'];

    const {
      error: spawnError,
      status,
      stdout,
      stderr,
    } = spawnSync('git', [...settings, ...args], {
      cwd: this.root,
      input,
      env: {
        ...process.env,
        GIT_TERMINAL_PROMPT: '0',
        GIT_LITERAL_PATHSPECS: '1',
        GIT_OPTIONAL_LOCKS: '0',
        LC_ALL: 'C',
        ...this.env,
        ...env,
      },
      maxBuffer: 2 ** 30,
    });
    if (spawnError && !stderr?.length) {
      throw new GitError('git-missing', `git could not run (${spawnError.message}). Install it and put it on PATH.`);
    }
    if (status === 0 || status === alsoFine) return stdout;
    throw failureOf(args, stderr.toString().trim());
  }

  text(args: string[], options?: GitOptions): string {
    return this.run(args, options).toString().trim();
  }

  /** Like `text`, but undefined where git exits with an error, as it does for an unknown name. */
  ask(args: string[]): string | undefined {
    try {
      return this.text(args);
    } catch (error) {
      if (isRefusal(error)) return undefined;
      throw error;
    }
  }

  isAtLeast(major: number, minor: number): boolean {
    this.version ??= (this.text(['version']).match(/\d+/g) ?? []).map(Number);
    const [ownMajor = 0, ownMinor = 0] = this.version;
    return ownMajor > major || (ownMajor === major && ownMinor >= minor);
  }

  findCommit(revision: string): string | undefined {
    // Git would take it for an option.
    if (revision.startsWith('-')) return undefined;
    return this.ask(['rev-parse', '--verify', '--quiet', `${revision}^{commit}`]);
  }

  commit(revision: string): string {
    const id = this.findCommit(revision);
    if (id === undefined) {
      throw new GitError(
        'unknown-revision',
        `git does not know the revision "${revision}". Check the name, or fetch it first.`,
      );
    }
    return id;
  }

  /** Read from the commit itself, because a shallow clone hides parents from `rev-parse`. */
  parents(commit: string): string[] {
    const lines = this.text(['cat-file', 'commit', commit]).split('\n');
    const header = lines.includes('') ? lines.slice(0, lines.indexOf('')) : lines;
    return header.flatMap((line) => /^parent (\w+)$/.exec(line)?.[1] ?? []);
  }

  mergeBase(a: string, b: string): string | undefined {
    return this.ask(['merge-base', a, b]);
  }

  isShallow(): boolean {
    return this.text(['rev-parse', '--is-shallow-repository']) === 'true';
  }

  /** The paths that differ between two commits, or between one and the working tree. */
  changedPaths(base: string, head?: string): Set<string> {
    const options = ['--name-only', '--no-renames', '--no-ext-diff', '--ignore-submodules=dirty', '-z'];
    if (head) return new Set(this.list(['diff-tree', '-r', ...options, base, head]));
    return new Set([
      ...this.list(['diff', ...options, base, '--']),
      ...this.list(['ls-files', '--others', '--exclude-standard', '-z']),
    ]);
  }

  /** The old path of each file that git sees as renamed, by its new path. Without `head`, in the working tree. */
  renamedPaths(base: string, head?: string): Map<string, string> {
    const options = ['--find-renames', '--diff-filter=R', '--name-status', '--no-ext-diff', '-z'];
    const fields = head
      ? this.list(['diff-tree', '-r', ...options, base, head])
      : this.withUntracked((env) => this.list(['diff', ...options, base, '--'], { env }));
    const renames = new Map<string, string>();
    for (let at = 0; at < fields.length; at += 3) {
      const [, from, to] = fields.slice(at, at + 3);
      if (from && to) renames.set(to, from);
    }
    return renames;
  }

  /** Git compares only the files in its index, so `work` gets a copy of the index that lists the untracked ones too. */
  private withUntracked<T>(work: (env: Record<string, string>) => T): T {
    const folder = mkdtempSync(join(tmpdir(), 'envdelta-'));
    try {
      const env = { GIT_INDEX_FILE: join(folder, 'index') };
      copyFileSync(resolve(this.root, this.text(['rev-parse', '--git-path', 'index'])), env.GIT_INDEX_FILE);
      const input = this.run(['ls-files', '--others', '--exclude-standard', '-z'])
        .toString()
        .replace(/[^\0]*\/\0/g, '');
      if (input) this.run(['add', '--intent-to-add', '--pathspec-from-file=-', '--pathspec-file-nul'], { env, input });
      return work(env);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Such as `origin/main`. A clone knows its remote's default branch; after a mere fetch, the usual names are tried. */
  defaultBranch(): string | undefined {
    const remotes = this.text(['remote']).split('\n').filter(Boolean);
    const candidates = [...new Set(['origin', ...remotes])].flatMap((remote) =>
      ['HEAD', 'main', 'master'].map((branch) => `${remote}/${branch}`),
    );
    return candidates.find((name) => this.findCommit(`refs/remotes/${name}`));
  }

  filesWithFilter(filter: string): Set<string> {
    const input = this.run(['ls-files', '--cached', '--others', '--exclude-standard', '-z']).toString();
    const fields = this.list(['check-attr', '--stdin', '-z', 'filter'], { input });
    // Git answers with three fields for each file: its path, the attribute and the value.
    return new Set(fields.filter((_, at) => at % 3 === 0 && fields[at + 2]?.startsWith(filter)));
  }

  /** Reads many objects in one process. */
  blobs(ids: string[]): Map<string, Buffer> {
    const found = new Map<string, Buffer>();
    const missing = new Set<string>();
    for (const id of ids) {
      const known = this.recent.get(id);
      if (known) found.set(id, known);
      else missing.add(id);
    }
    if (missing.size === 0) return found;
    this.beforeReading?.([...missing]);
    const output = this.run(['cat-file', '--batch'], { input: `${[...missing].join('\n')}\n` });
    this.recentBytes += output.length;
    if (this.recentBytes > MOST_REMEMBERED_BYTES) {
      [this.recent, this.recentBytes] = [new Map<string, Buffer>(), output.length];
    }
    for (let at = 0; at < output.length;) {
      const body = output.indexOf(0x0a, at) + 1;
      const [id, , size] = output.toString('latin1', at, body - 1).split(' ');
      if (id === undefined || size === undefined) {
        throw new GitError('object-missing', `The git object ${id} is missing. Fetch the repository without a filter.`);
      }
      const bytes = output.subarray(body, body + Number(size));
      found.set(id, bytes);
      this.recent.set(id, bytes);
      at = body + Number(size) + 1;
    }
    return found;
  }

  blob(id: string): Buffer {
    return this.blobs([id]).get(id)!;
  }

  /** The fields of a command that was given `-z`. */
  list(args: string[], options?: GitOptions): string[] {
    return this.run(args, options).toString().split('\0').filter(Boolean);
  }
}

/**
 * Git exits with 128 for every fatal error, so only its message tells a missing repository from, say, one
 * that another user owns. `LC_ALL=C` keeps that message in English.
 */
function failureOf(args: string[], stderr: string): GitError {
  if (stderr.includes('not a git repository')) {
    return new GitError(
      'not-a-repository',
      'This is not a git repository. Run from a checkout (in a workflow, after actions/checkout).',
    );
  }
  return new GitError('git-failed', `git ${args.find((arg) => /^[a-z][a-z-]*$/.test(arg))} failed: ${stderr}`);
}

/** Whether git ran and refused, as opposed to being missing or outside a repository. */
export function isRefusal(error: unknown): error is GitError {
  return error instanceof GitError && error.code === 'git-failed';
}
