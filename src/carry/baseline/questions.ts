import type { Change } from '../../delta/change.ts';
import { endOf, visitAt } from '../../delta/match/locate.ts';
import { isSkippedEntry, isSkippedPosition } from '../../delta/merge/skipped-entries.ts';
import { hasSeparateEntries } from '../../edits/entries.ts';
import { isMultiLine, isText } from '../../edits/hunks.ts';
import { divideList } from '../../edits/list-pieces.ts';
import type { Division, Piece } from '../../edits/pieces.ts';
import { divideText } from '../../edits/text-pieces.ts';
import { opened } from '../../formats/open.ts';
import { textAt, type Node, type Sequence, type Slot } from '../../formats/tree.ts';
import { Tracker, type Moment, type Sighting, type Subject } from '../../history/tracker.ts';
import { isCiphertext } from '../../meaning/ciphertext.ts';
import { settingAt } from '../../meaning/setting.ts';
import { releaseStep } from '../../meaning/value.ts';
import { stepBetween, type VersionStep } from '../../meaning/versions.ts';
import type { FileRules } from '../../paths/rules.ts';
import type { Scope } from '../../paths/scope.ts';
import type { Side } from '../../paths/side.ts';
import type { Since } from './decide.ts';

/** One difference, or one piece of it, which travels or stays by itself. */
export interface Question {
  piece: Piece | undefined;
  subject: Subject;
  since: Since;
  /** The destination lacks this key, item or entry. */
  adds: boolean;
}

/** A change, with what must be decided about it. */
export interface Examined {
  change: Change;
  questions: Question[];
  sourceAtBaseline: Node | undefined;
  /** For a list or a text that is merged in pieces. */
  divided?: Division & { source: Slot; atBaseline: Record<Side, Node | undefined> };
}

/** One pair of files now and at the baseline. */
export interface Moments {
  now: Moment;
  then: Moment;
  rules: FileRules;
}

/** Compares one change with the baseline's tree. It reads no history. */
export function examine(change: Change, moments: Moments): Examined {
  const { scope, root, reorder, from, to } = change;
  const subject: Subject = { scope, root, aspect: reorder ? 'order' : 'value' };
  const { tracker, source, then, movement } = compare(subject, moments);
  const sourceAtBaseline = then.source.node;
  const division = from && to && !reorder ? divide(from.value, source?.value, scope) : undefined;
  if (division && source) {
    const atBaseline = {
      source: endOf(tracker.routeIn('source'))?.value,
      destination: endOf(tracker.routeIn('destination'))?.value,
    };
    const questions = division.pieces.map((piece) => questionOf(piece, change, moments));
    return { change, questions, sourceAtBaseline, divided: { ...division, source, atBaseline } };
  }
  const isPlainValue = textAt(from?.value) !== undefined && textAt(to?.value) !== undefined;
  const version = versionOf(change);
  const since = { ...movement, bringsNothingOlder: isPlainValue || !to, version };
  return {
    change,
    sourceAtBaseline,
    questions: [{ piece: undefined, subject, since, adds: !from && !then.destination.node }],
  };
}

/** Which sides have moved from one pair of sightings to another. */
export function movementOf(
  tracker: Pick<Tracker, 'same'>,
  then: Record<Side, Sighting>,
  now: Record<Side, Sighting>,
): Pick<Since, 'sourceMoved' | 'destinationMoved' | 'agreed'> {
  return {
    sourceMoved: !tracker.same(then.source, now.source),
    destinationMoved: !tracker.same(then.destination, now.destination),
    agreed: tracker.same(then.source, then.destination),
  };
}

function compare(subject: Subject, moments: Moments) {
  const tracker = new Tracker(subject, moments.rules);
  const now = tracker.sight(moments.now);
  const routes = { source: tracker.routeIn('source'), destination: tracker.routeIn('destination') };
  const then = tracker.sight(moments.then);
  return {
    tracker,
    then,
    source: endOf(routes.source),
    parents: {
      source: opened(routes.source?.slots.at(-2)?.value),
      destination: opened(routes.destination?.slots.at(-2)?.value),
    },
    movement: movementOf(tracker, then, now),
  };
}

/** Undefined for a value that travels whole. */
export function divide(ours: Node, theirs: Node | undefined, scope: Scope): Division | undefined {
  if (ours.tag !== theirs?.tag) return undefined;
  let division: Division | undefined;
  if (isText(ours) && isText(theirs) && (isMultiLine(ours) || isMultiLine(theirs))) {
    division = divideText(ours, theirs, scope);
  } else if (
    hasSeparateEntries(ours, scope) &&
    hasSeparateEntries(theirs, scope) &&
    !skipsPosition(ours, theirs, scope)
  ) {
    const name = settingAt(scope.path);
    const all = divideList(ours, theirs, scope, (a, b) => stepBetween(a, b, name) !== undefined);
    const isOwn = (list: Sequence, at: number, end: number) =>
      at < end && (isSkippedEntry(list, at, scope) || isCiphertext(list.items[at]));
    const isShared = ({ gaps }: Piece) =>
      !gaps.some((gap) => isOwn(ours, gap.aFrom, gap.aTo) || isOwn(theirs, gap.bFrom, gap.bTo));
    division = { ...all, pieces: all.pieces.filter(isShared) };
  }
  return division?.pieces.length ? division : undefined;
}

/** Taking only some entries would shift one that `skipPath` names by position. */
function skipsPosition(ours: Sequence, theirs: Sequence, scope: Scope): boolean {
  return [ours, theirs].some((list) => list.items.some((_, at) => isSkippedPosition(list, at, scope)));
}

function questionOf(piece: Piece, change: Change, moments: Moments): Question {
  const { scope, root } = change;
  const subject: Subject = { scope, root, aspect: piece };
  const { movement } = compare(subject, moments);
  const version = versionOf(change, piece);
  const adds = piece.removed.length === 0 && piece.added.length > 0;
  return { piece, subject, adds, since: { ...movement, bringsNothingOlder: false, version } };
}

export function versionOf({ root, scope, from, to }: Change, piece?: Piece): VersionStep | undefined {
  if (!from || !to) return undefined;
  if (!piece) return releaseStep(visitAt(root, scope, from), visitAt(root, scope, to));
  const [[ours], [theirs]] = [piece.removed, piece.added];
  if (ours === undefined || theirs === undefined || piece.removed.length + piece.added.length > 2) return undefined;
  return stepBetween(ours, theirs, settingAt(scope.path))?.step;
}
