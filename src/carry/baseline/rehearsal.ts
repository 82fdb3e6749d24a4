import { outputOf } from '../../delta/output.ts';
import { planMirror } from '../../delta/plan.ts';
import { FileError, unlessThrown } from '../../errors/errors.ts';
import { fingerprint } from '../../formats/equal.ts';
import { Classifier } from '../../gate/classify.ts';
import type { GitHistory } from '../../history/log.ts';
import { traceOrigins } from '../../history/trace.ts';
import { zip } from '../../lists/sequence.ts';
import { nearTo, stablePath } from '../../paths/scope.ts';
import { replan } from '../replan.ts';
import { travelling, type Part, type Review } from '../review.ts';
import type { Objection } from '../waiting/facts.ts';
import type { BaselineFile } from './files.ts';

/** One file as it would be after the sync. */
interface Rehearsal {
  review: Review;
  classifier: Classifier;
  /** The next sync's plan, with only the differences that are left where this one writes. */
  next: BaselineFile;
}

/**
 * Tries each file's writes out. Gives the places that the gate would not call promoted, and those that a second sync
 * would write.
 * @param reviewAgain reviews the files as they would be after the sync
 */
export function rehearse(
  reviews: Review[],
  history: GitHistory,
  fileOf: (review: Review) => BaselineFile,
  reviewAgain: (files: BaselineFile[]) => Review[],
): Map<Review, Objection[]> {
  const rehearsals = reviews.flatMap((review) => rehearsalOf(review, fileOf(review)) ?? []);
  const requests = rehearsals.map(({ review: { file, plan }, next: { sourcePath }, classifier: { subjects } }) => ({
    plan,
    path: file.path,
    sourcePath,
    subjects,
  }));
  const traces = traceOrigins(history, requests);
  const again = reviewAgain(rehearsals.map(({ next }) => next));
  return new Map(
    zip(rehearsals, again).map(([{ review, classifier }, second]) => {
      const blocked = classifier
        .findings(traces, true)
        .filter(({ status }) => status === 'drift' || status === 'overwrite');
      return [review, [...blocked, ...writtenNext(review, second)]];
    }),
  );
}

/** The second sync sees only a few places, so it cannot know what waits because of another. */
function writtenNext(first: Review, second: Review): Objection[] {
  const nameOf = ({ change: { scope, from, to }, edit }: Part) =>
    JSON.stringify([
      stablePath(scope),
      edit ? [edit.removed, edit.added] : [from, to].map((slot) => fingerprint(slot?.value)),
    ]);
  const secondHand = new Set(first.parts.filter(({ hold }) => hold?.isSecondHand).map(nameOf));
  return travelling(second).flatMap((part) => (secondHand.has(nameOf(part)) ? [] : [{ scope: part.change.scope }]));
}

/** Undefined if nothing travels, or if the file cannot be edited, which is reported when it is planned for good. */
function rehearsalOf(review: Review, located: BaselineFile): Rehearsal | undefined {
  const { file, plan } = review;
  const written = travelling(review).map(({ change }) => change.scope);
  if (written.length === 0) return undefined;
  return unlessThrown(FileError, () => {
    const destination = outputOf(replan(review), file.path, { format: false });
    const after = planMirror({ ...plan, destination });
    const isNear = nearTo(written);
    return {
      review,
      classifier: new Classifier(planMirror(plan), after, { olderDifferences: false, hasBaseline: true, isSync: true }),
      next: { ...located, plan: { ...after, changes: after.changes.filter(({ scope }) => isNear(scope)) } },
    };
  });
}
