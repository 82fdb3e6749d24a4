import type { Change } from '../delta/change.ts';
import { isCiphertext } from '../delta/ciphertext.ts';
import { settingName, wordsOf } from '../delta/identifiers.ts';
import { endOf } from '../delta/locate.ts';
import type { FileRules } from '../delta/rules.ts';
import type { Scope } from '../delta/scope.ts';
import { isSkippedEntry, isSkippedPosition } from '../delta/skipped-entries.ts';
import { hasSeparateEntries } from '../edits/entries.ts';
import { isMultiLine, isText } from '../edits/hunks.ts';
import { divideList } from '../edits/list-pieces.ts';
import type { Division, Piece } from '../edits/pieces.ts';
import { divideText } from '../edits/text-pieces.ts';
import { Tracker, type Moment, type Side, type Sighting, type Subject } from '../history/tracker.ts';
import { opened } from '../yaml/inner/open.ts';
import { textAt, type Node, type Sequence, type Slot } from '../yaml/tree.ts';
import type { Since } from './decide.ts';
import { haveSameOwner, versionStep, versionStepInLine, type VersionStep } from './versions.ts';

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
  const { tracker, source, parents, then, movement } = compare(subject, moments);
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
  const version = haveSameOwner(parents.destination, parents.source) ? versionOf(change) : undefined;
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

/** A secret or a key has versions too, which each environment counts for itself. */
function isOfSecret({ name, parent }: Scope): boolean {
  return name === 'version' && /\b(?:secrets?|key|remote ref|extract)\b/.test(wordsOf(parent?.name ?? ''));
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
    const name = settingName(scope.path);
    const all = divideList(ours, theirs, scope, (a, b) => versionStep(a, b, name) !== undefined);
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

/** Set if a change, or a piece of it, puts one version of a thing in the place of another. */
export function versionOf({ scope, from, to }: Change, piece?: Piece): VersionStep | undefined {
  const name = settingName(scope.path);
  if (piece) return versionIn(piece, from?.value.kind === 'list' ? name : undefined);
  const [ours, theirs] = [textAt(from?.value), textAt(to?.value)];
  return ours === undefined || theirs === undefined || isOfSecret(scope) ? undefined : versionStep(ours, theirs, name);
}

/** @param listName undefined for a piece of a text */
function versionIn({ removed, added }: Piece, listName: string | undefined): VersionStep | undefined {
  const [[ours], [theirs]] = [removed, added];
  if (ours === undefined || theirs === undefined || removed.length + added.length > 2) return undefined;
  return listName === undefined ? versionStepInLine(ours, theirs) : versionStep(ours, theirs, listName);
}
