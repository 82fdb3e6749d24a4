import { fileOf } from '../formats/part-path.ts';
import { remembered } from '../lists/remembered.ts';
import type { Git } from '../snapshot/git.ts';
import type { RevisionSnapshot } from '../snapshot/revision.ts';
import { CommitLog, type Commit, type FileChange, type GitHistory, type LogOptions } from './log.ts';
import { markFixedReverts } from './reverts.ts';
import type { Subject } from './tracker.ts';
import { Walk, type TraceRequest, type TraceResult } from './walk.ts';

/** History is read in these growing stretches of first-parent commits. */
const DEPTHS = [250, 2500, 10_000];
export const MAX_COMMITS = Math.max(...DEPTHS);

/**
 * The position at which each stretch ends. Past `MAX_COMMITS` they go on only to reach `since`: a busy repository may
 * have that many in a month, and few of them touch any one pair.
 */
export function* stretchesOf({ tip, log, since = Infinity }: GitHistory): Generator<number> {
  const start = log.positionOf(tip.commit);
  yield* DEPTHS.map((depth) => start + depth);
  for (let end = start + MAX_COMMITS; (log.at(end)?.time ?? -Infinity) > since;) yield (end += MAX_COMMITS);
}

export function historyBehind(git: Git, tip: RevisionSnapshot, deepen?: LogOptions['deepen']): GitHistory {
  return { tip, log: new CommitLog(git, tip.commit, { deepen }) };
}

/** Follows every subject back until its two sides agree. All files share each git process. */
export function traceOrigins(history: GitHistory, requests: TraceRequest[]): Map<Subject, TraceResult> {
  const results = walkBack(history, requests);
  markFixedReverts(history, requests, results);
  return results;
}

function walkBack(history: GitHistory, requests: TraceRequest[]): Map<Subject, TraceResult> {
  const { tip, log } = history;
  const start = log.positionOf(tip.commit);
  const walks = requests
    .filter(({ subjects }) => subjects.length > 0)
    .map((request) => new Walk(request, history, start));
  let end = start;
  for (end of walks.some((walk) => walk.isOpen) ? stretchesOf(history) : []) {
    // A walk that meets a rename has to read the rest of the stretch again, under the older name.
    for (let behind = walksBefore(end, walks); behind.length > 0; behind = walksBefore(end, walks)) {
      readStretch(log, behind, end);
    }
    if (log.endBy(end) !== undefined) break;
    for (const walk of walks) walk.passTime(log.at(end)?.time ?? 0);
    if (!walks.some((walk) => walk.isOpen)) break;
  }
  if (!walks.some((walk) => walk.isOpen)) return new Map(walks.flatMap((walk) => walk.results()));
  const last = log.endBy(end);
  const edge = {
    oldest: log.at(last ?? end),
    isRoot: last !== undefined && log.isComplete,
    isShallow: last !== undefined && !log.isComplete,
  };
  return new Map(walks.flatMap((walk) => walk.results(edge)));
}

/** What the commits of the newest stretch did to one file, newest first. */
export function recentChanges({ tip, log }: GitHistory, path: string): FileChange[] {
  const start = log.positionOf(tip.commit);
  const file = fileOf(path);
  return log.changes([file], start, start + Math.min(...DEPTHS)).filter((change) => change.path === file);
}

/** For each of some files, the newest commit that added it. */
export function commitsThatAdded(history: GitHistory, paths: string[]): Map<string, Commit> {
  const found = new Map<string, Commit>();
  let from = history.log.positionOf(history.tip.commit);
  for (const end of stretchesOf(history)) {
    const open = paths.filter((path) => !found.has(path));
    if (open.length === 0 || !history.log.at(from)) break;
    for (const { path, commit, before } of history.log.changes(open, from, end)) {
      if (before === undefined) remembered(found, path, () => commit);
    }
    from = end;
  }
  return found;
}

/** The name that a file had before it was last renamed, if that was in the newest stretch of history. */
export function formerName(history: GitHistory, path: string): string | undefined {
  const added = recentChanges(history, path).find(({ before }) => before === undefined);
  return added && history.log.renamesAt([added.position]).get(added.position)?.get(path)?.path;
}

function walksBefore(end: number, walks: Walk[]): Walk[] {
  return walks.filter((walk) => walk.isOpen && walk.position < end);
}

function readStretch(log: CommitLog, walks: Walk[], end: number): void {
  const from = walks.reduce((least, { position }) => Math.min(least, position), end);
  const paths = walks.flatMap(({ paths: { source, destination } }) => [source, destination]);
  const byPath = new Map(paths.map((path): [string, FileChange[]] => [path, []]));
  for (const change of log.changes(paths, from, end)) byPath.get(change.path)?.push(change);
  for (const walk of walks) walk.enqueue(byPath, end);

  while (walks.some((walk) => walk.hasQueued)) {
    const renames = log.renamesAt(walks.flatMap((walk) => walk.nextAdditions()));
    for (const walk of walks) walk.followRenames(renames);
    const blobs = log.blobs(walks.flatMap((walk) => walk.nextBlobs()));
    for (const walk of walks) walk.advance(blobs);
  }
}
