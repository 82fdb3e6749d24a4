import { check } from '../../commands/check/check.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import { asError, GitHubError, UsageError } from '../../errors/errors.ts';
import { branchTip } from '../../github/branches.ts';
import { explainError, statusOf } from '../../github/client.ts';
import { listProposals, type Proposal } from '../../github/proposals.ts';
import { historyBehind, type GitHistory } from '../../history/trace.ts';
import { Masker } from '../../mask/masker.ts';
import { Baselines } from '../../project/baselines.ts';
import { Only } from '../../project/only.ts';
import { openProject } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { Report } from '../../report/model.ts';
import { OverlaySnapshot } from '../../snapshot/overlay.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import { attempt, type Job } from '../job.ts';
import type { Base } from '../promotion/branch-state.ts';
import { Branches } from '../promotion/names.ts';
import { planPromotions, type Promotion, type Stalled } from '../promotion/plan.ts';
import { closeProposal, ensureProposal, type Proposed } from '../promotion/proposal.ts';

export interface Promoted extends Proposed {
  pair: string;
  component?: string;
  branch: string;
  error?: string;
}

/** What all the promotions of one run share. */
interface Run {
  job: Job;
  base: Base;
  history: GitHistory;
  baselines: Baselines;
  only: Only | undefined;
  branches: Branches;
  masker: Masker;
  open: Proposal[];
}

/** The Action's `promote` mode. One promotion's failure holds no other back. */
export async function promote(
  job: Job,
  chosen: string[],
): Promise<{ pulls: Promoted[]; plan: Report; commit: string }> {
  const { workspace, remote, github, event } = job;
  const base = await newestBase(job);
  const tip = new RevisionSnapshot(workspace.git, base.commit);
  const project = openProject(workspace, tip);
  const history = historyBehind(workspace.git, tip, remote.deepen);
  const only = chosen.length > 0 ? new Only(chosen) : undefined;
  const run: Run = {
    job,
    base,
    history,
    baselines: new Baselines(project, history, remote),
    only,
    branches: new Branches(workspace.location, base.branch, event.payload.repository?.default_branch, only),
    masker: new Masker(),
    open: await listProposals(github, base.branch, 'open').catch(rethrowExplained),
  };

  // Every pair is planned before any body is written, so that the masker knows all their secrets.
  const planned = [];
  for (const pair of project.pairs) {
    planned.push({ pair, promotions: await attempt(() => planPromotions(project, pair, run)) });
  }
  const pulls: Promoted[] = [];
  const whole = new ReportBuilder(run.masker);
  const isPlanned = planned.every(({ promotions }) => !(promotions instanceof Error));
  if (only && isPlanned) for (const { message } of only.complaints(() => false)) job.warn(message);
  for (const { pair, promotions } of planned) {
    if (promotions instanceof Error) {
      pulls.push(describeResult(run, pair, { branch: run.branches.of(pair) }, promotions));
      continue;
    }
    pulls.push(...(await settlePair(run, pair, promotions)));
    for (const promotion of promotions) if ('draft' in promotion) whole.include(promotion.draft);
  }
  if (!only) pulls.push(...(await closeOrphans(run, project.config.pairs)));
  return { pulls, plan: whole.finish('plan'), commit: base.commit };
}

/** A run that starts late plans from the branch's newest commit, so it cannot undo a later run's work. */
async function newestBase({ workspace, remote, github, event }: Job): Promise<Base> {
  const branch = /^refs\/heads\/(.+)/.exec(event.ref)?.[1];
  if (!branch || event.payload.pull_request || event.payload.merge_group) {
    throw new UsageError(
      'wrong-event',
      'mode: promote runs on a branch. Trigger it by push, schedule or workflow_dispatch.',
    );
  }
  const commit = remote.ensure((await branchTip(github, branch).catch(rethrowExplained)) ?? event.commit);
  return { branch, commit, tree: workspace.git.text(['rev-parse', `${commit}^{tree}`]) };
}

/** Opens or updates a pull request for each promotion that writes something, and closes the pair's others. */
async function settlePair(run: Run, pair: ConfiguredPair, promotions: (Promotion | Stalled)[]): Promise<Promoted[]> {
  const pulls: Promoted[] = [];
  const active = promotions.filter((promotion) => 'error' in promotion || promotion.writes.length > 0);
  for (const promotion of active) {
    const result = 'error' in promotion ? promotion.error : await attempt(() => propose(run, promotion));
    pulls.push(describeResult(run, pair, promotion, result));
  }
  const isLeftOver = ({ branch }: Proposal) =>
    run.branches.belongsTo(pair, branch) && !active.some((promotion) => promotion.branch === branch);
  for (const proposal of run.open.filter(isLeftOver)) {
    const names = promotions.find(({ branch }) => branch === proposal.branch) ?? proposal;
    pulls.push(describeResult(run, pair, names, await attempt(() => closeProposal(run.job, run.base, proposal))));
  }
  return pulls;
}

/** A pair that is renamed or removed must not leave its pull request open. */
async function closeOrphans(run: Run, pairs: ConfiguredPair[]): Promise<Promoted[]> {
  const pulls: Promoted[] = [];
  for (const proposal of run.open.filter(({ branch }) => run.branches.isOrphan(branch, pairs))) {
    const result = await attempt(() =>
      closeProposal(run.job, run.base, proposal, 'The config no longer has this pair.'),
    );
    pulls.push(describeResult(run, { name: proposal.branch.split('/')[2] ?? '' }, proposal, result));
  }
  return pulls;
}

async function propose({ job, base, history, masker, open }: Run, promotion: Promotion): Promise<Proposed> {
  const { writes, branch } = promotion;
  const revisions = {
    base: history.tip,
    head: new OverlaySnapshot(history.tip, writes),
    changed: new Set(writes.map(({ path }) => path)),
    // A promotion writes to the destination alone, so it renames nothing on both sides.
    renames: () => new Map<string, string>(),
  };
  const verdict = await check({ ...job.workspace, pairs: [] }, revisions, { deepen: job.remote.deepen, masker });
  return ensureProposal({ job, base, promotion, verdict, open: open.find((proposal) => proposal.branch === branch) });
}

function describeResult(
  { masker }: Run,
  pair: { name: string },
  { component, branch }: { component?: string; branch: string },
  result: Proposed | Error,
): Promoted {
  const names = { pair: pair.name, component, branch };
  if (result instanceof Error) return { ...names, outcome: 'failed', error: masker.scrub(explain(result)) };
  return { ...names, ...result };
}

function explain(error: unknown): string {
  if (!statusOf(error)) return asError(error).message;
  return explainError(error, 'promote', 'contents: write` and `pull-requests: write');
}

function rethrowExplained(error: unknown): never {
  throw new GitHubError('request-failed', explain(error), undefined, { cause: error });
}
