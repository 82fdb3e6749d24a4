import { GitError } from '../errors/errors.ts';
import { isRefusal, type Git } from './git.ts';

const MERGE_BASE_DEPTHS = [50, 500, 5000, 2 ** 31 - 1];

/** Fetches what a depth-1 checkout lacks. A full clone is never made shallow. */
export class Remote {
  constructor(
    readonly git: Git,
    private readonly credentials?: { server: string; token: string },
  ) {}

  ensure(commit: string): string {
    if (!this.git.findCommit(commit)) this.fetch([commit], 1);
    return this.git.commit(commit);
  }

  /** The commit that a ref of the remote points at; undefined if there is none. */
  resolve(ref: string): string | undefined {
    try {
      this.fetch([ref], 1);
      return this.git.findCommit('FETCH_HEAD');
    } catch (error) {
      if (isRefusal(error)) return undefined;
      throw error;
    }
  }

  /** A failed fetch is not an error here: history is then shorter, and reports warn of that. */
  readonly deepen = (commit: string, depth: number): void => {
    try {
      this.fetch([commit], depth);
    } catch (error) {
      if (!isRefusal(error)) throw error;
    }
  };

  mergeBase(a: string, b: string): string {
    const commits = [this.ensure(a), this.ensure(b)];
    for (const depth of [0, ...MERGE_BASE_DEPTHS]) {
      if (depth > 0 && !this.git.isShallow()) break;
      if (depth > 0) this.fetch(commits, depth);
      const base = this.git.mergeBase(a, b);
      if (base) return base;
    }
    throw new GitError('no-merge-base', `${a} and ${b} share no history, so there is no base to compare with.`);
  }

  private fetch(wanted: string[], depth: number): void {
    const limit = this.git.isShallow() ? [`--depth=${depth}`] : [];
    const args = [
      'fetch',
      '--quiet',
      '--no-tags',
      '--no-recurse-submodules',
      '--no-auto-gc',
      ...limit,
      '--end-of-options',
      'origin',
      ...wanted,
    ];
    try {
      this.git.run(args);
    } catch (error) {
      if (!this.credentials || !isRefusal(error)) throw error;
      this.git.run(args, { env: this.authorization(this.credentials) });
    }
  }

  /** For a checkout that kept no credentials. The empty header clears any other, and the token stays off the command line. */
  private authorization({ server, token }: { server: string; token: string }): Record<string, string> {
    const key = `http.${server}/.extraheader`;
    const header = `AUTHORIZATION: basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`;
    return {
      GIT_CONFIG_COUNT: '2',
      GIT_CONFIG_KEY_0: key,
      GIT_CONFIG_VALUE_0: '',
      GIT_CONFIG_KEY_1: key,
      GIT_CONFIG_VALUE_1: header,
    };
  }
}
