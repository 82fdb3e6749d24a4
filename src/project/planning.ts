import { reviewSinceBaseline } from '../carry/baseline/reviewer.ts';
import { BuildOutlook } from '../carry/build-outlook.ts';
import { reviewMirror, traceChanges } from '../carry/mirror.ts';
import type { Only } from '../carry/only.ts';
import { inSmallestParts } from '../carry/parts.ts';
import { replan } from '../carry/replan.ts';
import { reviewOf, type PlannedFile, type Review, type Reviewer } from '../carry/review.ts';
import { touchesBuild } from '../carry/waiting/build.ts';
import type { Steering } from '../carry/waiting/facts.ts';
import { applyRules } from '../carry/waiting/rule.ts';
import { BUILT, CHOSEN, STEERED } from '../carry/waiting/rules.ts';
import { withAsked } from '../carry/waiting/steering.ts';
import type { ConfiguredPair } from '../config/load.ts';
import { outputOf } from '../delta/output.ts';
import type { FilePair } from '../delta/pairing.ts';
import { planFile, type FilePlan } from '../delta/plan.ts';
import { asError } from '../errors/errors.ts';
import type { Content } from '../formats/content.ts';
import type { GitHistory } from '../history/log.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { Baselines } from './baselines.ts';
import { preloaded, readSides } from './files.ts';
import { withSecretMasks } from './secret-files.ts';

export interface PlanOptions {
  mode?: 'new' | 'modified' | 'deleted' | 'all';
  /** Apply `outputFormat`: to every file, only to those that change anyway, or not at all. */
  format?: 'all' | 'changed' | 'none';
  /** Find where each difference came from, and keep hotfixes. */
  history?: GitHistory;
  /** Carry only what the source has changed since a pair's baseline. Without this, every pair is a mirror. */
  baselines?: Baselines;
  /** Take exactly these differences, whatever history and the baseline say. */
  only?: Only;
  /** What a promotion pull request leaves out. */
  steering?: Steering;
}

export interface Planned {
  file: FilePair;
  plan: FilePlan;
  output: Content | undefined;
}

export interface ReviewedFile extends Planned {
  review: Review;
}

export type PlanResult = ReviewedFile | FailedFile;

interface FailedFile {
  file: FilePair;
  error: Error;
}

const ACTIONS = { new: 'add', modified: 'change', deleted: 'delete' };

/** Plans a pair's files. A file that cannot be planned yields its error. */
export function* planFiles(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  files: FilePair[],
  options: PlanOptions,
): Generator<PlanResult> {
  const { format = 'all', mode = 'all', only } = options;
  const outlook = new BuildOutlook(snapshot, files);
  const planOf = (review: Review) => {
    const plan = replan(review);
    return matchesMode(plan, mode) ? plan : undefined;
  };
  const resultOf = (review: Review, plan: FilePlan | undefined): PlanResult[] => {
    if (!plan) return [];
    const { file } = review;
    const formats = plan.action === 'none' ? format === 'all' && mode === 'all' && !only : format !== 'none';
    return [{ file, review, plan, output: outputOf(plan, file.path, { format: formats }) }];
  };
  const deferred: Review[] = [];
  for (const review of reviewFiles(snapshot, pair, files, options)) {
    if ('error' in review) yield review;
    else {
      yield* orFailure(review.file, () => {
        const plan = planOf(review);
        outlook.note(review.file.path, plan);
        if (!plan || !touchesBuild(review.file.path, plan)) return resultOf(review, plan);
        deferred.push(inSmallestParts(review));
        return [];
      });
    }
  }
  const noted = new Set<Review>();
  const outlookAfter = (reviews: Review[]) => {
    for (const review of reviews.filter((one) => !noted.has(one) && noted.add(one))) {
      outlook.note(review.file.path, planOf(review));
    }
    return outlook;
  };
  for (const review of applyRules(BUILT, deferred, { outlookAfter })) {
    yield* orFailure(review.file, () => resultOf(review, planOf(review)));
  }
}

function* reviewFiles(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  files: FilePair[],
  options: PlanOptions,
): Generator<Review | FailedFile> {
  const { only, steering } = options;
  const reviewer = reviewerFor(snapshot, pair, options);
  const byHunk = !only && options.baselines?.of(pair) !== undefined;
  const differing: PlannedFile[] = [];
  for (const file of preloaded(only?.files(files) ?? files, [snapshot, (item) => item])) {
    yield* orFailure(file, () => {
      const rules = withSecretMasks(pair.rulesFor(file.name), file, snapshot);
      const planned = {
        file,
        plan: planFile({ ...readSides(snapshot, file, rules), rules, prune: pair.prune, byHunk }),
      };
      if (!reviewer || !differs(planned)) return reviewMirror([planned]);
      differing.push(planned);
      return [];
    });
  }
  // One commit may have changed many files, so those that differ are reviewed together.
  const reviews = reviewer?.(differing) ?? [];
  yield* steering
    ? applyRules(
        STEERED,
        reviews.map((review) => inSmallestParts(withAsked(review, steering))),
        steering,
      )
    : reviews;
}

/** Undefined for a plain mirror, in which each file is reviewed by itself. */
function reviewerFor(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  { only, baselines, history }: PlanOptions,
): Reviewer | undefined {
  if (only) return (planned) => applyRules(CHOSEN, planned.map(reviewOf), only);
  const baseline = baselines?.of(pair);
  if (baselines && baseline) {
    const names = { sourceName: pair.sourceName, destinationName: pair.label, staleSeconds: pair.promote.staleSeconds };
    return (planned) =>
      reviewSinceBaseline(planned, { ...names, pair, snapshot, baseline, history: baselines.history });
  }
  return history && ((planned) => reviewMirror(planned, traceChanges(history, pair, planned)));
}

function orFailure<T>(file: FilePair, work: () => T[]): (T | FailedFile)[] {
  try {
    return work();
  } catch (error) {
    return [{ file, error: asError(error) }];
  }
}

function differs({ plan: { changes, action } }: PlannedFile): boolean {
  return changes.length > 0 || action === 'add' || action === 'delete';
}

export function matchesMode({ action }: FilePlan, mode: PlanOptions['mode'] = 'all'): boolean {
  return mode === 'all' || action === ACTIONS[mode] || !Object.values(ACTIONS).includes(action);
}
