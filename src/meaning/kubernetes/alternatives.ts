import { textAt, type Node } from '../../formats/tree.ts';

/** Keys of which a mapping may have only one, or of which one overrides the others. */
const UNIONS = [
  // A probe's or a hook's handler
  ['exec', 'httpGet', 'tcpSocket', 'grpc', 'sleep'],
  ['minAvailable', 'maxUnavailable'],
  // What Kustomize and Flux pin
  ['newTag', 'digest'],
  ['branch', 'tag', 'semver', 'commit'],
];
/** Mappings that hold one source, whatever it is called, beside a few fields of their own. */
const ONE_SOURCE = /^(?:valueFrom|\w*[vV]olumes|\w*[eE]nvFrom)$/;
const OWN_FIELDS = ['name', 'prefix'];
/** `value` and `valueFrom`, `chart` and `chartRef`, `password` and `passwordFile` */
const INDIRECTION = /(?:(?:Secret(?:Key)?)?Ref|From|File|_FILE|_file)$/;
/** Fields that no two items of a list may share, although `name` tells the items apart. */
const EXCLUSIVE_FIELDS = ['mountPath', 'devicePath', 'containerPort', 'port'];

/**
 * Whether two keys of a mapping are two ways to set one thing.
 * @param holder the key of that mapping, or of the list that has it
 */
export function areAlternatives(a: string, b: string, holder = ''): boolean {
  if (UNIONS.some((keys) => keys.includes(a) && keys.includes(b))) return true;
  if (ONE_SOURCE.test(holder)) return !OWN_FIELDS.includes(a) && !OWN_FIELDS.includes(b);
  return a.replace(INDIRECTION, '') === b || b.replace(INDIRECTION, '') === a;
}

/** Whether two items of a list claim one path or one port. */
export function claimTheSame(a: Node, b: Node): boolean {
  const isShared = (field: string) => textAt(a, field) !== undefined && textAt(a, field) === textAt(b, field);
  return EXCLUSIVE_FIELDS.some(isShared) && (textAt(a, 'protocol') ?? 'TCP') === (textAt(b, 'protocol') ?? 'TCP');
}
