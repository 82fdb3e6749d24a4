import { ItemList } from '../delta/match/item-list.ts';
import type { Edit } from '../edits/edit.ts';
import { isText } from '../edits/hunks.ts';
import { keysOfRegion } from '../formats/template/disguise.ts';
import { children, get, isNull, isRegion, textAt, type Node, type Scalar, type Slot } from '../formats/tree.ts';
import { counted } from '../lists/collect.ts';
import { remembering } from '../lists/remembered.ts';
import { blocksOf, isInSameBlock } from '../meaning/blocks.ts';
import { areAlternatives, claimTheSame } from '../meaning/kubernetes/alternatives.ts';
import { nameSetBy, signatureOf } from '../meaning/signature.ts';
import { haveSameOwner } from '../meaning/value.ts';
import { withoutSkipped, type Scope } from '../paths/scope.ts';
import { visitOf } from '../paths/walk.ts';
import type { Place } from './finding.ts';

// The source may have made an edit, and the edit still be wrong for the destination: it lands on another thing there,
// or it sets what the destination sets already.

/** Whether a tag belongs to another image than the source's does, or some lines stand in another block. */
export function landsElsewhere(place: Place, edit: Edit | undefined): boolean {
  const { scope, parents, after, wanted } = place;
  if (!after || !wanted) return false;
  if (edit?.kind === 'hunk') {
    const line = [...edit.added, ...edit.removed].find((text) => text.trim() !== '');
    const index = edit.indexIn(wanted.value);
    if (line === undefined || index === undefined || !isText(after.value) || !isText(wanted.value)) return false;
    return !isInSameBlock(line, [after.value, edit.gap.bFrom], [wanted.value, index]);
  }
  const within = (slot: Slot, parent: Slot | undefined) => ({
    ...visitOf(slot, scope),
    holder: parent && visitOf(parent, scope.parent),
  });
  return !haveSameOwner(within(after, parents?.after), within(wanted, parents?.wanted));
}

/** Whether an addition stands beside something of the destination's own that sets the same thing. */
export function setsTwice(place: Place, edit: Edit | undefined): boolean {
  const { before, after, wanted } = place;
  if (!after) return false;
  if (edit?.kind !== 'entry' && edit?.kind !== 'hunk') return [place, ...place.additions].some(hasRival);
  const [old, now, theirs] = [before, after, wanted].map((slot) => slot && settingsIn(slot.value));
  return (now?.names.slice(edit.gap.bFrom, edit.gap.bTo) ?? []).some((name) => {
    const [was = 0, is = 0, inSource = 0] = [old, now, theirs].map((settings) => settings?.counts.get(name));
    // What the source itself sets several times, such as `--allow=`, may be repeated.
    return name !== undefined && is > Math.max(was, 1) && inSource <= 1;
  });
}

/** Whether a new key or item has an alternative beside it that the source lacks. */
function hasRival({ scope, parents, before, after }: Place): boolean {
  const [ours, theirs] = [parents?.after?.value, parents?.wanted?.value];
  if (before || !after || !ours || !theirs || !scope.parent) return false;
  if (ours.kind !== 'map') return hasRivalItem(after.value, [children(ours), children(theirs)], scope);
  const holder = scope.parent.name ?? scope.parent.parent?.name;
  const own = [...ours.entries].filter(([key, { value }]) => key !== scope.name && !get(theirs, key) && !isNull(value));
  const added = keysSetBy(scope.name ?? '', after.value);
  const isRival = (key: string) => added.some((name) => name === key || areAlternatives(key, name, holder));
  return !isNull(after.value) && own.some(([key, { value }]) => keysSetBy(key, value).some(isRival));
}

function keysSetBy(key: string, value: Node): string[] {
  return isRegion(value) ? keysOfRegion(value.text) : [key];
}

/** @param lists the destination's items and the source's */
function hasRivalItem(item: Node, lists: [Slot[], Slot[]], scope: Scope): boolean {
  const signature = signatureOf(withoutSkipped(item, scope) ?? item);
  const [ours, theirs] = lists.map((items) => {
    const claimants = claimTheSame(item, item) ? items.filter(({ value }) => claimTheSame(value, item)) : [];
    return claimants.length > 1 || ItemList.of(items, scope.parent ?? scope).repeats(signature);
  });
  return ours === true && !theirs;
}

/** What each entry of a list or line of a text sets, and how often each is set. */
interface NamesSet {
  names: (string | undefined)[];
  counts: Map<string | undefined, number>;
}

const settingsIn = remembering((value: Node): NamesSet => {
  const names = isText(value) ? namesOfLines(value) : children(value).map((item) => nameOfEntry(textAt(item.value)));
  return { names, counts: counted(names) };
});

/** Two words in a list are a value, where in a text they would be a setting. */
function nameOfEntry(text = ''): string | undefined {
  return /^[^\s=:]+ [^\s=]+$/.test(text) ? undefined : nameSetBy(text);
}

function namesOfLines(text: Scalar): (string | undefined)[] {
  return text.text.split('\n').map((line, at) => {
    const name = nameSetBy(line);
    const blocks = name === undefined ? [] : blocksOf(text).around(at, line);
    return name && [...blocks.map(({ header, ordinal }) => `${header} ${ordinal}`), name].join('\n');
  });
}
