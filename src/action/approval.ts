import type { Verdict } from '../commands/check/check.ts';
import { asError, attempt } from '../errors/errors.ts';
import { weighApprovals, type Approval } from '../gate/approvals.ts';
import { explainError } from '../github/client.ts';
import { listStatements, whyNotApprover, type PullRequest } from '../github/pulls.ts';
import { violationsOf, type Report } from '../report/model.ts';
import type { Job } from './job.ts';
import { checkSpan, mergeLocally, type CommitRange } from './span.ts';

/** Asks GitHub afresh who has approved what blocks. If it cannot say, nobody has. */
export async function findApproval(
  job: Job,
  pull: PullRequest,
  verdict: Verdict,
  base: string,
): Promise<Approval | undefined> {
  const { report, gate } = verdict;
  if (!report.gate?.blocked) return undefined;
  const { github } = job;
  const refusalFor = (login: string) =>
    whyNotApprover(github, login, gate.approvers).catch(
      (error: unknown) => `their access could not be read (${asError(error).message})`,
    );
  try {
    return await weighApprovals(await listStatements(github, pull.number), {
      digest: report.gate.digest,
      author: pull.author,
      allowSelfApproval: gate.allowSelfApproval,
      whyNotApprover: refusalFor,
      digestAt: reviewedDigests(job, pull, verdict, base),
    });
  } catch (error) {
    job.warn(explainError(error, 'read the approvals', 'pull-requests: read'));
    return undefined;
  }
}

/** Works out what blocked when a commit was reviewed. Undefined if that commit can no longer be checked. */
function reviewedDigests(job: Job, pull: PullRequest, { blockers, report }: Verdict, base: string) {
  const { remote } = job;
  const known = new Map<string, string>();
  // A review from before a freeze began does not cover it.
  const isFrozen = violationsOf(report).some(({ rule }) => rule.type === 'freeze');
  const digestOf = async (span: CommitRange, time: string) => {
    const now = isFrozen ? Date.parse(time) : undefined;
    const key = `${span.base} ${span.head} ${now}`;
    const digest =
      known.get(key) ?? (await checkSpan(job, { ...span, branch: pull.baseBranch }, pull.fork, now)).blockers.digest;
    known.set(key, digest);
    return digest;
  };
  const digestAt = async (commit: string, time: string) => {
    const baseThen = remote.lastCommitBy(base, Date.parse(time) / 1000);
    if (baseThen === base && commit === pull.head && !isFrozen) return blockers.digest;
    const start = remote.mergeBase(base, commit);
    // After a rebase GitHub may move a review to a commit that starts from a newer base than the reviewer saw.
    const isOlder = baseThen !== undefined && remote.git.mergeBase(start, baseThen) === start;
    const merged = isOlder ? await digestOf(mergeLocally(remote, baseThen, commit), time) : undefined;
    return merged === blockers.digest ? merged : digestOf({ base: start, head: commit }, time).catch(() => merged);
  };
  return async (commit: string, time: string) => {
    const digest = await attempt(() => digestAt(commit, time));
    return digest instanceof Error ? undefined : digest;
  };
}

export function withApproval({ report }: Verdict, approval: Approval | undefined): Report {
  return { ...report, gate: report.gate && { ...report.gate, approval } };
}
