import type { Change } from '../delta/change.ts';
import { expectedSource } from '../delta/pairing.ts';
import { planFile, type FileInput, type FilePlan } from '../delta/plan.ts';
import type { GitHistory } from '../history/log.ts';
import { traceOrigins } from '../history/trace.ts';
import type { Subject } from '../history/tracker.ts';
import type { TraceResult } from '../history/walk.ts';
import type { Pair } from '../paths/rules.ts';
import { replan } from './replan.ts';
import { reviewOf, type PlannedFile, type Review } from './review.ts';
import { applyRules } from './waiting/rule.ts';
import { MIRRORED } from './waiting/rules.ts';

/** Reviews plans of a pair that has no baseline. With history, it keeps hotfixes. */
export function reviewMirror(planned: PlannedFile[], traces?: Map<Change, TraceResult | undefined>): Review[] {
  const reviews = planned.map(reviewOf).map((review) => ({
    ...review,
    parts: review.parts.map((part) => ({ ...part, provenance: traces?.get(part.change)?.provenance })),
  }));
  return applyRules(MIRRORED, reviews, undefined);
}

/** Plans something that is no pair of files, such as rendered values, as a mirror would write it. */
export function planSafely(input: FileInput): FilePlan {
  const file = { name: '', path: '', exists: true, sourcePath: undefined, bound: [] };
  return replan(reviewMirror([{ file, plan: planFile(input) }])[0]!);
}

/** Finds where each change of these plans came from. */
export function traceChanges(
  history: GitHistory,
  pair: Pair,
  planned: PlannedFile[],
): Map<Change, TraceResult | undefined> {
  const subjects = new Map(
    planned
      .flatMap(({ plan }) => plan.changes)
      .map((change): [Change, Subject] => [
        change,
        { scope: change.scope, root: change.root, aspect: aspectOf(change) },
      ]),
  );
  const requests = planned.map(({ file, plan }) => ({
    plan,
    path: file.path,
    sourcePath: expectedSource(pair, file),
    subjects: plan.changes.flatMap((change) => subjects.get(change) ?? []),
  }));
  const traces = traceOrigins(history, requests);
  return new Map([...subjects].map(([change, subject]) => [change, traces.get(subject)]));
}

function aspectOf({ scope, reorder, from, to }: Change): Subject['aspect'] {
  if (reorder) return 'order';
  return scope.parent || (from && to) ? 'value' : 'presence';
}
