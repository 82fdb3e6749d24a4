import type { Position } from '../errors/position.ts';
import { decode } from '../formats/encoding.ts';
import { remembered } from '../lists/remembered.ts';
import { commonOrder, type Link } from '../lists/sequence.ts';
import { mapRows, type Report } from '../report/model.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';
import type { Job } from './job.ts';

/** Lines were found in the merge result, but links and annotations point at the pull request's own head. */
export function withLinesOfHead({ remote }: Job, report: Report, merge: string, head: string): Report {
  if (merge === head) return report;
  const differing = remote.git.changedPaths(remote.ensure(head), merge);
  const commits: RevisionSnapshot[] = [];
  const known = new Map<string, Link[]>();
  const sharedLines = (file: string) => {
    if (commits.length === 0) commits.push(...[merge, head].map((id) => new RevisionSnapshot(remote.git, id)));
    const [from = [], to = []] = commits.map((commit) => linesOf(commit, file));
    return commonOrder(from, to);
  };
  const move = <T extends Partial<Position>>(place: T): T => {
    const { file, line } = place;
    if (!file || !line || !differing.has(file)) return place;
    const links = remembered(known, file, () => sharedLines(file));
    return { ...place, line: (links.findLast(([at]) => at < line)?.[1] ?? 0) + 1 };
  };
  const moved = mapRows(report, (row) => ({ ...move(row), sourceAt: row.sourceAt && move(row.sourceAt) }));
  return {
    ...moved,
    pairs: moved.pairs.map((pair) => ({ ...pair, violations: pair.violations.map(move) })),
    warnings: moved.warnings.map(move),
  };
}

function linesOf(snapshot: RevisionSnapshot, file: string): string[] {
  return snapshot.kind(file) === 'file' ? (decode(snapshot.read(file))?.text.split('\n') ?? []) : [];
}
