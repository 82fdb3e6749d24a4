import { createCommit, moveBranch, readBranch, type Branch } from '../../github/branches.ts';
import { explainError, isRateLimit, statusOf } from '../../github/client.ts';
import { ensureComment } from '../../github/comments.ts';
import {
  addLabels,
  disableAutoMerge,
  enableAutoMerge,
  listProposals,
  openProposal,
  requestReviews,
  type Proposal,
} from '../../github/proposals.ts';
import { renderPromotion } from '../../report/markdown/render.ts';
import type { Report } from '../../report/model.ts';
import type { Verdict } from '../../commands/check/check.ts';
import { linksOf, type Job } from '../job.ts';
import { rewrite, SECTION, sectionOf, withSection } from './body.ts';
import { slug, type Promotion } from './plan.ts';
import { BUDGET, publish } from '../publish.ts';
import { findApproval, withApproval } from '../pull-request.ts';

export interface Proposed {
  /** `declined`: a person closed this plan. `edited`: a person's commits are on the branch. `raced`: another run got there first. */
  outcome: 'created' | 'updated' | 'unchanged' | 'closed' | 'declined' | 'edited' | 'raced' | 'failed';
  number?: number;
  url?: string;
  report?: Report;
}

export interface Base {
  branch: string;
  commit: string;
  tree: string;
}

/** Brings one promotion's branch and pull request to what they should be. Each step is safe to repeat. */
export async function ensureProposal(
  job: Job,
  base: Base,
  promotion: Promotion,
  verdict: Verdict,
  open: Proposal | undefined,
): Promise<Proposed> {
  const { github } = job;
  const { pair, branch: name, plan, content, writes } = promotion;
  const options = pair.settings.promote ?? {};
  const branch = await readBranch(github, name);
  const [last] = open ? [] : await listProposals(github, base.branch, 'closed', name);
  const [, closedPlan, closedState] = SECTION.exec(last?.body ?? '') ?? [];
  if (last && !last.merged && closedState !== 'done' && closedPlan === plan) {
    return { outcome: 'declined', number: last.number, url: last.url };
  }
  if (holdsWork(branch, last)) return leaveAlone(job, name, open);

  // With no open pull request, the same content may be on a commit that is merged already.
  const mustPush = branch?.content !== content || (!open && last?.head === branch.commit);
  const outcome = !open ? 'created' : mustPush ? 'updated' : 'unchanged';
  if (job.dryRun) return { outcome, number: open?.number, url: open?.url, report: verdict.report };
  const title = filled(
    options.title ?? `Promote ${promotion.component ? '{component} from ' : ''}{source} to {destination}`,
    promotion,
  );
  // Before the push, or what blocks could merge in between.
  if (open?.autoMerge && mustPush && verdict.blockers.any) await disableAutoMerge(github, open);
  const message = options.commitMessage ? filled(options.commitMessage, promotion) : title;
  const head = mustPush
    ? await createCommit(github, { parent: base.commit, parentTree: base.tree, writes, message, content })
    : branch.commit;
  if (mustPush && !(await moveBranch(github, name, branch?.commit, head))) {
    return { outcome: 'raced', number: open?.number, url: open?.url };
  }

  const pull = open && {
    number: open.number,
    open: true,
    author: open.author,
    head,
    base: base.commit,
    baseBranch: base.branch,
    fork: false,
  };
  const report = withApproval(verdict, pull && (await findApproval(job, pull, verdict, base.commit)));
  const section = (state: string) => {
    const text = renderPromotion(report, promotion.report, {
      links: { ...linksOf(job, head), run: undefined },
      budget: BUDGET - 4000,
      timeless: true,
    });
    return sectionOf(plan, state, text);
  };
  const hasExtras = options.labels ?? options.reviewers ?? options.autoMerge;
  const proposal =
    open ??
    (await openProposal(github, {
      base: base.branch,
      head: name,
      title,
      body: section(hasExtras ? 'new' : 'open'),
      draft: options.draft ?? false,
    }));
  const [, shownPlan, state] = SECTION.exec(proposal.body) ?? [];
  if (state === 'new') await decorate(job, proposal, promotion);
  if (
    options.autoMerge &&
    !verdict.blockers.any &&
    !proposal.draft &&
    !proposal.autoMerge &&
    (state === 'new' || mustPush || shownPlan !== plan)
  ) {
    await optional(
      job,
      'turn on auto-merge, which needs "Allow auto-merge" in the repository’s settings and a required check',
      () => enableAutoMerge(github, proposal, options.autoMerge === true ? 'merge' : String(options.autoMerge), head),
    );
  }
  const body = withSection(proposal.body, section('open'));
  if (body !== proposal.body && !(await rewrite(job, proposal, () => section('open')))) {
    return { outcome: 'raced', number: proposal.number, url: proposal.url };
  }
  // The pushes of GITHUB_TOKEN start no workflow, so nothing else would judge this commit.
  await publish(
    { ...job, workspace: { ...job.workspace, pairs: [] } },
    { kind: 'gate', commit: head, result: report, onlyIfNew: true },
  );
  return { outcome, number: proposal.number, url: proposal.url, report };
}

/** Closes a pull request that has nothing left to promote. */
export async function closeProposal(job: Job, proposal: Proposal): Promise<Proposed> {
  if (holdsWork(await readBranch(job.github, proposal.branch))) return leaveAlone(job, proposal.branch, proposal);
  const section = sectionOf('none', 'done', 'Nothing is left to promote.\n');
  if (!job.dryRun) await rewrite(job, proposal, () => section, 'closed');
  return { outcome: 'closed', number: proposal.number, url: proposal.url };
}

/** A person's commits are safe to leave behind only once they are merged. */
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
  if (open && !job.dryRun && SECTION.exec(open.body)?.[2] !== 'done') {
    await rewrite(job, open, (section) => section.replace(/ (?:new|open) -->/, ' done -->'));
  }
  return { outcome: 'edited', number: open?.number, url: open?.url };
}

async function decorate(job: Job, proposal: Proposal, { pair }: Promotion): Promise<void> {
  const { labels, reviewers } = pair.settings.promote ?? {};
  if (labels?.length) await optional(job, 'add the labels', () => addLabels(job.github, proposal, labels));
  const names = (reviewers ?? []).map((name) => name.replace(/^@/, ''));
  const people = names.filter((name) => !name.includes('/') && name !== proposal.author);
  const teams = names.filter((name) => name.includes('/')).map((name) => name.split('/')[1]!);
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

/** A refusal costs only a warning; a passing error stops the run, so that the next one tries again. */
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
    destination: pair.name,
    component: component === undefined ? pair.name : component.replace(/[^\w./-]+/g, '-') || slug(component),
  };
  return template.replace(/\{(source|destination|component)\}/g, (_, key: keyof typeof values) => values[key]);
}
