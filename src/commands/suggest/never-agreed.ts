import { traceChanges } from '../../carry/mirror.ts';
import type { PlannedFile } from '../../carry/review.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import type { Change } from '../../delta/change.ts';
import type { TraceResult } from '../../history/walk.ts';
import { localHistory } from '../../project/baselines.ts';
import type { Project } from '../../project/workspace.ts';

/** A value that the sides have never agreed on counts as an environment's own only after this much history. */
const SETTLED = { versions: 5, days: 30 };

/** The differences for which a long history shows no commit at which the two sides agreed. */
export function neverAgreed(
  project: Project,
  pair: ConfiguredPair,
  planned: PlannedFile[],
): { change: Change; file: string }[] {
  if (!hasHistory(project)) return [];
  const differing = planned.filter(({ plan }) => plan.action === 'change');
  const traces = traceChanges(localHistory(project), pair, differing);
  const settledBy = Date.now() / 1000 - SETTLED.days * 86_400;
  const hasNeverAgreed = ({ provenance: { origin, truncated, source }, versions }: TraceResult) =>
    origin === 'unknown' && !truncated && versions >= SETTLED.versions && (source?.time ?? Infinity) < settledBy;
  return differing.flatMap(({ plan, file }) =>
    plan.changes.flatMap((change) => {
      const traced = traces.get(change);
      return traced && hasNeverAgreed(traced) ? [{ change, file: file.name }] : [];
    }),
  );
}

function hasHistory({ workspace }: Project): boolean {
  try {
    return Boolean(workspace.git.findCommit('HEAD'));
  } catch {
    // `suggest` also works outside a repository.
    return false;
  }
}
