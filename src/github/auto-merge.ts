import type { GitHub } from './client.ts';
import type { Proposal } from './proposals.ts';

// Auto-merge is in GraphQL only.

export interface MergeSettings {
  isAllowed: boolean;
  /** Among `merge`, `squash` and `rebase`, in that order. */
  methods: string[];
  hasQueue: boolean;
  isWorkflowToken: boolean;
}

/** What holds for every pull request into this one's base branch. */
export async function readMergeSettings({ api }: GitHub, { id }: Proposal): Promise<MergeSettings> {
  const { node, viewer } = await api.graphql<{
    viewer: { login: string };
    node: { isMergeQueueEnabled: boolean; repository: Record<string, boolean> };
  }>(
    `query ($id: ID!) { viewer { login } node(id: $id) { ... on PullRequest { isMergeQueueEnabled repository {
       autoMergeAllowed merge: mergeCommitAllowed squash: squashMergeAllowed rebase: rebaseMergeAllowed } } } }`,
    { id },
  );
  return {
    isAllowed: node.repository.autoMergeAllowed === true,
    methods: ['merge', 'squash', 'rebase'].filter((method) => node.repository[method]),
    hasQueue: node.isMergeQueueEnabled,
    isWorkflowToken: /^github-actions(?:\[bot\])?$/.test(viewer.login),
  };
}

/** Bound to a commit, it cannot be turned on for one that was not checked. */
export async function enableAutoMerge({ api }: GitHub, { id }: Proposal, method: string, head: string): Promise<void> {
  const input = { pullRequestId: id, mergeMethod: method.toUpperCase(), expectedHeadOid: head };
  await api.graphql(
    'mutation ($input: EnablePullRequestAutoMergeInput!) { enablePullRequestAutoMerge(input: $input) { clientMutationId } }',
    { input },
  );
}

/** It may have entered the merge queue a moment ago, and is then taken out of that too. */
export async function disableAutoMerge(github: GitHub, proposal: Proposal): Promise<void> {
  const { done } = await github.api.graphql<{ done: { pullRequest: { isInMergeQueue: boolean } | null } | null }>(
    `mutation ($input: DisablePullRequestAutoMergeInput!) {
       done: disablePullRequestAutoMerge(input: $input) { pullRequest { isInMergeQueue } } }`,
    { input: { pullRequestId: proposal.id } },
  );
  if (done?.pullRequest?.isInMergeQueue) await dequeue(github, proposal);
}

export async function dequeue({ api }: GitHub, { id }: Proposal): Promise<void> {
  await api.graphql('mutation ($id: ID!) { dequeuePullRequest(input: { id: $id }) { clientMutationId } }', { id });
}
