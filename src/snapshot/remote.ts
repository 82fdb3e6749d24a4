import { GitError } from '../errors/errors.ts';
import { type Git, isRefusal } from './git.ts';

const MERGE_BASE_DEPTHS = [50, 500, 5000, 2 ** 31 - 1];
const RETRY_SECONDS = [1, 4, 9];
/** More ids than this might not fit on a command line. */
const BLOBS_IN_A_FETCH = 500;

interface Credentials {
  server: string;
  token: string;
}

/** Fetches what a depth-1 or sparse checkout lacks. A full clone is never made shallow. What cannot be fetched is an error. */
export class Remote {
  private partial: boolean | undefined;

  /** @param unusedCredentials tried if the checkout has kept none of its own */
  constructor(
    readonly git: Git,
    private unusedCredentials?: Credentials,
  ) {
    git.beforeReading = (ids) => this.fetchBlobs(ids);
    git.findElsewhere = (name) => this.resolve(name);
  }

  ensure(commit: string): string {
    const isHere = this.isPartial() ? this.missing([commit]).length === 0 : this.git.findCommit(commit);
    if (!isHere) this.fetch([commit], this.limit(1));
    return this.git.commit(commit);
  }

  /** The commit that a ref of the remote points at, or that has a full id. Undefined if there is none. */
  resolve(name: string): string | undefined {
    try {
      const id = name.startsWith('refs/') ? this.lookUp(name) : name;
      return id && this.ensure(id);
    } catch (error) {
      if (error instanceof GitError && error.code === 'unknown-revision') return undefined;
      throw error;
    }
  }

  /** The commits of the remote's refs that match some patterns, by ref. They are not fetched. */
  list(...patterns: string[]): Map<string, string> {
    const lines = this.contact(['ls-remote', 'origin', ...patterns]).matchAll(/^(\w+)\t(.+)$/gm);
    // An annotated tag is listed twice: itself, and then the commit that it names.
    return new Map([...lines].map(([, id = '', ref = '']) => [ref.replace(/\^\{\}$/, ''), id]));
  }

  readonly deepen = (commit: string, depth: number): void => {
    if (this.git.isShallow()) this.fetch([commit], [`--depth=${depth}`]);
  };

  mergeBase(a: string, b: string): string {
    const commits = [this.ensure(a), this.ensure(b)];
    const base = this.deepenUntil(commits, () => this.git.mergeBase(a, b));
    if (base) return base;
    throw new GitError('no-merge-base', `${a} and ${b} share no history, so there is no base to compare with.`);
  }

  /** The last first-parent commit behind `tip` that was made by a time, in seconds. */
  lastCommitBy(tip: string, time: number): string | undefined {
    const find = () => this.git.text(['rev-list', '-1', '--first-parent', `--min-age=${Math.floor(time)}`, tip]);
    return this.deepenUntil([tip], () => find() || undefined);
  }

  private deepenUntil(commits: string[], find: () => string | undefined): string | undefined {
    for (const depth of MERGE_BASE_DEPTHS) {
      const found = find();
      if (found || !this.git.isShallow()) return found;
      this.fetch(commits, [`--depth=${depth}`]);
    }
    return find();
  }

  private lookUp(ref: string): string | undefined {
    return this.list(ref, `${ref}^{}`).get(ref);
  }

  /** A sparse checkout has only the blobs that it shows, and git by itself would fetch the others one at a time. */
  private fetchBlobs(ids: string[]): void {
    const missing = this.isPartial() ? this.missing(ids) : [];
    for (let at = 0; at < missing.length; at += BLOBS_IN_A_FETCH) {
      // Having told the server of a commit, git would be sent none of that commit's blobs.
      const settings = ['-c', 'fetch.negotiationAlgorithm=noop'];
      this.fetch(missing.slice(at, at + BLOBS_IN_A_FETCH), ['--filter=blob:none'], settings);
    }
  }

  private isPartial(): boolean {
    return (this.partial ??= this.git.ask(['config', '--bool', 'remote.origin.promisor']) === 'true');
  }

  /** Unlike other commands, this one does not fetch an object in order to say whether it is here. */
  private missing(ids: string[]): string[] {
    const options = ['--objects', '--no-walk', '--filter=tree:0', '--missing=allow-any', '--ignore-missing', '--stdin'];
    const present = new Set(this.git.text(['rev-list', ...options], { input: `${ids.join('\n')}\n` }).match(/^\w+/gm));
    return ids.filter((id) => !present.has(id) && /^[\da-f]{40,}$/.test(id));
  }

  private limit(depth: number): string[] {
    return this.git.isShallow() ? [`--depth=${depth}`] : [];
  }

  private fetch(wanted: string[], options: string[], settings: string[] = []): void {
    const quietly = ['--quiet', '--no-tags', '--no-recurse-submodules', '--no-auto-gc'];
    this.contact([...settings, 'fetch', ...quietly, ...options, '--end-of-options', 'origin', ...wanted]);
  }

  private contact(args: string[]): string {
    const waits = [...RETRY_SECONDS];
    for (;;) {
      try {
        return this.git.text(args);
      } catch (error) {
        if (!isRefusal(error)) throw error;
        if (/not our ref|unadvertised object|no such remote ref/.test(error.message)) {
          throw new GitError('unknown-revision', `origin does not have ${args.at(-1)}. Run the job again.`);
        }
        const wait = this.signIn() ? 0 : waits.shift();
        if (wait === undefined) {
          const remedy = 'Run the job again. If the token was refused, give it `contents: read`.';
          throw new GitError(
            'fetch-failed',
            `origin could not be read, in ${RETRY_SECONDS.length + 1} tries. ${remedy}\n${error.message}`,
          );
        }
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait * 1000);
      }
    }
  }

  /** From now on, every git command has the token. False if it has been tried already. */
  private signIn(): boolean {
    if (!this.unusedCredentials) return false;
    const { server, token } = this.unusedCredentials;
    const key = `http.${server}/.extraheader`;
    const header = `AUTHORIZATION: basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`;
    // The empty header clears any other. In the environment, the token stays off the command line.
    const settings = [process.env.GIT_CONFIG_PARAMETERS, `'${key}='`, `'${key}=${header}'`];
    this.git.env.GIT_CONFIG_PARAMETERS = settings.filter(Boolean).join(' ');
    this.unusedCredentials = undefined;
    return true;
  }
}
