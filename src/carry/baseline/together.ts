import type { Change } from '../../delta/change.ts';
import { textAt } from '../../formats/tree.ts';
import { textsIn } from './foreign.ts';
import type { Outcome } from './outcome.ts';
import type { Examined } from './questions.ts';

/** A change of a whole value, with what is to become of it so far. */
export interface Decided extends Examined {
  outcome: Outcome;
}

/** The keys that together say which image or chart runs. */
const IMAGE_KEY = /^(?:registry|repository|repoURL|image|newName|chart|tag|newTag|digest|version|targetRevision)$/;
const TAG_KEY = /^(?:tag|newTag|digest)$/;

/** Some changes of a file are halves of one edit, and must all travel or all wait. The outcomes are changed in place. */
export function keepHalvesTogether(decided: Decided[]): void {
  const images = decided.filter(({ change }) => isImageKey(change));
  for (const one of images) if (isDigestOfTravellingTag(one, images)) one.outcome.kept = undefined;

  const waiting = decided.filter(({ outcome: { kept } }) => kept);
  const holders = waiting.filter((one) => (sourceMoved(one) && one.outcome.kept !== 'hotfix') || isTagOrDigest(one));
  for (const one of decided.filter(({ outcome }) => !outcome.kept)) {
    const holder = holders.find((other) => areOneImage(one, other) || replaces(one, other) || replaces(other, one));
    if (!holder) continue;
    const { kept } = holder.outcome;
    one.outcome.kept = kept === 'standing' || kept === 'hotfix' ? 'own' : kept;
    one.outcome.note = 'it goes with another change, which waits';
  }
}

export function isImageKey({ scope }: Change): boolean {
  return IMAGE_KEY.test(scope.name ?? '');
}

function sourceMoved({ questions }: Decided): boolean {
  return questions.some(({ since }) => since.sourceMoved);
}

function isTagOrDigest({ change }: Decided): boolean {
  return TAG_KEY.test(change.scope.name ?? '');
}

function areSiblings(a: Decided, b: Decided): boolean {
  return a.change.scope.parent !== undefined && a.change.scope.parent === b.change.scope.parent;
}

/** Digests have no order, so one that never agreed would stand while its tag moved on, and pin the old image. */
function isDigestOfTravellingTag(one: Decided, images: Decided[]): boolean {
  const isStandingDigest =
    one.change.scope.name === 'digest' && one.outcome.kept === 'standing' && one.questions[0]?.since.version;
  return (
    Boolean(isStandingDigest) &&
    images.some((other) => isTagOrDigest(other) && !other.outcome.kept && areSiblings(one, other))
  );
}

function areOneImage(travelling: Decided, waiting: Decided): boolean {
  const areImageKeys = [travelling, waiting].every(({ change }) => isImageKey(change));
  return areImageKeys && areSiblings(travelling, waiting) && (sourceMoved(waiting) || isTagOrDigest(travelling));
}

/**
 * Whether the source added one thing as it removed another, in the same place or with the same value:
 * `valueFrom` for `value`, or a key under a new name.
 */
function replaces(added: Decided, removed: Decided): boolean {
  const { from, to } = added.change;
  if (from || !to || removed.change.to || !sourceMoved(removed)) return false;
  if (added.outcome.provenance?.source?.id !== removed.outcome.provenance?.source?.id) return false;
  const old = textAt(removed.sourceAtBaseline) ?? textAt(removed.sourceAtBaseline, 'value') ?? '';
  return areSiblings(added, removed) || (old.length > 5 && textsIn(to.value).includes(old));
}
