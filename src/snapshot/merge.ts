import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GitError } from '../errors/errors.ts';
import { type Git, isRefusal } from './git.ts';

/** The merge is never pushed, but git needs to name someone. */
const IDENTITY = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((role) => [
    [`GIT_${role}_NAME`, 'envdelta'],
    [`GIT_${role}_EMAIL`, ''],
  ]),
);

export interface Merge {
  ours: string;
  theirs: string;
  /** Their merge base, with the history from it to both. */
  base: string;
}

/** Whether git can merge as GitHub does, renames included, without a checkout. */
export function mergesRenames(git: Git): boolean {
  return git.isAtLeast(2, 38);
}

/** The commit that merging gives, made without touching the working tree. Undefined on a conflict. */
export function mergeCommits(git: Git, merge: Merge): string | undefined {
  const tree = mergedTree(git, merge);
  const parents = ['-p', merge.ours, '-p', merge.theirs];
  return tree && git.text(['commit-tree', '--no-gpg-sign', ...parents, '-m', 'Merge', tree], { env: IDENTITY });
}

export function mergedTree(git: Git, merge: Merge): string | undefined {
  if (!mergesRenames(git)) return mergeFileByFile(git, merge);
  const [tree, conflict] = git.list(['merge-tree', '--write-tree', '-z', '--no-messages', merge.ours, merge.theirs], {
    alsoFine: 1,
  });
  if (!tree) throw new GitError('git-failed', `git could not merge ${merge.theirs} into ${merge.ours}.`);
  return conflict === undefined ? tree : undefined;
}

/** Git merges the trees in a scratch index, and leaves each file that both sides changed for `merge-file`. */
function mergeFileByFile(git: Git, { ours, theirs, base }: Merge): string | undefined {
  const folder = mkdtempSync(join(tmpdir(), 'envdelta-'));
  try {
    const env = { GIT_INDEX_FILE: join(folder, 'index') };
    git.run(['-c', 'core.sparseCheckout=false', 'read-tree', '-m', '-i', '--aggressive', base, ours, theirs], { env });
    const stages = new Map<string, { mode: string; id: string }[]>();
    for (const record of git.list(['ls-files', '--unmerged', '-z'], { env })) {
      const [, mode = '', id = '', path = ''] = /^(\d+) (\w+) \d\t(.*)$/s.exec(record) ?? [];
      stages.set(path, [...(stages.get(path) ?? []), { mode, id }]);
    }
    const blobs = git.blobs(
      [...stages.values()].flat().flatMap(({ mode, id }) => (mode.startsWith('100') ? [id] : [])),
    );
    let input = '';
    for (const [path, versions] of stages) {
      const [mode, otherMode] = new Set(versions.map((version) => version.mode));
      const texts = versions.flatMap(({ id }) => blobs.get(id) ?? []);
      const merged = texts.length === 3 && !otherMode ? mergeTexts(git, folder, texts) : undefined;
      if (!merged) return undefined;
      input += `${mode} ${git.text(['hash-object', '-w', '--stdin'], { input: merged })}\t${path}\0`;
    }
    git.run(['update-index', '-z', '--index-info'], { env, input });
    return git.text(['write-tree', '--missing-ok'], { env });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** @param texts the base's, ours and theirs */
function mergeTexts(git: Git, folder: string, texts: Buffer[]): Buffer | undefined {
  const [base = '', ours = '', theirs = ''] = texts.map((text, at) => {
    writeFileSync(join(folder, String(at)), text);
    return join(folder, String(at));
  });
  try {
    return git.run(['merge-file', '--stdout', ours, base, theirs]);
  } catch (error) {
    // It fails on a conflict, and on a binary file.
    if (isRefusal(error)) return undefined;
    throw error;
  }
}
