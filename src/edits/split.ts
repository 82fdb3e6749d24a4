import { isScalarList } from '../delta/match/align.ts';
import { equivalent } from '../delta/match/equivalent.ts';
import { slotAt } from '../delta/match/locate.ts';
import { isSkippedPosition } from '../delta/merge/skipped-entries.ts';
import { fingerprint } from '../formats/equal.ts';
import { children, isNull, type Node, type Sequence, type Slot } from '../formats/tree.ts';
import type { Scope } from '../paths/scope.ts';
import { visitOf, walk, type Visit } from '../paths/walk.ts';
import { divideList } from './divide-list.ts';
import { divideText } from './divide-text.ts';
import type { Division, Edit, Reading, ValueEdit } from './edit.ts';
import { entryEdits, hasSeparateEntries } from './entries.ts';
import { hunkEdits, isMultiLine, isText } from './hunks.ts';

/** A changed list of scalars by entry, and a changed text by hunk. Any other change is one edit. */
export function splitValue(before: Node | undefined, after: Node | undefined, scope: Scope): Edit[] {
  if (isText(before) && isText(after) && before.tag === after.tag && (isMultiLine(before) || isMultiLine(after))) {
    return hunkEdits(before, after, scope);
  }
  const [from, to] = [before, after].map((node) => (hasSeparateEntries(node, scope) ? node : undefined));
  if (from && to && from.tag === to.tag) return divideList(from, to, scope).edits;
  // A key that comes or goes with its list makes no edit beyond those of its entries, unless it has none.
  const hasEntries = scope.name !== undefined && (from ?? to)?.tag === undefined && Boolean((from ?? to)?.items.length);
  if (hasEntries && (from ? !after : !before || isNull(before))) return entryEdits(from, to, scope);
  return [valueEdit(before, after, scope)];
}

/** The removal of a key as the removals of all that it holds: each key, each entry, and each list item whole. */
export function splitRemoval(before: Node, top: Scope): Edit[] {
  const hasParts = ({ node, scope }: Visit) => scope.name !== undefined && children(node).length > 0;
  const enters = (visit: Visit) => hasParts(visit) && (visit.node.kind === 'map' || !isScalarList(visit.node));
  return [...walk(visitOf(before, top), enters)].flatMap((visit) => {
    if (!hasParts(visit)) return [valueEdit(visit.node, undefined, visit.scope)];
    return enters(visit) ? [] : splitValue(visit.node, undefined, visit.scope);
  });
}

function valueEdit(before: Node | undefined, after: Node | undefined, scope: Scope): ValueEdit {
  const read = (third: Node | undefined): Reading => {
    if (equivalent(third, after, scope)) return 'after';
    return equivalent(third, before, scope) ? 'before' : `other ${fingerprint(third)}`;
  };
  return { kind: 'value', scope, before, after, read };
}

/** Whether a third version of the value at `scope`, which holds the edit, has made that edit. */
export function isMadeIn(edit: Edit, third: Slot | undefined, scope: Scope): boolean {
  return edit.read(third && slotAt(third, edit.scope, { top: scope })?.value) === 'after';
}

/** The edits of a list or a text of which a sync may take some and leave others. Undefined for a value that goes whole. */
export function divide(from: Node, to: Node, scope: Scope): Division | undefined {
  if (from.tag !== to.tag) return undefined;
  const isLines = isText(from) && isText(to) && (isMultiLine(from) || isMultiLine(to));
  const isEntries =
    hasSeparateEntries(from, scope) && hasSeparateEntries(to, scope) && !skipsPosition([from, to], scope);
  const division = (isLines && divideText(from, to, scope)) || (isEntries && divideList(from, to, scope));
  return division && division.edits.length > 0 ? division : undefined;
}

/** Taking only some entries would shift one that `skipPath` names by position. */
function skipsPosition(lists: Sequence[], scope: Scope): boolean {
  return lists.some((list) => list.items.some((_, at) => isSkippedPosition(list, at, scope)));
}
