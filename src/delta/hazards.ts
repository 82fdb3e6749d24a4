import { isOpaqueText, opened } from '../formats/open.ts';
import { textAt, type Node, type Slot } from '../formats/tree.ts';
import { ciphertextsIn, isSealedSecret } from '../meaning/ciphertext.ts';
import { differWhereMentioned } from '../paths/mentions.ts';
import { formatPath, shortPath } from '../paths/path.ts';
import type { Scope } from '../paths/scope.ts';
import type { Change, KeptReason } from './change.ts';
import { routeTo } from './match/locate.ts';

/** Why a change is never safe to write, whatever history says of it. */
export interface Hazard {
  kept: KeptReason;
  note: string;
  /** What to show as the source's value, where the planned one would mislead. */
  to?: Slot;
}

const SEALED_SCOPE = 'sealedsecrets.bitnami.com/';

export function hazardOf(change: Change): Hazard | undefined {
  if (change.reorder) return undefined;
  return change.hazard ?? movesCiphertext(change) ?? breaksSeal(change) ?? overrunsRule(change);
}

function movesCiphertext({ from, to }: Change): Hazard | undefined {
  const [ours, theirs] = [ciphertextsIn(from), ciphertextsIn(to)];
  if (hasOneNotIn(theirs, ours)) {
    return { kept: 'needs-value', note: 'it holds ciphertext, which must be made for each environment' };
  }
  const losesSome = hasOneNotIn(ours, theirs);
  return losesSome ? { kept: 'own', note: 'the destination has ciphertext here that the source lacks' } : undefined;
}

function hasOneNotIn(texts: string[], others: string[]): boolean {
  if (texts.length === 0) return false;
  const known = new Set(others);
  return texts.some((text) => !known.has(text));
}

/** A SealedSecret decrypts only under the name, namespace and scope that it was sealed with. */
function breaksSeal({ scope, root, from, to }: Change): Hazard | undefined {
  const keys = scope.path.map((segment) => (segment.kind === 'key' ? segment.key : ''));
  const depth = keys.lastIndexOf('metadata');
  const owner = depth < 0 ? undefined : routeTo(root, scope).slots[depth];
  const secret = owner && opened(owner.value);
  if (!owner || !secret || !isSealedSecret({ ...owner, value: secret })) return undefined;
  const isWide = (reach: string) => textAt(secret, 'metadata', 'annotations', `${SEALED_SCOPE}${reach}`) === 'true';
  const sealedWith = [
    ...(isWide('cluster-wide') || isWide('namespace-wide') ? [] : [['name']]),
    ...(isWide('cluster-wide') ? [] : [['namespace']]),
    ...['cluster-wide', 'namespace-wide'].map((reach) => ['annotations', SEALED_SCOPE + reach]),
  ];
  const within = keys.slice(depth + 1);
  const changes = (path: string[]) =>
    within.every((key, at) => key === path[at]) &&
    textAt(from?.value, ...path.slice(within.length)) !== textAt(to?.value, ...path.slice(within.length));
  if (!sealedWith.some(changes)) return undefined;
  return { kept: 'needs-value', note: 'the SealedSecret would no longer decrypt, so it must be sealed again' };
}

/** A file, document or list item that goes takes its skipped values along, and a new document has none to keep. */
function overrunsRule({ scope, from, to }: Change): Hazard | undefined {
  if (!scope.parent || (!to && scope.name === undefined)) return undefined;
  const place = textWithRule(from?.value, to?.value, scope);
  if (!place) return undefined;
  return {
    kept: 'own',
    note: `a rule names a path inside ${shortPath(formatPath(place.path))}, whose keys cannot be read`,
  };
}

/** The first string in a change that is written whole, although a rule names something in it that would change. */
function textWithRule(old: Node | undefined, value: Node | undefined, scope: Scope): Scope | undefined {
  if (!scope.protectsBelow) return undefined;
  const isReplacedWhole = old?.kind === 'scalar' && value !== undefined && opened(old) !== old;
  if (isOpaqueText(old) || isOpaqueText(value) || isReplacedWhole) {
    const texts: [string, string] = [textAt(old) ?? '', textAt(value) ?? ''];
    return scope.protectedBelow.some((path) => differWhereMentioned(texts, path)) ? scope : undefined;
  }
  const [gone, come] = [opened(old), opened(value)];
  // Lists of scalars are the only containers that one change holds on both sides.
  if (gone?.kind === 'list' && come?.kind === 'list') return undefined;
  return textBelow(gone, scope) ?? textBelow(come, scope);
}

function textBelow(node: Node | undefined, scope: Scope): Scope | undefined {
  if (!node || node.kind === 'scalar') return undefined;
  const inner =
    node.kind === 'map'
      ? [...node.entries].map(([key, { value }]) => [value, scope.key(key)] as const)
      : node.items.map(({ value }, at) => [value, scope.item(at, [value])] as const);
  for (const [value, place] of inner) {
    const found = textWithRule(undefined, value, place);
    if (found) return found;
  }
  return undefined;
}
