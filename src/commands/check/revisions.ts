import { GitError, UsageError } from '../../errors/errors.ts';
import type { Workspace } from '../../project/workspace.ts';
import type { Git } from '../../snapshot/git.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { WorkTreeSnapshot } from '../../snapshot/work-tree.ts';

/** A repository before and after the change that is judged. */
export interface Revisions {
  base: RevisionSnapshot;
  head: Snapshot;
  /** The name of the branch that is changed, where that is known. */
  branch?: string;
  /** The paths that differ between the two. */
  changed: Set<string>;
  /** The old path of each file that git sees as renamed, by its new path. */
  renames(): Map<string, string>;
}

/** @param head a commit; without one, the working tree */
export function revisionsOf({ git, root }: Workspace, base: RevisionSnapshot, head?: RevisionSnapshot): Revisions {
  let renames: Map<string, string> | undefined;
  const changed = git.changedPaths(base.commit, head?.commit);
  return {
    base,
    head: head ?? new WorkTreeSnapshot(root, base, changed),
    changed,
    renames: () => (renames ??= git.renamedPaths(base.commit, head?.commit)),
  };
}

/** Compares `head` (default: the working tree) with the point where it left `base` (default: the remote's default branch). */
export function revisionsBetween(workspace: Workspace, base = defaultBase(workspace.git), head?: string): Revisions {
  const { git } = workspace;
  const [from, to] = [git.commit(base), git.commit(head ?? 'HEAD')];
  const start = from === to ? from : git.mergeBase(from, to);
  if (!start) {
    const reason = `${base} and ${head ?? 'HEAD'} share no history here. In a shallow clone, run \`git fetch --unshallow\`.`;
    throw new GitError('no-merge-base', reason);
  }
  const committed = head === undefined ? undefined : new RevisionSnapshot(git, to);
  const ref = git.ask(['rev-parse', '--symbolic-full-name', base]) ?? '';
  const branch = /^refs\/(?:heads|remotes\/[^/]+)\/(.+)/.exec(ref)?.[1];
  return { ...revisionsOf(workspace, new RevisionSnapshot(git, start), committed), branch };
}

function defaultBase(git: Git): string {
  const branch = git.defaultBranch();
  if (branch !== undefined) return branch;
  throw new UsageError(
    'bad-argument',
    'No remote has a default branch to compare with. Name the base with --base, or run: git remote set-head origin --auto',
  );
}
