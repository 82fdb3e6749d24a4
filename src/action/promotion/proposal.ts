import { isDeepStrictEqual } from 'node:util';
import type { Verdict } from '../../commands/check/check.ts';
import { createCommit, moveBranch, type Branch } from '../../github/branches.ts';
import { openProposal, rereadProposal, type Proposal } from '../../github/proposals.ts';
import type { Arming } from '../../promotion/arming.ts';
import { readSection, withSection } from '../../promotion/body.ts';
import { ticksIn } from '../../promotion/memory.ts';
import type { Report } from '../../report/model.ts';
import { findApproval, withApproval } from '../approval.ts';
import type { Job } from '../job.ts';
import { publish } from '../publish.ts';
import { arm, disarm } from './auto-merge.ts';
import { rewrite } from './body.ts';
import { holdsWork, isStranded, readOwnBranch, type Base } from './branch-state.ts';
import { leaveAlone } from './closing.ts';
import { decorate, filled } from './decorate.ts';
import { addressOf, type Proposed } from './proposed.ts';
import type { PlacedPromotion } from './recall.ts';
import { textOf } from './text.ts';

/** One promotion, and what is known of it before its branch is read. */
export interface Proposing {
  job: Job;
  base: Base;
  promotion: PlacedPromotion;
  /** The gate's verdict on what the promotion writes. */
  verdict: Verdict;
  arming: Arming;
}

const BACKPORT_TITLE = 'Take hotfixes from {source} back to {destination}';

/** Brings one promotion's branch and pull request to what they should be. Each step is safe to repeat. */
export async function ensureProposal(proposing: Proposing): Promise<Proposed> {
  const { job, base, promotion, verdict, arming } = proposing;
  const { open, last } = promotion;
  // First of all, or what may not merge by itself could merge in between.
  if (!arming.allowed) await disarm(job, open);
  const branch = await readOwnBranch(job, promotion.branch, base, promotion.content);
  if (last && wasDeclinedWhole(last, promotion, branch)) return { outcome: 'declined', ...addressOf(last) };
  if (holdsWork(branch, last)) return leaveAlone(job, promotion.branch, open);

  // With no open pull request, the same content may be on a commit that is merged already.
  const hasContent = branch?.content === promotion.content && last?.head !== branch.commit;
  const isCurrent = hasContent && !(await isStranded(job, branch, base, open));
  const change = isCurrent ? 'unchanged' : 'updated';
  const outcome = open ? change : 'created';
  if (job.dryRun) return { outcome, ...addressOf(open), report: verdict.report };
  if (isCurrent) return { outcome, ...(await ensurePullRequest(proposing, branch.commit, false)) };

  if (!hasContent && (!arming.allowed || promotion.declined.length > 0)) await disarm(job, open, { whoever: true });
  const head = await commitOf(proposing);
  const move = await moveBranch(job.github, promotion.branch, branch?.commit, head);
  if (move === 'moved') return { outcome, ...(await ensurePullRequest(proposing, head, true)) };
  if (move === 'queued' && promotion.declined.length > 0) {
    job.warn(
      `${promotion.branch} is in the merge queue, and cannot be changed. To leave a change out, remove it from the queue.`,
    );
  }
  return { outcome: move, ...addressOf(open) };
}

/** A body without boxes, such as the first release wrote, says only that this very plan was turned down. */
function wasDeclinedWhole(closed: Proposal, { plan, content }: PlacedPromotion, branch: Branch | undefined): boolean {
  const stored = readSection(closed.body);
  if (closed.merged || stored?.state === 'done' || ticksIn(closed.body) !== ticksIn('')) return false;
  return stored?.plan === plan || (branch?.commit === closed.head && branch.content === content);
}

function commitOf({ job: { github }, base, promotion }: Proposing): Promise<string> {
  const { writes, content, pair, isBackport } = promotion;
  const message = filled(isBackport ? BACKPORT_TITLE : pair.promote.commitMessage, promotion);
  return createCommit(github, { parent: base.commit, parentTree: base.tree, writes, message, content });
}

/** Opens or updates the pull request for `head`, and posts the gate's verdict on that commit. */
async function ensurePullRequest(proposing: Proposing, head: string, pushed: boolean): Promise<Partial<Proposed>> {
  const { job, promotion, arming } = proposing;
  const { open, memory, plan, pair } = promotion;
  const report = await reportWithApproval(proposing, head);
  const text = textOf(job, promotion, { report, head, arming });
  const proposal = open ?? (await openPullRequest(proposing, text));
  const stored = readSection(proposal.body);
  // A box that is unticked during this run starts another, which must find it so.
  const isUntouched = (body: string | undefined) => body !== undefined && ticksIn(body) === ticksIn(proposal.body);
  if (stored?.state === 'new') await decorate(job, proposal, promotion);
  const isNews = stored?.state === 'new' || pushed || stored?.plan !== plan || !memory.armed;
  if (arming.allowed && pair.promote.autoMerge && isNews && !proposal.autoMerge) {
    const current = open ? await rereadProposal(job.github, proposal) : proposal;
    if (isUntouched(current?.body)) await arm(job, proposal, pair.promote.autoMerge, head);
  }
  const section = { plan, state: 'open', text };
  const isStale = !isDeepStrictEqual(stored, section);
  if (isStale && !(await rewrite(job, proposal, (_, body) => (isUntouched(body) ? section : undefined)))) {
    return { outcome: 'raced', ...addressOf(proposal) };
  }
  // The pushes of GITHUB_TOKEN start no workflow, so nothing else would judge this commit.
  await publish(
    { ...job, workspace: { ...job.workspace, pairs: [] } },
    { kind: 'gate', commit: head, result: report, onlyIfNew: true },
  );
  return { ...addressOf(proposal), report };
}

async function reportWithApproval(
  { job, base, verdict, promotion: { open } }: Proposing,
  head: string,
): Promise<Report> {
  if (!open) return verdict.report;
  const { number, author } = open;
  const pull = { number, author, open: true, head, baseBranch: base.branch, fork: false };
  return withApproval(verdict, await findApproval(job, pull, verdict, base.commit));
}

function openPullRequest({ job, base, promotion, arming }: Proposing, text: string): Promise<Proposal> {
  const { title, draft, labels, reviewers } = promotion.pair.promote;
  const needsDecorating = labels.length + reviewers.length > 0 || arming.allowed;
  return openProposal(job.github, {
    base: base.branch,
    head: promotion.branch,
    title: filled(promotion.isBackport ? BACKPORT_TITLE : title, promotion),
    body: withSection('', { plan: promotion.plan, state: needsDecorating ? 'new' : 'open', text }),
    draft,
  });
}
