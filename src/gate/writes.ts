import type { Provenance } from '../delta/change.ts';
import { visitAt } from '../delta/match/locate.ts';
import type { Edit } from '../edits/edit.ts';
import { isMadeIn, splitRemoval, splitValue } from '../edits/split.ts';
import type { Node } from '../formats/tree.ts';
import type { Subject } from '../history/tracker.ts';
import type { TraceResult } from '../history/walk.ts';
import { hasOneNotIn } from '../lists/collect.ts';
import { remembering } from '../lists/remembered.ts';
import { secretsIn } from '../meaning/value.ts';
import { withoutSkipped } from '../paths/scope.ts';
import type { Place } from './finding.ts';

/** One edit to a destination, compared with the source as it is at the base and at the head. */
export interface Write {
  /** Undefined where the place is judged as one value. */
  edit: Edit | undefined;
  /** It changes only skipped values. */
  own: boolean;
  /** The source, at the head, has made this edit. */
  inSource: boolean;
  /** What to ask history, if its answer could matter. */
  subject: Subject | undefined;
}

export type Traces = Map<Subject, TraceResult>;

/** Splits what a pull request writes at one place into the edits that are judged. */
export function writesAt(place: Place): Write[] {
  const edits = place.own || place.indivisible ? undefined : editsAt(place);
  return edits ? edits.map((edit) => partWrite(place, edit)) : [wholeWrite(place)];
}

/** Undefined where the change has no smaller parts. */
function editsAt({ before, after, scope, agrees }: Place): Edit[] | undefined {
  const isRemovedParent = before && !after && !agrees;
  const edits = isRemovedParent ? splitRemoval(before.value, scope) : splitValue(before?.value, after?.value, scope);
  return edits[0]?.kind === 'value' && edits[0].scope === scope ? undefined : edits;
}

function wholeWrite(place: Place): Write {
  const { own = false, agrees, orphan, sourceChanges, inCopy } = place;
  const inSource = agrees && (!orphan || sourceChanges);
  // Where both sides take one value, what either had before does not matter.
  const isSettled = own || inCopy === true || place.repoints === true || (inSource && sourceChanges);
  return { edit: undefined, own, inSource, subject: isSettled ? undefined : subjectOf(place) };
}

function partWrite({ scope, root, after, wanted, wantedBefore, agrees, orphan }: Place, edit: Edit): Write {
  const own = edit.kind === 'value' && edit.before !== undefined && !withoutSkipped(edit.before, edit.scope);
  const madeEarlier = isMadeIn(edit, wantedBefore, scope);
  const [sourceBefore, source] = [wantedBefore?.value, wanted?.value];
  // A source that lacks the whole list or parent lacks every entry of it, but has not thereby removed any.
  const lacksHolder = orphan === true || (after !== undefined && after.value.kind !== source?.kind);
  const isMade = agrees || (verdictOfSameChange(edit, sourceBefore, source) ?? isMadeIn(edit, wanted, scope));
  const inSource = isMade && !(lacksHolder && madeEarlier);
  const isSettled = own || (inSource && !madeEarlier && sourceMoved(edit, sourceBefore, source));
  const aspect = edit.kind === 'value' ? 'value' : edit;
  return { edit, own, inSource, subject: root && !isSettled ? { scope: edit.scope, root, aspect } : undefined };
}

/** Whether the pull request makes a hunk in the source too, or only a larger one. Undefined if it does neither. */
function verdictOfSameChange(edit: Edit, before: Node | undefined, after: Node | undefined): boolean | undefined {
  if (edit.kind !== 'hunk') return undefined;
  if (edit.isHalfOf(before, after)) return false;
  return edit.isMadeBetween(before, after) || undefined;
}

function sourceMoved(edit: Edit, before: Node | undefined, after: Node | undefined): boolean {
  return edit.kind === 'value' || edit.read(before) !== edit.read(after);
}

/** What to ask history about a place as one value. */
export function subjectOf({ scope, root, reorder, before, after, agrees }: Place): Subject | undefined {
  if (!root) return undefined;
  if (reorder) return { scope, root, aspect: 'order' };
  const comesOrGoes = !scope.parent && (!after || (!before && agrees));
  return { scope, root, aspect: comesOrGoes ? 'presence' : 'value' };
}

/** Whether the source has made this edit, now or earlier. A hunk that is only half of one of the source's is not. */
export function followsSource(write: Write, place: Place, traces: Traces): boolean {
  const { edit, subject, inSource } = write;
  const versions = (subject && traces.get(subject)?.trace.sourceVersions) ?? [];
  const isHalf = edit?.kind === 'hunk' && versions.some((newer, at) => edit.isHalfOf(versions[at + 1], newer));
  return !isHalf && (inSource || wasInSource(write, place, traces));
}

/** Whether the source made this edit earlier, and has since moved on. Taking it now is a late promotion. */
export function wasInSource({ edit, subject }: Write, { after, wanted, wantedBefore }: Place, traces: Traces): boolean {
  const trace = subject && traces.get(subject)?.trace;
  // What the source still has, and the destination has once already, is a second copy.
  if (!trace || (after && !wanted && !wantedBefore && trace.newest?.source.node)) return false;
  if (trace.sourceHad(edit?.kind === 'value' ? edit.after : after?.value)) return true;
  if (edit?.kind !== 'hunk') return false;
  const versions = trace.sourceVersions;
  const madeAt = versions.findIndex((newer, at) => edit.isMadeBetween(versions[at + 1], newer));
  const undoneAt = versions.findIndex((newer, at) => edit.isMadeBetween(newer, versions[at + 1]));
  return madeAt >= 0 && (undoneAt < 0 || madeAt < undoneAt);
}

/** The change that the destination made alone, and that this edit undoes. */
export function hotfixUnder({ subject }: Pick<Write, 'subject'>, traces: Traces): Provenance | undefined {
  const provenance = subject && traces.get(subject)?.provenance;
  if (provenance?.revert === 'fixed') return undefined;
  return provenance?.origin === 'destination' || provenance?.origin === 'both' ? provenance : undefined;
}

/** Whether one edit is large enough to hold both the end of a hotfix and a change that the source made beside it. */
export function mayHideHotfix({ edit }: Write, { after }: Place, hotfix: Provenance | undefined): boolean {
  if (hotfix?.origin !== 'both') return false;
  if (edit?.kind === 'hunk') return edit.removed.length > 1 || edit.added.length > 1;
  return !edit && after?.value.kind === 'list';
}

/** Whether an edit replaces a secret that the two sides did not share. One that they shared may be rotated on both. */
export function replacesOwnSecret({ subject }: Write, place: Place, traces: Traces): boolean {
  const wasFollowing = subject !== undefined && traces.get(subject)?.provenance.origin === 'source';
  return !wasFollowing && swapsOwnSecret(place);
}

/** Each edit of a long text asks this of the whole text. */
const swapsOwnSecret = remembering(({ root, scope, before, after, wantedBefore }: Place) => {
  if (!root || !before || !after) return false;
  const [old = [], now = [], sources = []] = [before, after, wantedBefore].map(
    (slot) => slot && secretsIn(visitAt(root, scope, slot)),
  );
  return hasOneNotIn(old, [...now, ...sources]) && hasOneNotIn(now, old);
});
