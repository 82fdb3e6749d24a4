import { attempt } from '../../errors/errors.ts';
import { isRateLimit } from '../../github/client.ts';
import type { Proposal } from '../../github/proposals.ts';
import { disarmOrBlock, noteDisarmed } from './auto-merge.ts';
import { addressOf, type Proposed } from './proposed.ts';
import { changedMeanwhile, type PromoteRun } from './run.ts';
import type { Task } from './tasks.ts';

/** The gate shares the hour's requests, so what can wait leaves it this many. */
const LEFT_FOR_THE_GATE = 100;

const WHY_POSTPONED = {
  rules: 'the config changed during the run',
  source: 'the source changed during the run',
  limit: 'GitHub’s rate limit is used up, or nearly so',
  maxOpen: 'promote.maxOpen is reached',
};

class Postponed extends Error {
  constructor(reason: keyof typeof WHY_POSTPONED) {
    super(WHY_POSTPONED[reason]);
  }
}

export interface CarriedOut {
  /** Undefined for a task that has nothing to report. */
  results: Map<Task, Proposed | Error | undefined>;
  /** The config has changed meanwhile, so all must be decided again. */
  isOutdated: boolean;
}

/** Does first what protects production, so that a run which is cut short has done that. One failure holds no other task back. */
export async function carryOut(run: PromoteRun, tasks: Task[]): Promise<CarriedOut> {
  const { job } = run;
  const done: CarriedOut = { results: new Map(), isOutdated: false };
  for (const task of tasks.filter(({ mayStayArmed }) => !mayStayArmed)) {
    const failure = await attempt(() => disarmOrBlock(job, task.open));
    if (failure instanceof Error) done.results.set(task, failure);
  }
  const slots = new Slots(run, tasks);
  for (const task of inOrder(tasks).filter((one) => !done.results.has(one))) {
    const beforeWriting = () => {
      if (!task.open && !slots.isFreeFor(task)) throw new Postponed('maxOpen');
      if (task.canWait && isShortOfRequests(run)) throw new Postponed('limit');
      const changed = job.dryRun || done.isOutdated ? new Set() : changedMeanwhile(run);
      const hasChanged = (path: string) => changed.has(run.history.tip.realPath(path));
      done.isOutdated ||= [...run.project.config.files.bytes.keys()].some(hasChanged);
      if (done.isOutdated) throw new Postponed('rules');
      if (task.mayStayArmed && task.sources?.some(hasChanged)) throw new Postponed('source');
      slots.take(task);
    };
    done.results.set(task, await perform(run, task, beforeWriting));
  }
  return done;
}

/** Open pull requests before new ones, and of those, the one whose changes have waited longest. */
function inOrder(tasks: Task[]): Task[] {
  const stageOf = ({ canWait, open }: Task) => (canWait ? 1 + Number(!open) : 0);
  const sinceOf = ({ counted }: Task) => counted?.since ?? 0;
  return tasks.toSorted((a, b) => stageOf(a) - stageOf(b) || sinceOf(a) - sinceOf(b));
}

function isShortOfRequests({ job: { github } }: PromoteRun): boolean {
  const { remaining, refusals } = github.budget;
  return Math.min(remaining.rest, remaining.graphql) < LEFT_FOR_THE_GATE || Object.keys(refusals).length > 0;
}

async function perform(
  { job }: PromoteRun,
  task: Task,
  beforeWriting: () => void,
): Promise<Proposed | Error | undefined> {
  let { open } = task;
  const result = await attempt(() => task.work({ beforeWriting, onOpened: (opened: Proposal) => (open = opened) }));
  // What was not brought up to date may hold something that must no longer merge.
  const failure = result instanceof Error ? await attempt(() => disarmOrBlock(job, open)) : undefined;
  await attempt(() => noteDisarmed(job, open));
  if (!(result instanceof Error) || failure instanceof Error) return result;
  if (result instanceof Postponed) return { outcome: 'postponed', because: result.message, ...addressOf(open) };
  const canWait = isRateLimit(result) && (task.canWait || !open);
  return canWait ? { outcome: 'postponed', because: WHY_POSTPONED.limit, ...addressOf(open) } : result;
}

/** Counts open promotions against `maxOpen`. One that waits for an earlier wave does not count, or it could shut that wave out. */
class Slots {
  private readonly taken = new Map<string, string>();

  constructor(
    private readonly run: PromoteRun,
    tasks: Task[],
  ) {
    const { recall, branches, project } = run;
    const uncounted = new Set(tasks.filter(({ counted }) => !counted).map(({ names }) => names.branch));
    for (const { branch } of recall.open) {
      const pair = project.config.pairs.find(
        (one) => branches.belongsTo(one, branch) && branch !== branches.backportOf(one),
      );
      if (pair && !uncounted.has(branch)) this.taken.set(branch, pair.name);
    }
  }

  /** The limit at the top of the config is for all pairs together. */
  isFreeFor({ counted, names }: Task): boolean {
    if (!counted || this.taken.has(names.branch)) return true;
    const inPair = [...this.taken.values()].filter((name) => name === names.pair).length;
    const inAll = this.run.project.config.settings.promote?.maxOpen ?? Infinity;
    return this.taken.size < inAll && inPair < (counted.pair.promote.maxOpen ?? Infinity);
  }

  take({ counted, names }: Task): void {
    if (counted) this.taken.set(names.branch, names.pair);
  }
}
