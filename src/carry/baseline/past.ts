import type { Change } from '../../delta/change.ts';
import { repoints } from '../../delta/merge/comments.ts';
import type { Reading } from '../../edits/edit.ts';
import { textAt, withValue } from '../../formats/tree.ts';
import type { Baseline } from '../../history/baseline.ts';
import type { Commit, GitHistory } from '../../history/log.ts';
import type { Trace } from '../../history/origin.ts';
import { commitsThatAdded, traceOrigins } from '../../history/trace.ts';
import { Tracker, type KnownSoFar, type Sighting, type Subject } from '../../history/tracker.ts';
import type { TraceResult } from '../../history/walk.ts';
import { settingAt } from '../../meaning/setting.ts';
import { stepBetween } from '../../meaning/versions.ts';
import type { Side } from '../../paths/side.ts';
import { divided, versionStepOf } from '../parts.ts';
import { reviewOf, UNCOMMITTED, type Movement, type Part, type Past, type Review } from '../review.ts';
import type { BaselineFile } from './files.ts';

// Gathers what the baseline's tree and history say of each part. It decides nothing.

/** A part that has been compared with the baseline's tree, and what to ask history about it, if that could matter. */
interface Compared {
  part: Part;
  subject?: Subject;
}

/** The history that is read, and what its commits are measured against. */
export interface Timeline {
  history: GitHistory;
  baseline: Baseline;
  /** Seconds since 1970. What was last changed before then is old. */
  oldBefore: number;
}

/** Divides each file's changes into parts, and gives each its past. */
export function reviewsWithPast(files: BaselineFile[], timeline: Timeline): Review[] {
  const { history } = timeline;
  const compared = files.map((file) => ({ file, parts: reviewOf(file).parts.flatMap((part) => compare(part, file)) }));
  const requests = compared.map(({ file: { file, plan, sourcePath }, parts }) => ({
    plan,
    path: file.path,
    sourcePath,
    subjects: parts.flatMap(({ subject }) => subject ?? []),
  }));
  const traces = traceOrigins(history, requests);
  const renamed = commitsThatAdded(
    history,
    files.flatMap(({ renames, sourcePath }) => (renames && sourcePath) || []),
  );
  return compared.map(({ file, parts }) => ({
    file: file.file,
    plan: file.plan,
    parts: parts.map(({ part, subject }) => {
      const result = subject && traces.get(subject);
      if (file.renames) return inSets(part, [renamed.get(file.sourcePath ?? '')], timeline);
      if (!result) return part;
      const traced = subject.isAnswered
        ? withLastCommit(part, result)
        : withHistory(part, result, file, timeline.baseline);
      return inSets(traced, result.trace.sourceCommits, timeline);
    }),
    warnings: file.then ? [] : [{ code: 'baseline-file-broken', file: file.file.path, message: UNREADABLE }],
  }));
}

const UNREADABLE =
  'This file or its source cannot be read at the baseline, so nothing in it travels. Move the baseline past the commit that mended it.';

function compare(whole: Part, { plan, then, renames }: BaselineFile): Compared[] {
  if (whole.hold || !then) return [{ part: whole }];
  const now = { source: plan.source && plan.wanted, destination: plan.destination?.documents };
  return divided({ ...whole, change: withOwnMarker(whole.change) }).map((part) => {
    const subject = subjectOfPart(part);
    const tracker = new Tracker(subject, plan.rules);
    const [today, earlier] = [tracker.sight(now), tracker.sight(then)];
    const atBaseline = { source: earlier.source.node, destination: earlier.destination.node };
    const past = { ...movementOf(tracker, earlier, today), atBaseline, version: versionStepOf(part) };
    if (renames) return { part: { ...part, past } };
    if (needsHistory(part, past)) return { part: { ...part, past }, subject };
    // Its verdict is settled, so history is read only as far as the commit that made it.
    const side = past.sourceMoved ? 'source' : 'destination';
    const isAnswered = (known: KnownSoFar) => known.hasChanged(side);
    return { part: { ...part, past }, subject: past[`${side}Moved`] ? { ...subject, isAnswered } : undefined };
  });
}

/** Which image policy an environment follows is its own choice, which a new value must not take along. */
function withOwnMarker(change: Change): Change {
  const { from, to } = change;
  return from && to && repoints(from, to) ? { ...change, to: withValue(from, to.value), note: undefined } : change;
}

export function subjectOfPart({ change: { scope, root, reorder }, edit }: Part): Subject {
  if (!edit) return { scope, root, aspect: reorder ? 'order' : 'value' };
  // A list that has an entry has it, wherever it stands. The order of the entries is a part of its own.
  return { scope, root, aspect: { read: (third) => edit.read(third).replace(/^partly /, '') as Reading } };
}

/** Whether history could change the verdict, or name the commit of a hotfix. */
function needsHistory(
  { change: { from, to }, edit }: Part,
  { sourceMoved, destinationMoved, agreed, version }: Past,
): boolean {
  // Of a larger value that differed at the baseline, the old difference would travel along with the new.
  const isSingle = !edit && (!to || (textAt(from?.value) !== undefined && textAt(to.value) !== undefined));
  return version !== undefined || agreed || (sourceMoved && (destinationMoved || isSingle));
}

function withHistory(part: Part, result: TraceResult, file: BaselineFile, baseline: Baseline): Part {
  const { past, change, edit } = part;
  const { trace, provenance, end } = result;
  // Sides that have not agreed from before the baseline up to the limit of history count as never having agreed.
  const passedBaseline = end !== undefined && !end.isShallow && end.time <= baseline.time;
  const isCutShort = provenance.truncated && !passedBaseline;
  const adds = edit
    ? edit.removed.length === 0 && edit.added.length > 0
    : !change.from && !past?.atBaseline.destination;
  const learnt = isCutShort
    ? { origin: 'untraced' as const }
    : { origin: provenance.origin, ...movementSinceBothExisted(trace, file) };
  const trails = past?.version !== undefined && trailsSource(part, trace);
  const neverShared = !edit && !past?.version && trace.changesOwnValue;
  const leftOut = adds && trace.wasLeftOut;
  return { ...part, provenance, past: past && { ...past, ...learnt, leftOut, trails, neverShared } };
}

function trailsSource({ change: { scope, from } }: Part, { trailing }: Trace): boolean {
  const [old = '', now = ''] = [textAt(trailing?.from), textAt(from?.value)];
  return trailing !== undefined && stepBetween(old, now, settingAt(scope.path))?.step !== 'older';
}

function withLastCommit(part: Part, { provenance }: TraceResult): Part {
  const { source, destination } = provenance;
  const commits = part.past?.sourceMoved ? { source } : { destination };
  return { ...part, provenance: { ...commits, origin: 'unknown', truncated: false } };
}

/** @param commits those of the source that made the part, newest first */
function inSets(
  part: Part,
  commits: (Commit | undefined)[],
  { history: { log }, baseline, oldBefore }: Timeline,
): Part {
  const { change, edit, past, provenance } = part;
  if (!past) return part;
  const start = { id: baseline.snapshot.commit, time: baseline.time };
  // A version travels even if it lagged at the baseline. Any other difference from before then is no change.
  const counts = (commit: Commit) => past.version !== undefined || commit === UNCOMMITTED || log.isAfter(commit, start);
  const all = commits.map((commit) => commit ?? UNCOMMITTED).filter(counts);
  // An edit to something that the destination lacks does not make the whole of it new again.
  const isNewThing =
    !edit && !change.from && change.to !== undefined && (!change.scope.parent || change.to.value.kind !== 'scalar');
  const main = isNewThing ? all.at(-1) : all[0];
  const ours =
    past.destinationMoved && provenance && 'destination' in provenance
      ? (provenance.destination ?? UNCOMMITTED)
      : undefined;
  const positionOf = (commit: Commit | undefined) =>
    commit && (commit === UNCOMMITTED ? -1 : log.positionOf(commit.id));
  const times = [main, ours].flatMap((commit) => commit?.time ?? []);
  const changedAt = { source: positionOf(all[0]), destination: positionOf(ours) };
  const isOld = times.length > 0 && times.every((time) => time < oldBefore);
  return { ...part, sets: main && { main, all }, past: { ...past, changedAt, isOld } };
}

/** Two files that are younger than the baseline came with differences of their own, which stand as those at a baseline do. */
function movementSinceBothExisted(trace: Trace, { plan, then }: BaselineFile): Movement | undefined {
  const isYounger = plan.source && plan.destination && !(then?.source && then.destination);
  const { oldest, newest } = trace;
  return isYounger && !trace.agreed && oldest && newest ? movementOf(trace.tracker, oldest, newest) : undefined;
}

function movementOf(tracker: Tracker, then: Record<Side, Sighting>, now: Record<Side, Sighting>): Movement {
  return {
    sourceMoved: !tracker.same(then.source, now.source),
    destinationMoved: !tracker.same(then.destination, now.destination),
    agreed: tracker.same(then.source, then.destination),
  };
}
