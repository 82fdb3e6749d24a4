import { GitHubError } from '../errors/errors.ts';
import { createOnce, ONCE, statusOf, type GitHub } from './client.ts';
import { refusalOf } from './refusals.ts';

/** A pull request from a branch of this repository. */
export interface Proposal {
  number: number;
  id: string;
  url: string;
  branch: string;
  head: string;
  author: string;
  body: string;
  open: boolean;
  merged: boolean;
  draft: boolean;
  /** Who turned auto-merge on, if it is. */
  autoMerge: 'author' | 'person' | undefined;
  /** Such as `behind`, or `unknown` while GitHub works it out. A listing does not give it. */
  mergeState?: string;
}

type Listed = Awaited<ReturnType<GitHub['api']['rest']['pulls']['list']>>['data'][number];
type Fields = Pick<
  Listed,
  'number' | 'state' | 'node_id' | 'html_url' | 'body' | 'merged_at' | 'draft' | 'auto_merge'
> & {
  head: { ref: string; sha: string };
  user: { login: string } | null;
  mergeable_state?: string;
};

export async function openProposals({ api, repo }: GitHub, base: string, branch?: string): Promise<Proposal[]> {
  const head = branch && `${repo.owner}:${branch}`;
  return ownAmong(await api.paginate(api.rest.pulls.list, { ...repo, base, state: 'open', head, per_page: 100 }), repo);
}

/** One page of the newest. A branch that is used for years has thousands. */
export async function lastClosedProposals({ api, repo }: GitHub, base: string, branch?: string): Promise<Proposal[]> {
  const head = branch && `${repo.owner}:${branch}`;
  const { data } = await api.rest.pulls.list({ ...repo, base, state: 'closed', head, per_page: branch ? 1 : 100 });
  return ownAmong(data, repo);
}

/** Newest first. */
function ownAmong(pulls: Listed[], repo: GitHub['repo']): Proposal[] {
  // A fork's branch can have any name, ours too.
  const isOwn = (pull: Listed) =>
    pull.head.repo?.full_name.toLowerCase() === `${repo.owner}/${repo.repo}`.toLowerCase();
  return pulls
    .filter(isOwn)
    .map(toProposal)
    .sort((a, b) => b.number - a.number);
}

export async function openProposal(
  github: GitHub,
  fields: { base: string; head: string; title: string; body: string; draft: boolean },
): Promise<Proposal> {
  const find = async () => (await openProposals(github, fields.base, fields.head))[0];
  try {
    return await createOnce(
      async () => toProposal((await github.api.rest.pulls.create({ ...github.repo, ...fields, ...ONCE })).data),
      find,
    );
  } catch (error) {
    const refusal = refusalOf(error);
    const openedMeanwhile = refusal === 'pull-request-exists' ? await find() : undefined;
    if (openedMeanwhile) return openedMeanwhile;
    if (refusal !== 'pull-requests-forbidden') throw error;
    const setting = '"Allow GitHub Actions to create and approve pull requests" under Settings → Actions → General';
    throw new GitHubError(
      'pull-requests-forbidden',
      `GitHub Actions may not open pull requests here. Turn on ${setting} (for the organisation too), or pass an app’s token as github-token.`,
      undefined,
      { cause: error },
    );
  }
}

/** The pull request as it is now; undefined if it has been closed or reopened. */
export async function rereadProposal({ api, repo }: GitHub, { number, open }: Proposal): Promise<Proposal | undefined> {
  const { data } = await api.rest.pulls.get({ ...repo, pull_number: number });
  return (data.state === 'open') === open ? toProposal(data) : undefined;
}

export async function editProposal(
  { api, repo }: GitHub,
  { number }: Proposal,
  fields: { body: string; state?: 'closed' },
): Promise<void> {
  await api.rest.pulls.update({ ...repo, pull_number: number, ...fields });
}

export async function addLabels({ api, repo }: GitHub, { number }: Proposal, labels: string[]): Promise<void> {
  await api.rest.issues.addLabels({ ...repo, issue_number: number, labels });
}

export async function requestReviews(
  { api, repo }: GitHub,
  { number }: Proposal,
  who: { reviewers: string[] } | { team_reviewers: string[] },
): Promise<void> {
  await api.rest.pulls.requestReviewers({ ...repo, pull_number: number, ...who });
}

/** Auto-merge is in GraphQL only. Bound to a commit, it cannot be turned on for one that was not checked. */
export async function enableAutoMerge({ api }: GitHub, { id }: Proposal, method: string, head: string): Promise<void> {
  const input = { pullRequestId: id, mergeMethod: method.toUpperCase(), expectedHeadOid: head };
  await api.graphql(
    'mutation ($input: EnablePullRequestAutoMergeInput!) { enablePullRequestAutoMerge(input: $input) { clientMutationId } }',
    { input },
  );
}

/** A server that knows no merge queues refuses the question. */
export async function hasMergeQueue({ api }: GitHub, { id }: Proposal): Promise<boolean> {
  const query = 'query ($id: ID!) { node(id: $id) { ... on PullRequest { isMergeQueueEnabled } } }';
  try {
    return (await api.graphql<{ node: { isMergeQueueEnabled: boolean } }>(query, { id })).node.isMergeQueueEnabled;
  } catch (error) {
    if (statusOf(error) === undefined) return false;
    throw error;
  }
}

export async function disableAutoMerge({ api }: GitHub, { id }: Proposal): Promise<void> {
  await api.graphql(
    'mutation ($input: DisablePullRequestAutoMergeInput!) { disablePullRequestAutoMerge(input: $input) { clientMutationId } }',
    { input: { pullRequestId: id } },
  );
}

function toProposal({
  number,
  state,
  node_id,
  html_url,
  head,
  user,
  body,
  merged_at,
  draft,
  auto_merge,
  mergeable_state,
}: Fields): Proposal {
  const armedBy = auto_merge?.enabled_by?.login === user?.login ? 'author' : 'person';
  return {
    number,
    id: node_id,
    url: html_url,
    branch: head.ref,
    head: head.sha,
    author: user?.login ?? '',
    body: body ?? '',
    merged: Boolean(merged_at),
    draft: draft ?? false,
    open: state === 'open',
    autoMerge: auto_merge ? armedBy : undefined,
    mergeState: mergeable_state,
  };
}
