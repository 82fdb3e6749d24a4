import { identical } from '../yaml/equal.ts';
import type { Node, Slot } from '../yaml/tree.ts';
import { fieldOf } from './cursor.ts';
import { dependsOnOrder } from './order.ts';
import type { Segment } from './path.ts';
import { withoutSkipped, type Scope } from './scope.ts';
import { uniqueLinks, type Link } from './sequence.ts';
import { linkBySimilarity } from './similarity.ts';

export interface Alignment {
  /** Sorted by the first list's index. */
  links: Link[];
  /** The fields that identify an item, if any do. */
  keys: string[] | undefined;
  /** Whether a change of order alone is a difference. */
  ordered: boolean;
}

/** The sets of fields that may identify a list item, in the order in which they are tried. */
const IDENTITIES = [
  ['name'],
  ['key'],
  ['id'],
  ['containerPort'],
  ['containerPort', 'protocol'],
  ['mountPath'],
  ['devicePath'],
  ['topologyKey'],
  ['topologyKey', 'whenUnsatisfiable'],
  ['name', 'namespace'],
  ['name', 'kind'],
  ['key', 'effect'],
  ['key', 'operator'],
  ['metadata.name'],
];

/** Kubernetes merge keys that are such common field names that they count only in the list of this name. */
const LOCAL_IDENTITIES = new Map([
  ['ports', [['port'], ['port', 'protocol']]],
  ['hostAliases', [['ip']]],
  ['conditions', [['type']]],
  ['ownerReferences', [['uid']]],
]);

/** Works out which items of two lists are the same item. */
export function align(a: Slot[], b: Slot[], scope: Scope): Alignment {
  const keys = findIdentity(a, b, scope);
  const ordered = dependsOnOrder([a, b], scope) || (!keys && !scope.has('unordered'));
  if (keys) return { links: uniqueLinks(identities(a, keys), identities(b, keys)), keys, ordered };
  if (a.length === b.length && a.every(({ value }, at) => identical(value, b[at]?.value))) {
    return { links: a.map((_, at) => [at, at]), keys, ordered };
  }
  const comparable = (items: Slot[]) =>
    items.map(({ value }, at) => withoutSkipped(value, scope.item(at, [value])) ?? value);
  return { links: linkBySimilarity(comparable(a), comparable(b), ordered), keys, ordered };
}

export function isScalarList(...lists: (Node | undefined)[]): boolean {
  return lists.every((list) => list?.kind !== 'list' || list.items.every((item) => item.value.kind === 'scalar'));
}

/** Whether the linked items stand in a different order in the two lists. */
export function crosses(links: Link[]): boolean {
  let previous = -1;
  for (const [, j] of links) {
    if (j < previous) return true;
    previous = j;
  }
  return false;
}

/** How a report names an item. */
export function itemSegment(item: Node, index: number, keys: string[] | undefined): Segment {
  if (!keys) return { kind: 'index', index };
  return {
    kind: 'filter',
    filters: keys.map((field) => ({ field, operator: '=', value: fieldOf(item, field) ?? '' })),
  };
}

/** The first set of fields that tells all the items of each list apart. */
export function findIdentity(a: Slot[], b: Slot[], scope: Scope): string[] | undefined {
  const sample = (a[0] ?? b[0])?.value;
  if (sample?.kind !== 'map') return undefined;
  const own = scope.listKeys;
  const candidates = [...(own ? [own] : []), ...IDENTITIES, ...(LOCAL_IDENTITIES.get(scope.name ?? '') ?? [])];
  // A field that is skipped by position or on every item differs by design, so it identifies nothing.
  const blank = [{ ...sample, entries: new Map() }];
  const positions = scope.skipsBelow
    ? [...(a.length > b.length ? a : b).keys()].map((at) => scope.item(at, blank))
    : [];
  const isSkipped = (field: string) =>
    positions.some((item) => item.skipsBelow && !item.skipped && item.key(field).skipped);
  return candidates.find(
    (keys) => hasFirstKey(sample, keys) && !keys.some(isSkipped) && identifies(a, keys) && identifies(b, keys),
  );
}

function identifies(items: Slot[], keys: string[]): boolean {
  return items.every(({ value }) => hasFirstKey(value, keys)) && new Set(identities(items, keys)).size === items.length;
}

/** Only the first field is required: a port often leaves out its `protocol`. */
function hasFirstKey(item: Node, [first]: string[]): boolean {
  return first !== undefined && fieldOf(item, first) !== undefined;
}

function identities(items: Slot[], keys: string[]): string[] {
  return items.map(({ value }) => keys.map((key) => fieldOf(value, key) ?? '').join('\0'));
}
