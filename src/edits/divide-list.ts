import { mergeScalarLists } from '../delta/merge/scalar-list.ts';
import { children, textAt, withItems, type Sequence, type Slot } from '../formats/tree.ts';
import { collect } from '../lists/collect.ts';
import { Insertions, inSourceOrder } from '../lists/insertions.ts';
import { settingAt, type Setting } from '../meaning/setting.ts';
import { stepBetween, versionsIn } from '../meaning/versions.ts';
import type { Scope } from '../paths/scope.ts';
import type { Division, EntryEdit, InnerEdit, OrderEdit } from './edit.ts';
import { entriesOf, entryEdits, linksBetween } from './entries.ts';

/** Divides the difference between two lists of scalars. A new version of an entry is one edit with the old one. */
export function divideList(from: Sequence, to: Sequence, scope: Scope): Division {
  return {
    edits: withVersionsJoined(entryEdits(from, to, scope), settingAt(scope.path)),
    apply: (edits) => mergeScalarLists(from, withItems(to, itemsAfter(edits, from, to, scope)), scope),
  };
}

function withVersionsJoined(edits: (EntryEdit | OrderEdit)[], setting: Setting): InnerEdit[] {
  const entries = edits.filter((edit) => edit.kind === 'entry');
  const frameOf = ({ removed, added }: EntryEdit) => versionsIn(removed[0] ?? added[0] ?? '', setting)[0]?.frame;
  const joined = new Map<InnerEdit, InnerEdit | undefined>();
  for (const alike of collect(
    entries.filter((edit) => frameOf(edit) !== undefined),
    (edit) => frameOf(edit) ?? '',
  )) {
    const additions = new Set(alike.filter(({ after }) => after));
    for (const removal of alike.filter(({ before }) => before)) {
      const isVersionOf = (text = '') => stepBetween(removal.removed[0] ?? '', text, setting) !== undefined;
      const addition = firstOf(additions, ({ added }) => isVersionOf(added[0]));
      if (!addition) continue;
      additions.delete(addition);
      joined.set(removal, replacement(removal, addition, isVersionOf)).set(addition, undefined);
    }
  }
  return edits.flatMap((edit) => (joined.has(edit) ? (joined.get(edit) ?? []) : edit));
}

function replacement(removal: EntryEdit, addition: EntryEdit, isVersionOf: (text?: string) => boolean): EntryEdit {
  const {
    before,
    removed,
    gap: { aFrom, aTo },
  } = removal;
  return {
    ...addition,
    before,
    removed,
    gap: { ...addition.gap, aFrom, aTo },
    read(third) {
      if (removal.read(third) === 'before') return 'before';
      const reading = addition.read(third);
      if (reading !== 'before') return reading;
      const texts = (third ? children(third) : []).map(({ value }) => textAt(value));
      return `other ${texts.filter(isVersionOf).join()}`;
    },
  };
}

/** The old items, less those that the edits remove. Each that they add follows the entry that precedes it in the new list. */
function itemsAfter(edits: InnerEdit[], from: Sequence, to: Sequence, scope: Scope): Slot[] {
  const [ours, theirs] = [entriesOf(from, scope), entriesOf(to, scope)];
  const entries = edits.filter((edit) => edit.kind === 'entry');
  const removed = new Set(entries.flatMap(({ before, gap }) => (before ? [gap.aFrom] : [])));
  const added = new Map(entries.flatMap((edit) => (edit.after ? [[edit.gap.bFrom, edit]] : [])));
  const insertions = new Insertions<number, Slot>();
  for (const [key, { slot, index }] of theirs) {
    const edit = added.get(index);
    const place = edit?.before ? edit.gap.aFrom : ours.get(key)?.index;
    if (place !== undefined) insertions.pass(place);
    if (edit) insertions.insert(slot);
  }
  const kept = from.items.map((slot, index) => [index, removed.has(index) ? undefined : slot] as const);
  const reorders = edits.some(({ kind }) => kind === 'order');
  return insertions.into(new Map(reorders ? inSourceOrder(kept, linksBetween([...ours.keys()], theirs)) : kept));
}

function firstOf<T>(items: Set<T>, test: (item: T) => boolean): T | undefined {
  for (const item of items) if (test(item)) return item;
  return undefined;
}
