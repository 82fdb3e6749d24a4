import { align, crosses } from '../delta/match/align.ts';
import { documentScope, findDocument } from '../delta/match/documents.ts';
import { equivalent } from '../delta/match/equivalent.ts';
import { routeTo } from '../delta/match/locate.ts';
import { transformDocuments, transformSegment } from '../delta/transform.ts';
import { isMadeIn, splitValue } from '../edits/split.ts';
import { opened } from '../formats/open.ts';
import type { Slot } from '../formats/tree.ts';
import type { FileRules } from '../paths/rules.ts';
import { withoutSkipped, type Scope } from '../paths/scope.ts';
import type { Place } from './finding.ts';

/** The file that a middle environment's file feeds, and the rules of that pair. */
export interface Downstream {
  /** Undefined if there is no such file. */
  documents: Slot[] | 'unreadable' | undefined;
  rules: FileRules;
}

/** Whether the next environment has made the edit that a pull request makes to a middle one. */
export function isMadeDownstream(place: Place, { documents, rules }: Downstream): boolean {
  const transformed = (slot: Slot | undefined) => slot && transformDocuments([slot], rules.transforms)[0];
  const [root, before, after] = [place.root, place.before, place.after].map(transformed);
  if (!root || documents === 'unreadable') return false;
  const document = findDocument(root, documents ?? [], rules, { wholeFiles: place.scope.document === undefined });
  if (!document) return !place.scope.parent && !after;

  const scope = scopeDownstream(place.scope, document, rules);
  const { slots, complete } = routeTo(document, scope);
  // What the next environment decides for itself, or lacks with all around it, says nothing about this one.
  if (scope.skipped || slots.length < scope.path.length) return false;
  const theirs = complete ? slots.at(-1) : undefined;
  if (place.reorder) return haveSameOrder(after, theirs, scope);
  const [ours, shared] = [after, theirs].map((slot) => slot && withoutSkipped(slot.value, place.scope));
  if (!after === !theirs && equivalent(ours, shared, place.scope)) return true;
  const edits = splitValue(before?.value, after?.value, scope);
  return theirs !== undefined && !place.indivisible && edits.every((edit) => isMadeIn(edit, theirs, scope));
}

/** The same place under the next pair's rules, with items named as its transforms name them. */
function scopeDownstream(scope: Scope, document: Slot, rules: FileRules): Scope {
  const { parent, segment, place } = scope;
  if (!parent || !segment) return documentScope(document, undefined, rules);
  const outer = scopeDownstream(parent, document, rules);
  if (segment.kind === 'key') return outer.key(segment.key);
  const items = transformDocuments(place?.items ?? [], rules.transforms);
  const index = place?.index ?? 0;
  return outer.item(index, [items[index]?.value], transformSegment(segment, rules.transforms), items);
}

function haveSameOrder(ours: Slot | undefined, theirs: Slot | undefined, scope: Scope): boolean {
  const [a, b] = [opened(ours?.value), opened(theirs?.value)];
  if (a?.kind !== 'list' || b?.kind !== 'list') return false;
  const { links } = align(a.items, b.items, scope);
  return links.length === a.items.length && !crosses(links);
}
