import { nearTo } from '../../paths/scope.ts';
import { travelling, type Hold } from '../review.ts';
import type { RehearsalFacts } from './facts.ts';
import { holding, type WaitRule } from './rule.ts';

/**
 * Among repeated lines or unnamed items a change can be read in several ways. It waits if the gate would not call
 * the result promoted, or if a second sync would write more.
 */
export const isAmbiguous: WaitRule<RehearsalFacts> = (reviews, { rehearse }) =>
  [...rehearse(reviews)].flatMap(([review, refused]) => {
    const isNear = nearTo(refused);
    const suspects = travelling(review).filter(({ change }) => isNear(change.scope));
    const hold: Hold = { kept: 'conflict', note: 'it cannot be told apart from what stays' };
    return refused.length === 0 ? [] : holding(suspects.length > 0 ? suspects : travelling(review), () => hold);
  });
