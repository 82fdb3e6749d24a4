import { opened } from '../../formats/open.ts';
import type { Slot } from '../../formats/tree.ts';
import { matchesItem } from '../../paths/cursor.ts';
import type { ItemPlace, Scope } from '../../paths/scope.ts';
import { visitOf, type Visit } from '../../paths/walk.ts';
import { align } from './align.ts';

export interface LocateOptions {
  /** The scope of the slot that the search starts from. Default: the document. */
  top?: Scope;
  /** Where each unnamed item was last found. It is kept up to date, so that an item can be followed through many versions. */
  followed?: Map<Scope, ItemPlace>;
}

export interface Route {
  /** The slots from the start towards the scope, as far as they exist. */
  slots: Slot[];
  /** Whether the last is the scope's own. */
  complete: boolean;
}

/** The slot that a scope names in another version of its document. */
export function slotAt(start: Slot, scope: Scope, options?: LocateOptions): Slot | undefined {
  return endOf(routeTo(start, scope, options));
}

/** The slot that a route was looking for, if it got there. */
export function endOf(route: Route | undefined): Slot | undefined {
  return route?.complete ? route.slots.at(-1) : undefined;
}

export function routeTo(start: Slot, scope: Scope, options: LocateOptions = {}): Route {
  if (scope === options.top || !scope.parent) return { slots: [start], complete: true };
  const { slots, complete } = routeTo(start, scope.parent, options);
  const parent = complete ? slots.at(-1) : undefined;
  const child = parent && childOf(parent, scope, options);
  return { slots: child ? [...slots, child] : slots, complete: child !== undefined };
}

function childOf(slot: Slot, scope: Scope, { followed }: LocateOptions): Slot | undefined {
  const value = opened(slot.value);
  const { segment, parent, name } = scope;
  if (value.kind === 'map') return name === undefined ? undefined : value.entries.get(name);
  if (value.kind === 'scalar' || !segment || !parent || name !== undefined) return undefined;
  const last = segment.kind === 'index' ? (followed?.get(scope) ?? scope.place) : undefined;
  if (!last) return value.items.find((item, at) => matchesItem(segment, at, item.value));
  // An index shifts when other items come and go, so the lists are aligned.
  const index = align(last.items, value.items, parent).links.find(([i]) => i === last.index)?.[1];
  if (index === undefined) return undefined;
  followed?.set(scope, { items: value.items, index });
  return value.items[index];
}

/** A value at a scope, with the mappings and lists that hold that place in a document. They say what the value means. */
export function visitAt(document: Slot, scope: Scope, slot: Slot): Visit {
  const { slots } = scope.parent ? routeTo(document, scope.parent) : { slots: [] };
  const scopes = scope.lineage;
  const holder = slots.reduce<Visit | undefined>(
    (outer, holding, depth) => ({ ...visitOf(holding, scopes[depth]), holder: outer }),
    undefined,
  );
  return { ...visitOf(slot, scope), holder };
}
