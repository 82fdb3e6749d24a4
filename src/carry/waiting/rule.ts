import type { Change } from '../../delta/change.ts';
import { writesOf, type PlannedWrite } from '../parts.ts';
import { travelling, type Hold, type Part, type Review } from '../review.ts';

/** The parts, or the whole files, that a rule holds back. */
export type Holds = [Part | Review, Hold][];

/** One reason to wait. It changes nothing, and knows only the reviews and the facts that it is given. */
export type WaitRule<Facts = unknown> = (reviews: Review[], facts: Facts) => Holds;

/** A rule that looks at each part that would travel. */
export function eachPart<Facts>(
  judge: (part: Part, review: Review, facts: Facts) => Hold | undefined,
): WaitRule<Facts> {
  return (reviews, facts) =>
    reviews.flatMap((review) => holding(travelling(review), (part) => judge(part, review, facts)));
}

/** A rule that looks at each value as it would be written, with all its travelling entries or hunks in it. */
export function eachWrite(judge: (change: Change, write: PlannedWrite) => Hold | undefined): WaitRule {
  return (reviews) =>
    reviews.flatMap(writesOf).flatMap((write) => {
      const hold = judge(write.change, write);
      return holding(write.parts, () => hold);
    });
}

/** A rule that holds a file whole. */
export function eachFile<Facts>(judge: (review: Review, facts: Facts) => Hold | undefined): WaitRule<Facts> {
  return (reviews, facts) =>
    holding(
      reviews.filter(({ hold }) => !hold),
      (review) => judge(review, facts),
    );
}

/** The same rule, for what no person's wish could make safe to write. */
export function beyondAsking<Facts>(rule: WaitRule<Facts>): WaitRule<Facts> {
  return (reviews, facts) => rule(reviews, facts).map(([held, hold]) => [held, { ...hold, isUnsafe: true }]);
}

export function holding<T extends Part | Review>(candidates: readonly T[], judge: (one: T) => Hold | undefined): Holds {
  return candidates.flatMap((one): Holds => {
    const hold = judge(one);
    return hold ? [[one, hold]] : [];
  });
}

/** Tries the rules in order. Holding one thing back can strand another, so the list is tried until it holds nothing more. */
export function applyRules<Facts>(rules: WaitRule<Facts>[], reviews: Review[], facts: Facts): Review[] {
  for (let before: Review[] = []; reviews.some((review, at) => review !== before[at]);) {
    before = reviews;
    for (const rule of rules) {
      const holds = new Map(rule(reviews, facts));
      if (holds.size > 0) reviews = reviews.map((review) => withHolds(review, holds));
    }
  }
  return reviews;
}

function withHolds(review: Review, holds: Map<Part | Review, Hold>): Review {
  const whole = review.hold ? undefined : holds.get(review);
  const parts = review.parts.map((part) => withHold(part, holds.get(part) ?? whole));
  const isSame = !whole && parts.every((part, at) => part === review.parts[at]);
  return isSame ? review : { ...review, parts, hold: review.hold ?? whole };
}

/** The first reason stands. But a part that is held may still be left out of the report. */
function withHold(part: Part, hold: Hold | undefined): Part {
  const isNews = !part.hold || (hold?.kept === 'unlisted' && part.hold.kept !== 'unlisted');
  return hold && isNews ? { ...part, hold } : part;
}
