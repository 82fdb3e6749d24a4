import { Only } from '../../carry/only.ts';
import { check, type Verdict } from '../../commands/check/check.ts';
import { assertBaselines, assertServicesExist, narrowedTo } from '../../commands/services.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import { asError, attempt, GitHubError, UsageError } from '../../errors/errors.ts';
import { branchTip } from '../../github/branches.ts';
import { explainError, statusOf } from '../../github/client.ts';
import { openProposals } from '../../github/proposals.ts';
import { historyBehind } from '../../history/trace.ts';
import { Masker } from '../../mask/masker.ts';
import { Baselines } from '../../project/baselines.ts';
import { openProject } from '../../project/workspace.ts';
import { armingOf, type Arming } from '../../promotion/arming.ts';
import { Branches } from '../../promotion/names.ts';
import { planPromotions, type Planning, type Promotion, type Stalled } from '../../promotion/plan.ts';
import { waveOf, type PromotionsByPair } from '../../promotion/waves.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { Report } from '../../report/model.ts';
import { listWords } from '../../report/text.ts';
import { OverlaySnapshot } from '../../snapshot/overlay.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import type { FileWrite } from '../../snapshot/write.ts';
import type { Inputs } from '../inputs.ts';
import type { Job } from '../job.ts';
import { disarm } from '../promotion/auto-merge.ts';
import type { Base } from '../promotion/branch-state.ts';
import { closeProposal, settleDeclined, settleWaiting } from '../promotion/closing.ts';
import { ensureProposal } from '../promotion/proposal.ts';
import type { Proposed } from '../promotion/proposed.ts';
import { Recall, type PlacedPromotion } from '../promotion/recall.ts';

export interface Promoted extends Proposed {
  pair: string;
  component?: string;
  branch: string;
  error?: string;
}

/** What all the promotions of one run share. */
interface PromoteRun extends Planning {
  job: Job;
  base: Base;
  recall: Recall;
  plans: PromotionsByPair;
}

/** The Action's `promote` mode. One promotion's failure holds no other back. */
export async function promote(
  job: Job,
  inputs: Pick<Inputs, 'only' | 'services' | 'environment'>,
): Promise<{ pulls: Promoted[]; plan: Report; commit: string }> {
  const run = await startRun(job, inputs);
  const { project, only, plans } = run;
  // Every pair is planned before any body is written, so that the masker knows all their secrets.
  const needed = new Set(project.pairs.flatMap(({ name, promote }) => [name, ...(only ? [] : promote.after)]));
  for (const pair of project.config.pairs.filter(({ name }) => needed.has(name))) {
    plans.set(pair.name, await attempt(() => planPromotions(run, pair)));
  }
  const isPlanned = [...plans.values()].every((promotions) => !(promotions instanceof Error));
  if (only && isPlanned) for (const { message } of only.complaints(() => false)) job.warn(message);

  const pulls: Promoted[] = [];
  const whole = new ReportBuilder(run.masker);
  for (const pair of project.pairs) {
    const promotions = plans.get(pair.name) ?? [];
    pulls.push(...(await settlePair(run, pair, promotions)));
    for (const promotion of promotions instanceof Error ? [] : promotions) {
      if ('draft' in promotion && !promotion.isBackport) whole.include(promotion.draft);
    }
  }
  if (!only && run.services.length === 0) pulls.push(...(await closeOrphans(run, project.config.pairs)));
  return { pulls, plan: whole.finish('plan'), commit: run.base.commit };
}

async function startRun(job: Job, inputs: Pick<Inputs, 'only' | 'services' | 'environment'>): Promise<PromoteRun> {
  const { services, environment } = inputs;
  const only = inputs.only.length > 0 ? new Only(inputs.only) : undefined;
  if (only && services.length > 0) {
    throw new UsageError('bad-input', 'only and services each choose what to promote. Give one of them.');
  }
  const choice = services.length > 0 ? { key: JSON.stringify(['services', ...services.toSorted()]) } : only;
  const { workspace, remote, github, event } = job;
  const base = await newestBase(job);
  const tip = new RevisionSnapshot(workspace.git, base.commit);
  const branches = new Branches(workspace.location, base.branch, event.payload.repository?.default_branch, choice);
  const open = await openProposals(github, base.branch).catch(rethrowExplained);
  const project = await attempt(() => openProject(workspace, tip));
  if (project instanceof Error) {
    // With no config, nothing can be known to be allowed.
    for (const proposal of open.filter(({ branch }) => branches.isOrphan(branch, []))) {
      await attempt(() => disarm(job, proposal));
    }
    throw project;
  }
  const narrowed = narrowedTo(project, environment);
  if (services.length > 0) assertBaselines(narrowed.pairs);
  assertServicesExist(narrowed, services);
  const history = historyBehind(workspace.git, tip, remote.deepen);
  const recall = new Recall(job, base, open);
  return {
    job,
    base,
    project: narrowed,
    services,
    history,
    baselines: new Baselines(project, history, remote),
    only,
    branches,
    masker: new Masker(),
    recall,
    memoryOf: (branch, options) => recall.memoryOf(branch, options),
    plans: new Map(),
  };
}

/** A run that starts late plans from the branch's newest commit, so it cannot undo a later run's work. */
export async function newestBase({ workspace, remote, github, event }: Job): Promise<Base> {
  const pull = event.payload.pull_request;
  const branch = pull?.head.ref.startsWith('envdelta/') ? pull.base.ref : /^refs\/heads\/(.+)/.exec(event.ref)?.[1];
  if (!branch || event.payload.merge_group || (pull && !pull.head.ref.startsWith('envdelta/'))) {
    throw new UsageError(
      'wrong-event',
      'This mode runs on a branch. Trigger it by push, schedule or workflow_dispatch, or by an edit of one of its own pull requests.',
    );
  }
  const commit = remote.ensure((await branchTip(github, branch).catch(rethrowExplained)) ?? event.commit);
  return { branch, commit, tree: workspace.git.text(['rev-parse', `${commit}^{tree}`]) };
}

/** Opens or updates a pull request for each promotion that writes something, and closes the pair's others. */
async function settlePair(
  run: PromoteRun,
  pair: ConfiguredPair,
  promotions: (Promotion | Stalled)[] | Error,
): Promise<Promoted[]> {
  const { job, base, branches, recall } = run;
  const open = recall.open.filter(({ branch }) => branches.belongsTo(pair, branch));
  if (promotions instanceof Error) {
    // What cannot be planned cannot be known to be allowed.
    for (const proposal of open) await attempt(() => disarm(job, proposal));
    return [describeResult(run, pair, { branch: branches.of(pair) }, promotions)];
  }
  const pulls: Promoted[] = [];
  for (const promotion of promotions) if ('left' in promotion) warnOfConflicts(job, promotion);
  const active = promotions.filter((one) => 'error' in one || one.writes.length + one.declined.length > 0);
  for (const promotion of active) {
    const result =
      'error' in promotion ? promotion.error : await attempt(() => propose(run, recall.withPulls(promotion)));
    if (result instanceof Error) {
      await attempt(() =>
        disarm(
          job,
          open.find(({ branch }) => branch === promotion.branch),
        ),
      );
    }
    pulls.push(describeResult(run, pair, promotion, result));
  }
  for (const proposal of open.filter(({ branch }) => !active.some((promotion) => promotion.branch === branch))) {
    const names = promotions.find(({ branch }) => branch === proposal.branch) ?? proposal;
    const result = await attempt(() => closeProposal(job, base, proposal, 'Nothing more is to be promoted.'));
    pulls.push(describeResult(run, pair, names, result));
  }
  return pulls;
}

/** With no pull request, no body says why a service has stopped moving. */
function warnOfConflicts(job: Job, { writes, left, isBackport, pair }: Promotion): void {
  const files = new Set(
    left.flatMap(({ file, change }) => (change.kept === 'conflict' && !change.isOld ? [file.path] : [])),
  );
  if (writes.length > 0 || isBackport || files.size === 0) return;
  const names = listWords([...files]);
  job.warn(
    `Not promoted, because ${pair.sourceName} and ${pair.label} have each changed the same setting: ${names}. Settle it by hand, or with the only input.`,
  );
}

/** A pair that is renamed or removed must not leave its pull request open. */
async function closeOrphans(run: PromoteRun, pairs: ConfiguredPair[]): Promise<Promoted[]> {
  const pulls: Promoted[] = [];
  for (const proposal of run.recall.open.filter(({ branch }) => run.branches.isOrphan(branch, pairs))) {
    const result = await attempt(() =>
      closeProposal(run.job, run.base, proposal, 'The config no longer has this pair.'),
    );
    pulls.push(describeResult(run, { name: proposal.branch.split('/')[2] ?? '' }, proposal, result));
  }
  return pulls;
}

async function propose(
  { job, base, history, masker, plans, only, services }: PromoteRun,
  promotion: PlacedPromotion,
): Promise<Proposed> {
  const { writes, branch } = promotion;
  if (writes.length === 0) return settleDeclined(job, base, promotion);
  const wave = only ? { awaited: [], skipped: false } : waveOf(promotion, plans);
  if (wave.awaited.length > 0) {
    job.info(`${branch} waits for ${wave.awaited.join(', ')}.`);
    return settleWaiting(job, base, promotion, wave.awaited);
  }
  const verdict = await judgeWrites(job, history.tip, writes, masker);
  // Later runs leave such a pull request alone, so nothing would ever turn its auto-merge off again.
  const arming: Arming = services.length > 0 ? { allowed: false } : armingOf(promotion, verdict, wave);
  return ensureProposal({ job, base, promotion, verdict, arming });
}

/** The gate's verdict on a pull request that would make these writes. */
export function judgeWrites(job: Job, tip: RevisionSnapshot, writes: FileWrite[], masker?: Masker): Promise<Verdict> {
  const revisions = {
    base: tip,
    head: new OverlaySnapshot(tip, writes),
    changed: new Set(writes.map(({ path }) => path)),
    // It writes to the destination alone, so it renames nothing on both sides.
    renames: () => new Map<string, string>(),
  };
  return check({ ...job.workspace, pairs: [] }, revisions, { deepen: job.remote.deepen, masker });
}

function describeResult(
  { masker }: PromoteRun,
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

export function rethrowExplained(error: unknown): never {
  throw new GitHubError('request-failed', explain(error), undefined, { cause: error });
}
