import { FileError, unlessThrown } from '../errors/errors.ts';
import { readContent } from '../formats/content.ts';
import { fileOf } from '../formats/part-path.ts';
import type { Commit, GitHistory } from './log.ts';
import { Tracker, type Subject } from './tracker.ts';
import type { TraceRequest, TraceResult } from './walk.ts';

/**
 * A revert takes back a whole release. Once the source has changed any part of it again, that is the fix, and the
 * other parts are no hotfixes any more. This marks them all `fixed`, in place.
 */
export function markFixedReverts(
  history: GitHistory,
  requests: TraceRequest[],
  results: Map<Subject, TraceResult>,
): void {
  const reverted = [...results.values()].map(({ provenance }) => provenance).filter(({ revert }) => revert);
  for (const commit of new Set(reverted.flatMap(({ destination }) => destination ?? []))) {
    const parts = reverted.filter(({ destination }) => destination === commit);
    const isFixed = parts.some(({ revert }) => revert === 'fixed') || hasNewerPart(history, commit, requests, results);
    if (isFixed) for (const part of parts.filter(({ restoresOwn }) => !restoresOwn)) part.revert = 'fixed';
  }
}

/** Where the source rolled back too, the sides agreed again, and that part's history ends before it reaches the revert. */
function hasNewerPart(
  { log, tip }: GitHistory,
  revert: Commit,
  requests: TraceRequest[],
  results: Map<Subject, TraceResult>,
): boolean {
  const position = log.positionOf(revert.id);
  const isNewer = (subject: Subject) => {
    const { origin, source } = results.get(subject)?.provenance ?? {};
    return origin === 'source' && source !== undefined && log.positionOf(source.id) < position;
  };
  const candidates = requests.filter(({ subjects }) => subjects.some(isNewer));
  const paths = candidates.map(({ path }) => fileOf(path));
  const changes = paths.length > 0 ? log.changes(paths, log.positionOf(tip.commit), position + 1) : [];
  return candidates.some(({ path, plan, subjects }) => {
    const [own, next] = changes.filter((change) => change.path === fileOf(path)).reverse();
    if (own?.position !== position) return false;
    const [before, after] = [own.before, next ? next.before : tip.objectId(path)].map((id) =>
      documentsOf(path, id === undefined ? undefined : log.blobs([id]).get(id)),
    );
    return subjects.filter(isNewer).some((subject) => {
      const tracker = new Tracker(subject, plan.rules);
      const { source, destination } = tracker.sight({ source: before, destination: after });
      return !tracker.same(source, destination);
    });
  });
}

function documentsOf(path: string, bytes: Buffer | undefined) {
  return unlessThrown(FileError, () => bytes && readContent(path, bytes).documents);
}
