import { check, type Verdict } from '../commands/check/check.ts';
import { revisionsOf } from '../commands/check/revisions.ts';
import { weighApprovals, type Approval } from '../gate/approvals.ts';
import { explainError } from '../github/client.ts';
import { getPullRequest, listStatements, toPullRequest, whyNotApprover, type PullRequest } from '../github/pulls.ts';
import type { Report } from '../report/model.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';
import { attempt, type Job } from './job.ts';

/** Events whose token can write although the pull request may come from anyone. */
const PRIVILEGED = ['pull_request_target', 'issue_comment', 'workflow_run'];

export interface Span {
  base: string;
  head: string;
}

/** The pull request that the event is about, if any. A comment's event does not describe it. */
export async function pullOf({ event: { payload }, github }: Job): Promise<PullRequest | undefined> {
  return payload.pull_request
    ? toPullRequest(payload.pull_request)
    : payload.issue && getPullRequest(github, payload.issue.number);
}

/** The merge result and its first parent where GitHub has one for this head; else the head and the merge base. */
export function spanOf({ remote, event }: Job, pull: PullRequest): Span {
  const asMerge = (commit: string | undefined) => {
    const [first, second] = commit ? remote.git.parents(commit) : [];
    return commit && first && second === pull.head ? { base: remote.ensure(first), head: commit } : undefined;
  };
  const checkedOut =
    event.ref === `refs/pull/${pull.number}/merge` || event.name === 'pull_request'
      ? remote.ensure(event.commit)
      : undefined;
  const merge = asMerge(checkedOut) ?? asMerge(remote.resolve(`refs/pull/${pull.number}/merge`));
  if (merge) return merge;
  // The base that GitHub reports can lag the branch.
  const tip = remote.resolve(`refs/heads/${pull.baseBranch}`) ?? pull.base;
  return { base: remote.mergeBase(tip, pull.head), head: pull.head };
}

export function checkSpan({ workspace, remote, event }: Job, { base, head }: Span, fork = false): Promise<Verdict> {
  const { git } = workspace;
  const revisions = revisionsOf(workspace, new RevisionSnapshot(git, base), new RevisionSnapshot(git, head));
  return check(workspace, revisions, { deepen: remote.deepen, trusted: !(fork && PRIVILEGED.includes(event.name)) });
}

/** Asks GitHub afresh who has approved what blocks. If it cannot say, nobody has. */
export async function findApproval(
  job: Job,
  pull: PullRequest,
  { report, gate }: Verdict,
  base: string,
): Promise<Approval | undefined> {
  if (!report.gate?.blocked) return undefined;
  const { remote, github } = job;
  const { digest } = report.gate;
  const digests = new Map<string, Promise<Verdict | Error>>();
  const digestAt = async (commit: string, time: string) => {
    const baseTime = Number(remote.git.text(['show', '--no-patch', '--format=%ct', base])) * 1000;
    if (commit === pull.head && baseTime <= Date.parse(time)) return digest;
    const checking =
      digests.get(commit) ??
      attempt(() => checkSpan(job, { base: remote.mergeBase(base, commit), head: commit }, pull.fork));
    digests.set(commit, checking);
    const earlier = await checking;
    return earlier instanceof Error ? undefined : earlier.blockers.digest;
  };
  const refusalFor = (login: string) =>
    whyNotApprover(github, login, gate.approvers).catch(
      (error: unknown) => `their access could not be read (${(error as Error).message})`,
    );
  try {
    return await weighApprovals(await listStatements(github, pull.number), {
      digest,
      author: pull.author,
      allowSelfApproval: gate.allowSelfApproval,
      whyNotApprover: refusalFor,
      digestAt,
    });
  } catch (error) {
    job.warn(explainError(error, 'read the approvals', 'pull-requests: read'));
    return undefined;
  }
}

export function withApproval({ report }: Verdict, approval: Approval | undefined): Report {
  return { ...report, gate: report.gate && { ...report.gate, approval } };
}
