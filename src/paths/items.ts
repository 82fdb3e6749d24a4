import type { Node, Slot } from '../formats/tree.ts';
import { fieldOf } from './cursor.ts';
import type { Segment } from './path.ts';
import type { Scope } from './scope.ts';

// Which fields tell the items of a list apart, and so how a path names an item.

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

export function identities(items: Slot[], keys: string[]): string[] {
  return items.map(({ value }) => keys.map((key) => fieldOf(value, key) ?? '').join('\0'));
}
