import { keptByRevert } from '../carry/baseline/decide.ts';
import type { PlannedFile } from '../carry/baseline/files.ts';
import type { Outcome } from '../carry/baseline/outcome.ts';
import type { Reviewed } from '../carry/baseline/replan.ts';
import { baselineReviewer } from '../carry/baseline/review.ts';
import { withWholeReverts, type AllFiles } from '../carry/batches.ts';
import type { Only } from '../carry/only.ts';
import type { ConfiguredPair } from '../config/load.ts';
import type { Change } from '../delta/change.ts';
import { expectedSource } from '../delta/pairing.ts';
import type { GitHistory } from '../history/log.ts';
import { traceOrigins } from '../history/trace.ts';
import type { Subject } from '../history/tracker.ts';
import type { TraceResult } from '../history/walk.ts';
import { wordsOfSource } from '../meaning/environments.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { PlanOptions } from './planning.ts';

/** Decides which changes of a mirror's plans are written. */
export type Review = (planned: PlannedFile[]) => Reviewed[];

/** Undefined for a plain mirror, which writes them all. */
export function reviewerFor(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  { only, baselines, history }: PlanOptions,
  all: AllFiles,
): Review | undefined {
  if (only) return (planned) => planned.map((item) => keepUnchosen(item, only));
  const baseline = baselines?.of(pair);
  if (baselines && baseline) {
    const { sourceName, label } = pair;
    const names = { sourceName, destinationName: label, sourceWords: wordsOfSource(sourceName, label) };
    const review = baselineReviewer({ pair, names, snapshot, baseline, history: baselines.history });
    return withWholeReverts(review, baselines.history.log, all);
  }
  return history && withWholeReverts((planned) => keepHotfixes(planned, pair, history), history.log, all);
}

function keepUnchosen({ file, plan }: PlannedFile, only: Only): Reviewed {
  const unchosen = plan.changes.filter((change) => !only.takes(file, change));
  const outcomes = new Map<Change, Outcome[]>(unchosen.map((change) => [change, []]));
  return { file, plan, outcomes, mayComeOrGo: only.takesWhole(file), warnings: [] };
}

function keepHotfixes(planned: PlannedFile[], pair: ConfiguredPair, history: GitHistory): Reviewed[] {
  const traces = traceChanges(history, pair, planned);
  const outcomeOf = (change: Change): Outcome => {
    const provenance = traces.get(change)?.provenance;
    const usual = provenance?.origin === 'destination' ? 'hotfix' : undefined;
    return { provenance, kept: change.kept ?? (provenance?.revert ? keptByRevert(provenance) : usual) };
  };
  return planned.map(({ file, plan }) => {
    const outcomes = new Map(plan.changes.map((change) => [change, [outcomeOf(change)]]));
    return { file, plan, outcomes, mayComeOrGo: true, warnings: [] };
  });
}

/** Finds where each change of these plans came from. */
export function traceChanges(
  history: GitHistory,
  pair: ConfiguredPair,
  plans: PlannedFile[],
): Map<Change, TraceResult | undefined> {
  const subjects = new Map<Change, Subject>();
  const requests = plans.map(({ file, plan }) => {
    for (const change of plan.changes) {
      subjects.set(change, { scope: change.scope, root: change.root, aspect: aspectOf(change) });
    }
    return {
      plan,
      path: file.path,
      sourcePath: expectedSource(pair, file),
      subjects: plan.changes.flatMap((change) => subjects.get(change) ?? []),
    };
  });
  const traces = traceOrigins(history, requests);
  return new Map([...subjects].map(([change, subject]) => [change, traces.get(subject)]));
}

function aspectOf({ scope, reorder, from, to }: Change): Subject['aspect'] {
  if (reorder) return 'order';
  return scope.parent || (from && to) ? 'value' : 'presence';
}
