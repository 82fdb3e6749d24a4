import type { Verdict } from '../../commands/check/check.ts';
import { createCommit, moveBranch, type Branch } from '../../github/branches.ts';
import { explainError, isRateLimit, statusOf } from '../../github/client.ts';
import { ensureComment } from '../../github/comments.ts';
import {
  addLabels,
  disableAutoMerge,
  enableAutoMerge,
  hasMergeQueue,
  listProposals,
  openProposal,
  requestReviews,
  type Proposal,
} from '../../github/proposals.ts';
import { renderPromotion } from '../../report/markdown/render.ts';
import { countRows, type Report } from '../../report/model.ts';
import { findApproval, withApproval } from '../approval.ts';
import { linksOf, type Job } from '../job.ts';
import { BUDGET, publish } from '../publish.ts';
import { readSection, rewrite, sectionOf, withSection } from './body.ts';
import { isStranded, readOwnBranch, type Base } from './branch-state.ts';
import { slug } from './names.ts';
import type { Promotion } from './plan.ts';

export interface Proposed {
  /** `declined`: a person closed this plan. `edited`: a person's commits are on the branch. `raced`: another run got there first. */
  outcome: 'created' | 'updated' | 'unchanged' | 'closed' | 'declined' | 'edited' | 'raced' | 'queued' | 'failed';
  number?: number;
  url?: string;
  report?: Report;
}

/** One promotion, and what is known of it before its branch is read. */
export interface Proposing {
  job: Job;
  base: Base;
  promotion: Promotion;
  /** The gate's verdict on what the promotion writes. */
  verdict: Verdict;
  open: Proposal | undefined;
}

/** Room in a body for its markers and for what people write around them. */
const RESERVED_BYTES = 4000;

/** Brings one promotion's branch and pull request to what they should be. Each step is safe to repeat. */
export async function ensureProposal(proposing: Proposing): Promise<Proposed> {
  const { job, base, promotion, verdict, open } = proposing;
  const branch = await readOwnBranch(job, promotion.branch, base, promotion.content);
  const [last] = open ? [] : await listProposals(job.github, base.branch, 'closed', promotion.branch);
  if (last && wasDeclined(last, promotion)) return { outcome: 'declined', ...addressOf(last) };
  if (holdsWork(branch, last)) return leaveAlone(job, promotion.branch, open);

  // With no open pull request, the same content may be on a commit that is merged already.
  const isCurrent =
    branch?.content === promotion.content &&
    last?.head !== branch.commit &&
    !(await isStranded(job, branch, base, open));
  const change = isCurrent ? 'unchanged' : 'updated';
  const outcome = open ? change : 'created';
  if (job.dryRun) return { outcome, ...addressOf(open), report: verdict.report };
  const { head, move } = isCurrent
    ? { head: branch.commit, move: 'moved' as const }
    : await pushCommit(proposing, branch);
  if (move !== 'moved') return { outcome: move, ...addressOf(open) };
  return { outcome, ...(await ensurePullRequest(proposing, head, !isCurrent)) };
}

function wasDeclined(closed: Proposal, { plan }: Promotion): boolean {
  const stored = readSection(closed.body);
  return !closed.merged && stored?.plan === plan && stored.state !== 'done';
}

/** The gate lets a person end a hotfix, but a promotion must not end one by itself. */
function needsPerson({ blockers, report }: Verdict): boolean {
  return blockers.any || countRows(report, ({ reason }) => reason === 'ends-hotfix') > 0;
}

function addressOf(proposal: Proposal | undefined): Pick<Proposed, 'number' | 'url'> {
  return { number: proposal?.number, url: proposal?.url };
}

async function pushCommit({ job: { github }, base, promotion, verdict, open }: Proposing, branch: Branch | undefined) {
  const { writes, content, pair } = promotion;
  // Before the push, or what blocks could merge in between.
  if (open?.autoMerge && needsPerson(verdict)) await disableAutoMerge(github, open);
  const message = filled(pair.promote.commitMessage, promotion);
  const head = await createCommit(github, { parent: base.commit, parentTree: base.tree, writes, message, content });
  return { head, move: await moveBranch(github, promotion.branch, branch?.commit, head) };
}

/** Opens or updates the pull request for `head`, and posts the gate's verdict on that commit. */
async function ensurePullRequest(proposing: Proposing, head: string, pushed: boolean): Promise<Partial<Proposed>> {
  const { job, promotion, open } = proposing;
  const report = await reportWithApproval(proposing, head);
  const text = renderPromotion(report, promotion.draft.finish('plan'), {
    links: { ...linksOf(job, head), run: undefined },
    budget: BUDGET - RESERVED_BYTES,
    timeless: true,
  });
  const proposal = open ?? (await openPullRequest(proposing, text));
  const stored = readSection(proposal.body);
  if (stored?.state === 'new') await decorate(job, proposal, promotion);
  if (stored?.state === 'new' || pushed || stored?.plan !== promotion.plan) {
    await armAutoMerge(proposing, proposal, head);
  }

  const section = sectionOf(promotion.plan, 'open', text);
  const isStale = withSection(proposal.body, section) !== proposal.body;
  if (isStale && !(await rewrite(job, proposal, () => section))) return { outcome: 'raced', ...addressOf(proposal) };
  // The pushes of GITHUB_TOKEN start no workflow, so nothing else would judge this commit.
  await publish(
    { ...job, workspace: { ...job.workspace, pairs: [] } },
    { kind: 'gate', commit: head, result: report, onlyIfNew: true },
  );
  return { ...addressOf(proposal), report };
}

async function reportWithApproval({ job, base, verdict, open }: Proposing, head: string): Promise<Report> {
  if (!open) return verdict.report;
  const { number, author } = open;
  const pull = { number, author, open: true, head, baseBranch: base.branch, fork: false };
  return withApproval(verdict, await findApproval(job, pull, verdict, base.commit));
}

function openPullRequest({ job, base, promotion }: Proposing, text: string): Promise<Proposal> {
  const { title, draft, labels, reviewers, autoMerge } = promotion.pair.promote;
  const needsDecorating = labels.length + reviewers.length > 0 || autoMerge !== undefined;
  return openProposal(job.github, {
    base: base.branch,
    head: promotion.branch,
    title: filled(title, promotion),
    body: sectionOf(promotion.plan, needsDecorating ? 'new' : 'open', text),
    draft,
  });
}

async function armAutoMerge({ job, promotion, verdict }: Proposing, proposal: Proposal, head: string): Promise<void> {
  const method = promotion.pair.promote.autoMerge;
  if (!method || needsPerson(verdict) || proposal.draft || proposal.autoMerge) return;
  if (proposal.author === 'github-actions[bot]' && (await hasMergeQueue(job.github, proposal))) {
    job.warn(
      'Auto-merge stays off: what GITHUB_TOKEN adds to a merge queue starts no workflow, and would hold the queue up. Pass an app’s token as github-token.',
    );
    return;
  }
  await optional(
    job,
    'turn on auto-merge, which needs "Allow auto-merge" in the repository’s settings and a required check',
    () => enableAutoMerge(job.github, proposal, method, head),
  );
}

/** Closes a pull request that has nothing left to promote. */
export async function closeProposal(
  job: Job,
  base: Base,
  proposal: Proposal,
  why = 'Nothing is left to promote.',
): Promise<Proposed> {
  if (proposal.autoMerge && !job.dryRun) await disableAutoMerge(job.github, proposal);
  if (holdsWork(await readOwnBranch(job, proposal.branch, base))) return leaveAlone(job, proposal.branch, proposal);
  const section = sectionOf('none', 'done', `${why}\n`);
  if (!job.dryRun) await rewrite(job, proposal, () => section, 'closed');
  return { outcome: 'closed', number: proposal.number, url: proposal.url };
}

/** Whether the branch has a person's commits that were never merged, and that a push would destroy. */
function holdsWork(branch: Branch | undefined, last?: Proposal): boolean {
  return branch !== undefined && branch.content === undefined && !(last?.merged && last.head === branch.commit);
}

async function leaveAlone(job: Job, branch: string, open: Proposal | undefined): Promise<Proposed> {
  const said = `\`${branch}\` has commits that envdelta did not make, so it is no longer updated. Merge it, or delete the branch, and promotion starts afresh.`;
  job.warn(said);
  if (open && !job.dryRun) {
    await ensureComment(job.github, {
      number: open.number,
      marker: '<!-- envdelta:edited:v1 -->',
      body: said,
      create: true,
    });
  }
  // Deleting the branch closes its pull request, which must not then count as declined.
  if (open && !job.dryRun && readSection(open.body)?.state !== 'done') {
    await rewrite(job, open, (section) => section.replace(/ (?:new|open) -->/, ' done -->'));
  }
  return { outcome: 'edited', number: open?.number, url: open?.url };
}

async function decorate(job: Job, proposal: Proposal, { pair }: Promotion): Promise<void> {
  const { labels, reviewers } = pair.promote;
  if (labels.length > 0) await optional(job, 'add the labels', () => addLabels(job.github, proposal, labels));
  const names = reviewers.map((name) => name.replace(/^@/, ''));
  const people = names.filter((name) => !name.includes('/') && name !== proposal.author);
  const teams = names.filter((name) => name.includes('/')).map((name) => name.slice(name.indexOf('/') + 1));
  if (people.length > 0) {
    await optional(job, 'request the reviewers', () => requestReviews(job.github, proposal, { reviewers: people }));
  }
  // Apart, because GitHub refuses the whole request if the token cannot see a team.
  if (teams.length > 0) {
    await optional(job, 'ask the teams for a review, which needs a token that can read them', () =>
      requestReviews(job.github, proposal, { team_reviewers: teams }),
    );
  }
}

/** A refusal costs only a warning; an outage stops the run, so that the next one tries again. */
async function optional(job: Job, action: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if ((statusOf(error) ?? 0) >= 500 || isRateLimit(error)) throw error;
    job.warn(explainError(error, action, 'pull-requests: write'));
  }
}

function filled(template: string, { pair, component }: Promotion): string {
  const values = {
    source: pair.sourceName,
    destination: pair.label,
    component: component === undefined ? pair.name : component.replace(/[^\w./-]+/g, '-') || slug(component),
  };
  return template.replace(/\{(source|destination|component)\}/g, (_, key: keyof typeof values) => values[key]);
}
