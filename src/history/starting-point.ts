import { GitError } from '../errors/errors.ts';
import type { Git } from '../snapshot/git.ts';

export interface StartingPoint {
  commit: string;
  /** As YYYY-MM-DD. */
  date: string;
}

/**
 * The baseline for a new config: the newest commit that `HEAD` shares with the default branch, since a
 * commit of a feature branch may never reach it. Undefined outside git, and before the first commit.
 */
export function startingPoint(git: Git): StartingPoint | undefined {
  try {
    const head = git.findCommit('HEAD');
    if (head === undefined) return undefined;
    const branch = git.defaultBranch() ?? ['refs/heads/main', 'refs/heads/master'].find((name) => git.findCommit(name));
    const commit = (branch && git.mergeBase(head, branch)) || head;
    return { commit, date: git.text(['log', '-1', '--format=%cs', commit]) };
  } catch (error) {
    if (error instanceof GitError && (error.code === 'not-a-repository' || error.code === 'git-missing')) {
      return undefined;
    }
    throw error;
  }
}
