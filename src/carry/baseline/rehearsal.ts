import type { Change } from '../../delta/change.ts';
import { zip } from '../../delta/match/sequence.ts';
import { outputOf } from '../../delta/output.ts';
import { planMirror } from '../../delta/plan.ts';
import { FileError } from '../../errors/errors.ts';
import { Classifier } from '../../gate/classify.ts';
import type { GitHistory } from '../../history/log.ts';
import { traceOrigins } from '../../history/trace.ts';
import { stablePath, type Scope } from '../../paths/scope.ts';
import type { LocatedFile } from './files.ts';
import type { Outcome } from './outcome.ts';
import { replan, type Review, type Reviewed } from './replan.ts';

const REFUSED: Outcome = { kept: 'conflict', note: 'it cannot be told apart from what stays' };

/** One file as it would be after the sync. */
interface Rehearsal {
  review: Review;
  classifier: Classifier;
  /** The next sync's plan, with only the differences that are left where this one writes. */
  next: LocatedFile;
}

/**
 * Tries each write out, and holds back what the gate would not call promoted, or what would set another change
 * going. Among repeated lines or unnamed items a change can be read in several ways, and then it is not safe to
 * write. The reviews are changed in place.
 */
export function holdAmbiguous(
  reviews: Review[],
  history: GitHistory,
  reviewAgain: (files: LocatedFile[]) => Reviewed[],
): void {
  // Holding one change back alters how the others are read, so each file is tried until nothing more is held.
  for (let open = reviews; open.length > 0;) {
    const rehearsals = open.flatMap((review) => rehearse(review) ?? []);
    const requests = rehearsals.map(({ review: { file, plan, sourcePath }, classifier: { subjects } }) => ({
      plan,
      path: file.path,
      sourcePath,
      subjects,
    }));
    const traces = traceOrigins(history, requests);
    const again = reviewAgain(rehearsals.map(({ next }) => next));
    open = zip(rehearsals, again).flatMap(([{ review, classifier }, second]) => {
      const blocked = classifier
        .findings(traces, true)
        .filter(({ status }) => status === 'drift' || status === 'overwrite');
      const refused = [...blocked, ...travelling(second)];
      if (refused.length > 0) hold(review, refused);
      return refused.length > 0 ? [review] : [];
    });
  }
}

function travelling({ outcomes }: Reviewed): Change[] {
  return [...outcomes].flatMap(([change, [first]]) => (first && !first.kept ? [change] : []));
}

/** Undefined if nothing travels, or if the file cannot be edited, which is reported when it is planned for good. */
function rehearse(review: Review): Rehearsal | undefined {
  const { file, plan } = review;
  const changes = travelling(review);
  if (changes.length === 0) return undefined;
  try {
    const destination = outputOf(replan(review), file.path, { format: false });
    const after = planMirror({ ...plan, destination });
    return {
      review,
      classifier: new Classifier(planMirror(plan), after, { olderDifferences: false }),
      next: { ...review, plan: { ...after, changes: near(after.changes, changes) } },
    };
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}

function hold(review: Reviewed, refused: { scope: Scope }[]): void {
  const changes = travelling(review);
  const suspects = near(changes, refused);
  for (const change of suspects.length > 0 ? suspects : changes) {
    const [first, ...others] = review.outcomes.get(change) ?? [];
    review.outcomes.set(change, [{ ...first, ...REFUSED, to: change.to }, ...others]);
  }
}

/** The changes that lie in or around one of some places. */
function near(changes: Change[], places: { scope: Scope }[]): Change[] {
  const paths = [...new Set(places.map(({ scope }) => stablePath(scope)))];
  return changes.filter(({ scope }) => {
    const own = stablePath(scope);
    return paths.some((path) => own.startsWith(path) || path.startsWith(own));
  });
}
