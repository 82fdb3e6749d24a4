import type { InnerEdit } from '../../edits/edit.ts';
import { children, textAt, type Node, type NonEmpty } from '../../formats/tree.ts';
import { collect } from '../../lists/collect.ts';
import { commonOrder, itemsBetween } from '../../lists/sequence.ts';
import { visitOf } from '../../paths/walk.ts';
import { areOfOneImage, imagePartOf } from '../image-parts.ts';
import type { Hold, Part, Review } from '../review.ts';
import { textsIn } from './foreign.ts';
import { holding, type Holds, type WaitRule } from './rule.ts';

// Some parts are halves of one edit, and must all travel or all wait.

/**
 * Where the source put some entries of a list in the place of others, they all travel or all wait. If only the source
 * had the old ones, the new ones are its own too.
 */
export const replacesWaitingEntry: WaitRule = (reviews) =>
  reviews.flatMap((review) => partsByChange(review, 'entry').flatMap(heldReplacements));

function heldReplacements(parts: NonEmpty<Part>): Holds {
  const [{ change, past }] = parts;
  const textsOf = (list: Node | undefined) => (list ? children(list) : []).map(({ value }) => textAt(value) ?? '');
  const [then, now] = [textsOf(past?.atBaseline.source), textsOf(change.wanted)];
  const shared = new Set([...textsOf(past?.atBaseline.destination), ...now]);
  const [removing, adding] = [
    new Map(parts.map((part) => [part.edit?.removed[0], part])),
    new Map(parts.map((part) => [part.edit?.added[0], part])),
  ];
  return itemsBetween(commonOrder(then, now), then, now).flatMap(([removed, added]) => {
    if (removed.length === 0 || added.length === 0) return [];
    const together = [
      ...removed.flatMap((text) => removing.get(text) ?? []),
      ...added.flatMap((text) => adding.get(text) ?? []),
    ];
    const isOwn = removed.every((text) => !shared.has(text));
    const hold: Hold | undefined = isOwn ? { kept: 'own' } : together.find(isHeldNews)?.hold;
    return holding(together, (part) => (part.past?.version ? undefined : hold));
  });
}

/** Neighbouring lines that the source changed may be one edit. But a line on which each side has always had its own value is no part of it. */
export const sharesHunkWithWaiting: WaitRule = (reviews) =>
  reviews
    .flatMap((review) => partsByChange(review, 'hunk'))
    .flatMap((parts) => collect(parts, ({ edit }) => String(edit?.kind === 'hunk' && edit.hunk)))
    .flatMap((hunk) => {
      const holder = hunk.find((part) => isHeldNews(part) && part.hold?.kept !== 'own');
      return holding(hunk, () => holder?.hold);
    });

/** An image's name and its tag, or a key under its old name and its new. */
export const isHalfOfWaiting: WaitRule = (reviews) =>
  reviews.flatMap((review) => {
    const whole = review.parts.filter(({ edit, past }) => !edit && past);
    const holders = whole.filter(
      (part) => (isHeldNews(part) && part.hold?.kept !== 'hotfix') || (part.hold && pinsImage(part)),
    );
    return holding(
      whole.filter(({ hold }) => !hold),
      (part) => {
        const holdsImage = (other: Part) => areOfOneImage(part, other) && (isHeldNews(other) || pinsImage(part));
        const kept = holders.find((other) => holdsImage(other) || replaces(part, other) || replaces(other, part))?.hold
          ?.kept;
        const note = 'it goes with another change, which waits';
        return kept && { kept: kept === 'standing' || kept === 'hotfix' ? 'own' : kept, note };
      },
    );
  });

function partsByChange({ parts }: Review, kind: InnerEdit['kind']): NonEmpty<Part>[] {
  return collect(
    parts.filter(({ edit }) => edit?.kind === kind),
    ({ index }) => String(index),
  );
}

/** Whether a part waits although the source has changed it. */
function isHeldNews({ hold, past }: Part): boolean {
  return hold !== undefined && past?.sourceMoved === true;
}

function pinsImage(part: Part): boolean {
  return ['tag', 'digest'].includes(imagePartOf(part)?.role ?? '');
}

/**
 * Whether the source added one thing as it removed another, in the same place or with the same value:
 * `valueFrom` for `value`, or a key under a new name.
 */
function replaces(added: Part, removed: Part): boolean {
  const { from, to, scope } = added.change;
  if (from || !to || removed.change.to || !removed.past?.sourceMoved) return false;
  if (added.provenance?.source?.id !== removed.provenance?.source?.id) return false;
  const { source } = removed.past.atBaseline;
  const old = textAt(source) ?? textAt(source, 'value') ?? '';
  const areSiblings = scope.parent !== undefined && scope.parent === removed.change.scope.parent;
  return areSiblings || (old.length > 5 && textsIn(visitOf(to)).includes(old));
}
