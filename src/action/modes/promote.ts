import { attempt } from '../../errors/errors.ts';
import { counted } from '../../lists/collect.ts';
import { planPromotions } from '../../promotion/plan.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { HealthWait } from '../../report/markdown/waits.ts';
import type { Report } from '../../report/model.ts';
import { plural } from '../../report/text.ts';
import type { Job } from '../job.ts';
import { carryOut } from '../promotion/carry-out.ts';
import type { Proposed } from '../promotion/proposed.ts';
import { explain, startRun, type PromoteInputs, type PromoteRun } from '../promotion/run.ts';
import { tasksOf } from '../promotion/tasks.ts';

export interface Promoted extends Proposed {
  pair: string;
  component?: string;
  branch: string;
  error?: string;
  waits?: HealthWait[];
}

/** How often a run begins, if the config keeps changing under it. */
const MOST_STARTS = 3;

/** The Action's `promote` mode: it plans every promotion, decides about each, and then carries that out. */
export async function promote(
  job: Job,
  inputs: PromoteInputs,
): Promise<{ pulls: Promoted[]; plan: Report; commit: string }> {
  let earlier: Promoted[] = [];
  for (let start = 1; ; start++) {
    const run = await startRun(job, inputs);
    await planAll(run);
    const tasks = await tasksOf(run);
    const { results, isOutdated } = await carryOut(run, tasks);
    const now = tasks.flatMap((task): Promoted[] => {
      const result = results.get(task);
      const names = { ...task.names, waits: task.waits?.length ? task.waits : undefined };
      if (result instanceof Error) return [{ ...names, outcome: 'failed', error: run.masker.scrub(explain(result)) }];
      return result ? [{ ...names, ...result }] : [];
    });
    const pulls = withEarlier(now, earlier);
    if (isOutdated && start < MOST_STARTS) {
      job.info('The config has changed during the run, so it begins again.');
      earlier = pulls;
      continue;
    }
    for (const warning of run.health.warnings()) job.warn(warning);
    for (const [because, count] of counted(pulls.flatMap(({ because }) => because ?? []))) {
      job.info(`${plural(count, 'promotion')} left to a later run: ${because}.`);
    }
    return { pulls, plan: wholePlanOf(run), commit: run.base.commit };
  }
}

/** Every pair is planned before any body is written, so that the masker knows all their secrets. */
async function planAll(run: PromoteRun): Promise<void> {
  const { job, project, only, plans } = run;
  const needed = new Set(project.pairs.flatMap(({ name, promote }) => [name, ...(only ? [] : promote.after)]));
  for (const pair of project.config.pairs.filter(({ name }) => needed.has(name))) {
    plans.set(pair.name, await attempt(() => planPromotions(run, pair)));
  }
  // Planning may have failed before it asked.
  await attempt(() => run.recall.loadOpen());
  const isPlanned = [...plans.values()].every((promotions) => !(promotions instanceof Error));
  if (only && isPlanned) for (const { message } of only.complaints(() => false)) job.warn(message);
}

/** What was opened, pushed or closed before the run began again is still its doing. */
function withEarlier(now: Promoted[], earlier: Promoted[]): Promoted[] {
  const written = earlier.filter(({ outcome }) => ['created', 'updated', 'closed'].includes(outcome));
  const merged = now.map((pull) => {
    const before = written.find(({ branch }) => branch === pull.branch);
    return before && pull.outcome === 'unchanged' ? { ...pull, outcome: before.outcome } : pull;
  });
  return [...merged, ...written.filter(({ branch }) => !now.some((pull) => pull.branch === branch))];
}

function wholePlanOf({ project, plans, masker }: PromoteRun): Report {
  const whole = new ReportBuilder(masker);
  for (const promotions of project.pairs.map(({ name }) => plans.get(name) ?? [])) {
    for (const promotion of promotions instanceof Error ? [] : promotions) {
      if ('draft' in promotion && !promotion.isBackport) whole.include(promotion.draft);
    }
  }
  return whole.finish('plan');
}
