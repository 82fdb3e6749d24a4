import { collect } from '../../lists/collect.ts';
import { formatPath } from '../../paths/path.ts';
import { areOfOneImage, holderOf, imagePartOf } from '../image-parts.ts';
import type { Hold, Part } from '../review.ts';
import { holding, type WaitRule } from './rule.ts';
import { HALF_OF_DECLINED } from './ties.ts';

/** An image's registry, name, tag and digest say one thing together, whichever commits changed them. */
export const isPartOfWaitingImage: WaitRule = (reviews) =>
  reviews.flatMap(({ parts }) => {
    const ofImages = collect(
      parts.filter((part) => imagePartOf(part)),
      (part) => formatPath(holderOf(part)?.path ?? []),
    );
    return ofImages.flatMap((image) =>
      holding(image, (part) => {
        const hold = image.find((other) => !part.hold && areOfOneImage(part, other) && holdsBack(other, part))?.hold;
        return hold && holdFor(hold);
      }),
    );
  });

/** A digest that stays would pin the old image, whatever the tag says. A registry that always differed holds nothing. */
function holdsBack(holder: Part, part: Part): boolean {
  const { hold, past } = holder;
  if (!hold) return false;
  return (
    hold.kept === 'declined' ||
    past?.sourceMoved === true ||
    (past !== undefined && pinsImage(holder) && pinsImage(part))
  );
}

function pinsImage(part: Part): boolean {
  return ['tag', 'digest'].includes(imagePartOf(part)?.role ?? '');
}

function holdFor({ kept }: Hold): Hold {
  if (kept === 'declined') return HALF_OF_DECLINED;
  const note = 'it goes with another part of the image, which waits';
  return { kept: kept === 'standing' || kept === 'hotfix' ? 'own' : kept, note, isSecondHand: true };
}
