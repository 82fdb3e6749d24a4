import { routeTo } from '../../delta/match/locate.ts';
import { hasShiftedSkip } from '../../delta/merge/skipped-entries.ts';
import { isOpaqueText, opened } from '../../formats/open.ts';
import { isRegion, textAt, withValue, type Node } from '../../formats/tree.ts';
import { hasOneNotIn } from '../../lists/collect.ts';
import { ciphertextsIn, isSealedSecret } from '../../meaning/ciphertext.ts';
import { differWhereMentioned } from '../../paths/mentions.ts';
import { formatPath, shortPath } from '../../paths/path.ts';
import type { Scope } from '../../paths/scope.ts';
import { childrenOf, visitOf } from '../../paths/walk.ts';
import { eachWrite } from './rule.ts';

export const doesNotFit = eachWrite((_, { fits }) =>
  fits ? undefined : { kept: 'conflict', note: 'it does not fit among what stays' },
);

export const shiftsSkippedEntry = eachWrite(({ scope, from, wanted }) => {
  if (from?.value.kind !== 'list' || !wanted || !scope.skipsBelow || !hasShiftedSkip(from.value, wanted, scope)) {
    return undefined;
  }
  const note = 'the entry that skipPath names by position has moved; name it by value, as in args[^=--env]';
  return { kept: 'own', note, to: withValue(from, wanted) };
});

const SEALED_SCOPE = 'sealedsecrets.bitnami.com/';

export const movesCiphertext = eachWrite(({ from, to, reorder }) => {
  if (reorder) return undefined;
  const [ours, theirs] = [ciphertextsIn(from), ciphertextsIn(to)];
  if (hasOneNotIn(theirs, ours)) {
    return { kept: 'needs-value', note: 'it holds ciphertext, which must be made for each environment' };
  }
  const losesSome = hasOneNotIn(ours, theirs);
  return losesSome ? { kept: 'own', note: 'the destination has ciphertext here that the source lacks' } : undefined;
});

/** A SealedSecret decrypts only under the name, namespace and scope that it was sealed with. */
export const breaksSeal = eachWrite(({ scope, root, from, to, reorder }) => {
  if (reorder) return undefined;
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
});

/** A file, document or list item that goes takes its skipped values along, and a new document has none to keep. */
export const overrunsRule = eachWrite(({ scope, from, to, reorder }) => {
  if (reorder) return undefined;
  const isItem = scope.name === undefined && !isRegion(from?.value);
  if ((!scope.parent && !from) || (isItem && !to)) return undefined;
  const place = textWithRule(from?.value, to?.value, scope);
  if (!place) return undefined;
  return {
    kept: 'own',
    note: `a rule names a path inside ${shortPath(formatPath(place.path))}, whose keys cannot be read`,
  };
});

/** The first string in a change that is written whole, although a rule names something in it that would change. */
function textWithRule(old: Node | undefined, value: Node | undefined, own: Scope): Scope | undefined {
  // A template's region writes keys or items of the value that holds it.
  const scope = isRegion(old) || isRegion(value) ? (own.parent ?? own) : own;
  if (!scope.protectsBelow) return undefined;
  const isReplacedWhole = old?.kind === 'scalar' && value !== undefined && opened(old) !== old;
  if (isOpaqueText(old) || isOpaqueText(value) || isReplacedWhole) {
    const texts: [string, string] = [textAt(old) ?? '', textAt(value) ?? ''];
    return scope.protectedBelow.some((path) => differWhereMentioned(texts, path)) ? scope : undefined;
  }
  const [gone, come] = [opened(old), opened(value)];
  // Lists of scalars are the only containers that one change holds on both sides.
  if (gone?.kind === 'list' && come?.kind === 'list') return undefined;
  const inner = [gone, come].flatMap((node) => (node ? childrenOf(visitOf(node, scope)) : []));
  return inner.map((child) => textWithRule(undefined, child.node, child.scope)).find(Boolean);
}
