import { check } from '../../commands/check/check.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import { GitHubError, UsageError } from '../../errors/errors.ts';
import { branchTip } from '../../github/branches.ts';
import { explainError, statusOf } from '../../github/client.ts';
import { listProposals } from '../../github/proposals.ts';
import { Masker } from '../../mask/masker.ts';
import { openProject } from '../../project/workspace.ts';
import type { Report } from '../../report/model.ts';
import { OverlaySnapshot } from '../../snapshot/overlay.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import { attempt, type Job } from '../job.ts';
import { Branches, planPromotions, type Promotion } from '../promotion/plan.ts';
import { closeProposal, ensureProposal, type Proposed } from '../promotion/proposal.ts';

export interface Promoted extends Proposed {
  pair: string;
  component?: string;
  branch: string;
  error?: string;
}

/** The Action's `promote` mode. One promotion's failure holds no other back. */
export async function promote(job: Job): Promise<{ pulls: Promoted[]; plan: Report; commit: string }> {
  const { workspace, remote, github, event } = job;
  const { git } = workspace;
  const branch = /^refs\/heads\/(.+)/.exec(event.ref)?.[1];
  if (!branch || event.payload.pull_request || event.payload.merge_group) {
    throw new UsageError(
      'wrong-event',
      'mode: promote runs on a branch. Trigger it by push, schedule or workflow_dispatch.',
    );
  }
  const explain = (error: unknown) =>
    statusOf(error)
      ? explainError(error, 'promote', 'contents: write` and `pull-requests: write')
      : (error as Error).message;
  const rethrow = (error: unknown) => Promise.reject(new GitHubError('request-failed', explain(error)));
  // A run that starts late plans from the newest commit, so it cannot undo a later run's work.
  const commit = remote.ensure((await branchTip(github, branch).catch(rethrow)) ?? event.commit);
  const base = { branch, commit, tree: git.text(['rev-parse', `${commit}^{tree}`]) };
  const tip = new RevisionSnapshot(git, commit);
  const project = openProject(workspace, tip);
  const context = {
    history: { git, tip, deepen: remote.deepen },
    branches: new Branches(workspace.location, branch, event.payload.repository?.default_branch),
    masker: new Masker(),
  };
  const open = await listProposals(github, branch, 'open').catch(rethrow);

  const propose = async (promotion: Promotion) => {
    const revisions = {
      base: tip,
      head: new OverlaySnapshot(tip, promotion.writes),
      changed: new Set(promotion.writes.map(({ path }) => path)),
    };
    const verdict = await check({ ...workspace, pairs: [] }, revisions, {
      deepen: remote.deepen,
      masker: context.masker,
    });
    return ensureProposal(
      job,
      base,
      promotion,
      verdict,
      open.find((proposal) => proposal.branch === promotion.branch),
    );
  };
  const pulls: Promoted[] = [];
  const plans: Report[] = [];
  const note = (pair: ConfiguredPair, names: { component?: string; branch: string }, result: Proposed | Error) =>
    pulls.push({
      pair: pair.name,
      component: names.component,
      branch: names.branch,
      ...(result instanceof Error ? { outcome: 'failed', error: context.masker.scrub(explain(result)) } : result),
    });

  for (const pair of project.pairs) {
    const promotions = await attempt(() => planPromotions(project, pair, context));
    if (promotions instanceof Error) {
      note(pair, { branch: context.branches.of(pair) }, promotions);
      continue;
    }
    const active = promotions.filter((promotion) => 'error' in promotion || promotion.writes.length > 0);
    for (const promotion of active) {
      note(pair, promotion, 'error' in promotion ? promotion.error : await attempt(() => propose(promotion)));
    }
    for (const proposal of open.filter(
      ({ branch: name }) =>
        context.branches.belongsTo(pair, name) && !active.some((promotion) => promotion.branch === name),
    )) {
      note(
        pair,
        promotions.find((promotion) => promotion.branch === proposal.branch) ?? proposal,
        await attempt(() => closeProposal(job, proposal)),
      );
    }
    plans.push(joined(promotions.flatMap((promotion) => ('report' in promotion ? [promotion.report] : []))));
  }
  return {
    pulls,
    plan: {
      kind: 'plan',
      pairs: plans.flatMap(({ pairs }) => pairs),
      warnings: plans.flatMap(({ warnings }) => warnings),
    },
    commit,
  };
}

/** The components of one pair as one report. */
function joined(reports: Report[]): Report {
  const parts = reports.flatMap(({ pairs }) => pairs);
  const whole = parts.slice(0, 1).map((first) => ({
    ...first,
    files: parts.flatMap(({ files }) => files),
    unchanged: parts.flatMap(({ unchanged }) => unchanged),
    violations: parts.flatMap(({ violations }) => violations),
  }));
  return { kind: 'plan', pairs: whole, warnings: reports.flatMap(({ warnings }) => warnings) };
}
