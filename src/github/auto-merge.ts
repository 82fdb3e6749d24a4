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

export async function disableAutoMerge({ api }: GitHub, { id }: Proposal): Promise<void> {
  await api.graphql(
    'mutation ($input: DisablePullRequestAutoMergeInput!) { disablePullRequestAutoMerge(input: $input) { clientMutationId } }',
    { input: { pullRequestId: id } },
  );
}

export async function dequeue({ api }: GitHub, { id }: Proposal): Promise<void> {
  await api.graphql('mutation ($id: ID!) { dequeuePullRequest(input: { id: $id }) { clientMutationId } }', { id });
}
