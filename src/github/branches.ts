import { isUtf8 } from 'node:buffer';
import type { FileWrite } from '../snapshot/write.ts';
import { createOnce, ifFound, ONCE, type GitHub } from './client.ts';
import { refusalOf } from './refusals.ts';

export interface Branch {
  commit: string;
  /** The content that envdelta's trailer on the commit names. Undefined once a person has added a commit or changed it. */
  content: string | undefined;
}

export interface NewCommit {
  parent: string;
  parentTree: string;
  writes: FileWrite[];
  message: string;
  content: string;
}

const ENTRIES_IN_A_REQUEST = 100;
const LARGEST_INLINE = 64 * 1024;
/** Stored in promotion branches, so every later release must read it: version, content, tree, parent. */
const TRAILER = /^Envdelta-Promotion: v1 (\w+) (\w+) (\w+)$/m;

export async function branchTip({ api, repo }: GitHub, name: string): Promise<string | undefined> {
  return (await ifFound(api.rest.git.getRef({ ...repo, ref: `heads/${name}` })))?.data.object.sha;
}

/** A commit is ours only while its trailer still names its own tree and parent, which an amend or a rebase breaks. */
export async function readBranch(github: GitHub, name: string): Promise<Branch | undefined> {
  const commit = await branchTip(github, name);
  if (commit === undefined) return undefined;
  const { message, tree, parents } = (await github.api.rest.git.getCommit({ ...github.repo, commit_sha: commit })).data;
  const [, content, namedTree, namedParent] = TRAILER.exec(message) ?? [];
  const isUntouched = namedTree === tree.sha && parents.length === 1 && parents.every(({ sha }) => sha === namedParent);
  return { commit, content: isUntouched ? content : undefined };
}

/** With no author or committer given, GitHub signs the commit for a bot's token. */
export async function createCommit(
  github: GitHub,
  { parent, parentTree, writes, message, content }: NewCommit,
): Promise<string> {
  const { api, repo } = github;
  let tree = parentTree;
  for (let at = 0; at < writes.length; at += ENTRIES_IN_A_REQUEST) {
    const entries = [];
    for (const write of writes.slice(at, at + ENTRIES_IN_A_REQUEST)) entries.push(await treeEntry(github, write));
    tree = (await api.rest.git.createTree({ ...repo, base_tree: tree, tree: entries })).data.sha;
  }
  const withTrailer = `${message}\n\nEnvdelta-Promotion: v1 ${content} ${tree} ${parent}`;
  return (await api.rest.git.createCommit({ ...repo, message: withTrailer, tree, parents: [parent] })).data.sha;
}

/** Moves the branch once, unless someone else has moved it from `from`. Returns whether it did. */
export async function moveBranch(github: GitHub, name: string, from: string | undefined, to: string): Promise<boolean> {
  const { api, repo } = github;
  const move = async () => {
    // REST has no compare-and-swap for a forced update, so the tip is checked just before it is moved.
    if ((await branchTip(github, name)) !== from) return false;
    if (from === undefined) await api.rest.git.createRef({ ...repo, ref: `refs/heads/${name}`, sha: to, ...ONCE });
    else await api.rest.git.updateRef({ ...repo, ref: `heads/${name}`, sha: to, force: true, ...ONCE });
    return true;
  };
  try {
    return await createOnce(move, async () => ((await branchTip(github, name)) === to ? true : undefined));
  } catch (error) {
    if (refusalOf(error) === 'branch-exists') return false;
    throw error;
  }
}

async function treeEntry({ api, repo }: GitHub, { path, after, executable }: FileWrite) {
  const entry = { path, mode: executable ? '100755' : '100644', type: 'blob' } as const;
  if (!after) return { ...entry, sha: null };
  const isPlainText =
    after.length > 0 && after.length <= LARGEST_INLINE && isUtf8(after) && !/[\0\r\ufeff]/.test(after.toString());
  if (isPlainText) return { ...entry, content: after.toString() };
  return {
    ...entry,
    sha: (await api.rest.git.createBlob({ ...repo, content: after.toString('base64'), encoding: 'base64' })).data.sha,
  };
}
