import { holdWhole, replan, type Review } from './replan.ts';

/** Keeps the old name of each renamed file whose new name has to wait. The reviews are changed in place. */
export function holdRenamedFiles(reviews: Review[]): void {
  const notRenamed = new Set(
    reviews.flatMap((review) => (!review.renames || replan(review).action === 'add' ? [] : review.renames.path)),
  );
  for (const review of reviews) {
    const isNeeded = notRenamed.has(review.file.path) && !review.plan.source && replan(review).action === 'delete';
    if (isNeeded) holdWhole(review, { kept: 'own', note: 'its new name waits' });
  }
}
