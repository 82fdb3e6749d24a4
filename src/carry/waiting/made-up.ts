import { droppedMarker } from '../../delta/merge/comments.ts';
import { transformText } from '../../delta/transform.ts';
import { original } from '../../formats/tree.ts';
import { comparedIn } from '../../meaning/conditions.ts';
import type { Identifier } from '../../meaning/identifiers.ts';
import { meaningOf } from '../../meaning/value.ts';
import { namesPullRequest } from '../../meaning/versions.ts';
import { keysOf } from '../../paths/path.ts';
import { childrenOf, scalarsIn, visitOf, walk, type Visit } from '../../paths/walk.ts';
import { valuesOf } from '../parts.ts';
import type { Part, Review } from '../review.ts';
import type { BaselineFacts } from './facts.ts';
import { eachPart } from './rule.ts';

// What would arrive is not something that anyone has run.

const ADDRESSES: Identifier['kind'][] = ['host', 'ip', 'email'];

/** A transform may make the value of a new key. But the host or the tag that it makes may not exist. */
export const isMadeUp = eachPart((part, review, { destination, destinationName }: BaselineFacts) => {
  const { theirs } = valuesOf(part);
  const values = (theirs ? scalarsIn(theirs) : [])
    .filter(({ node }) => node.base)
    .map((visit) => {
      const isNew = ({ text }: { text: string }) => !visit.node.base?.text.includes(text) && !destination.has(text);
      const { versions, identifiers } = meaningOf(visit);
      return {
        version: versions.some(isNew),
        address: identifiers.some((id) => ADDRESSES.includes(id.kind) && isNew(id)),
      };
    });
  if (values.some(({ version }) => version)) {
    return { kept: 'needs-value', note: 'a transform would make up a version' };
  }
  const note = `a transform would replace an address with one that ${destinationName} has never had`;
  return values.some(({ address }) => address) && replacesAddress(part, review)
    ? { kept: 'needs-value', note }
    : undefined;
});

/** `if env == "uat"` is meant for uat alone. With prod's name put into it, it would switch on in prod. */
export const rewritesCondition = eachPart((part, { plan }) => {
  const { theirs } = valuesOf(part);
  const tested = theirs && plan.source ? scalarsIn(theirs).flatMap(({ node }) => comparedIn(node.text)) : [];
  const written = tested.length > 0 && plan.source?.kind !== 'binary' ? comparedIn(plan.source?.source.text ?? '') : [];
  const isRewritten = written.some((word) => {
    const transformed = transformText(word, plan.rules.transforms);
    return transformed !== word && tested.includes(transformed);
  });
  return isRewritten ? { kept: 'needs-value', note: 'a transform would change what a condition tests for' } : undefined;
});

/** In a list, the old address goes in a part of its own. */
function replacesAddress(part: Part, { parts }: Review): boolean {
  const { scope } = part.change;
  const isBeside = (other: Part) =>
    other.index === part.index ||
    (scope.name === undefined && scope.parent !== undefined && other.change.scope.parent === scope.parent);
  const isRemoval = (other: Part) => !other.hold && isBeside(other) && !valuesOf(other).theirs;
  return [part, ...parts.filter(isRemoval)].some((one) => {
    const { ours } = valuesOf(one);
    return (
      ours && scalarsIn(ours).some((visit) => meaningOf(visit).identifiers.some(({ kind }) => ADDRESSES.includes(kind)))
    );
  });
}

/** A pull request's build is being tried out, and so is a branch that takes a release's place. */
export const isNoRelease = eachPart((part) => {
  const { ours, theirs } = valuesOf(part);
  const [old = [], now = []] = [ours, theirs].map(
    (top) => top && scalarsIn(top).flatMap((visit) => meaningOf(visit).versions),
  );
  const arriving = now.filter(({ text }) => !old.some((known) => known.text === text));
  if (arriving.some(({ text }) => namesPullRequest(text))) return { kept: 'own', note: 'it is a pull request’s build' };
  const floats =
    old.some(({ isRelease }) => isRelease) && arriving.length > 0 && !now.some(({ text }) => /\d/.test(text));
  return floats ? { kept: 'own', note: 'a tag that floats would replace a release' } : undefined;
});

/** A new item would arrive without its skipped values, although the items beside it have theirs. */
export const lacksSkippedValues = eachPart(({ change: { scope, from, to, near } }) => {
  if (from || !to?.base || !scope.parent || !near || to.value.kind !== 'map') return undefined;
  const skipped = skippedIn(visitOf(original(to), scope));
  const peers = childrenOf(visitOf(near, scope.parent));
  const usual = new Set(peers.flatMap(skippedIn));
  const missing = skipped.find((path) => usual.has(path));
  return missing === undefined
    ? undefined
    : { kept: 'needs-value', note: `it would arrive without ${missing}, which skipPath leaves out` };
});

function skippedIn(top: Visit): string[] {
  const depth = top.scope.path.length;
  const skipped = [...walk(top, ({ scope }) => scope.skipsBelow && !scope.skipped)].filter(
    ({ scope }) => scope.skipped,
  );
  return skipped.map(({ scope }) => keysOf(scope.path.slice(depth)).join('.')).filter(Boolean);
}

/** Without its Flux marker, a new tag would pin the destination to one build for good. */
export const lacksImagePolicy = eachPart(({ change: { from, to } }) =>
  !from && to && droppedMarker(to) ? { kept: 'needs-value', note: 'its image policy is the source’s' } : undefined,
);
