import type { Provenance } from '../delta/change.ts';
import { equivalent } from '../delta/match/equivalent.ts';
import { slotAt, visitAt } from '../delta/match/locate.ts';
import { valuesOfEdit, type EditedValues } from '../edits/values.ts';
import { fingerprint } from '../formats/equal.ts';
import { children, isEntry, textAt, type Slot } from '../formats/tree.ts';
import { withoutEnvironment } from '../meaning/environments.ts';
import { signatureOf } from '../meaning/signature.ts';
import type { Place } from './finding.ts';
import type { Write } from './writes.ts';

// Whose is the setting that an edit changes: one that the sides share, or the destination's own?

export function valuesAt({ root, scope, before, after, reorder }: Place, { edit }: Pick<Write, 'edit'>): EditedValues {
  const visit = (slot: Slot | undefined) => (root && slot && !reorder ? visitAt(root, scope, slot) : undefined);
  return valuesOfEdit({ gone: visit(before), come: visit(after) }, edit);
}

/** Whether, before the pull request, the source had something else than what the edit replaces. */
export function differedAtBase({ scope, before, wantedBefore, reorder }: Place, { edit }: Write): boolean {
  if (reorder) return false;
  if (!edit) return !equivalent(before?.value, wantedBefore?.value, scope);
  const theirs = wantedBefore && slotAt(wantedBefore, edit.scope, { top: scope });
  return !edit.read(theirs?.value).endsWith('before');
}

/** Whether an edit adds to something that is the destination's own: a key, item, file, list or passage of text. */
export function addsToOwn({ scope, parents, before, wantedBefore }: Place, { edit }: Write): boolean {
  if (edit && before && !wantedBefore) return true;
  if (edit?.kind === 'entry' && !edit.before) {
    return membersOf(before).some((one) => !membersOf(wantedBefore).includes(one));
  }
  if (edit?.kind === 'hunk' && edit.removed.length === 0) return isAmongOwnLines(edit.gap.aFrom, before, wantedBefore);
  if (before || !scope.parent || !parents?.before) return false;
  if (!parents.wantedBefore) return !parents.wanted;
  // The sides have the same mapping or list, but each has only things of its own in it.
  const [ours, theirs] = [membersOf(parents.before), membersOf(parents.wantedBefore)];
  const holdsThings = scope.parent.parent && children(parents.before.value).every(({ value }) => value.kind === 'map');
  return Boolean(holdsThings) && ours.length > 0 && !ours.some((one) => theirs.includes(one));
}

/** What each entry or item is known by. */
function membersOf(holder: Slot | undefined): string[] {
  const slots = holder ? children(holder.value) : [];
  return slots.map((slot) => (isEntry(slot) ? slot.key.text : (signatureOf(slot.value) ?? fingerprint(slot.value))));
}

function isAmongOwnLines(at: number, ours: Slot | undefined, theirs: Slot | undefined): boolean {
  const [lines = [], others = []] = [ours, theirs].map((slot) => textAt(slot?.value)?.split('\n'));
  const isWritten = (line: string) => /\w/.test(line);
  const neighbours = [lines.slice(0, at).findLast(isWritten), lines.slice(at).find(isWritten)];
  return neighbours.some((line) => line !== undefined && !others.includes(line));
}

/** Whether the pull request changes the source at the place of an edit too. */
export function changesBothSides(place: Place, { edit }: Pick<Write, 'edit'>): boolean {
  const { scope, sourceChanges, wanted, wantedBefore, additions } = place;
  if (additions.some((added) => !added.wantedBefore && added.wanted) || gainsNamesake(place)) return true;
  if (!sourceChanges || !edit || edit.kind === 'entry' || edit.kind === 'order') return sourceChanges;
  const [then, now] = [wantedBefore, wanted].map((slot) => slot && slotAt(slot, edit.scope, { top: scope })?.value);
  return edit.read(then) !== edit.read(now);
}

/** Whether the source gains `orders-uat` where the destination gains `orders-prod`. */
function gainsNamesake({ parents, before, after }: Place): boolean {
  if (before || !after || !parents) return false;
  const name = isEntry(after) ? after.key.text : signatureOf(after.value);
  const [then, now] = [parents.wantedBefore, parents.wanted].map((holder) => membersOf(holder).map(withoutEnvironment));
  return name !== undefined && now!.includes(withoutEnvironment(name)) && !then!.includes(withoutEnvironment(name));
}

/** Whether a side has changed a value since a time. An edit that history has not seen is as recent as can be. */
export function isRecent(provenance: Provenance | undefined, side: 'source' | 'destination', since: number): boolean {
  return (provenance?.[side]?.time ?? Infinity) >= since;
}
