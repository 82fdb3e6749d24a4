import { mergePlan, type FilePlan } from '../delta/plan.ts';
import { collect } from '../lists/collect.ts';
import { changeOf, writesOf } from './parts.ts';
import type { Part, Review } from './review.ts';

/** The plan that writes only what a review lets through, and lists the rest with its reasons. */
export function replan(review: Review): FilePlan {
  const { plan, parts, hold, warnings = [] } = review;
  if (parts.length === 0) {
    const stays = hold !== undefined && (plan.action === 'add' || plan.action === 'delete');
    return stays ? { ...plan, action: plan.source ? 'none' : 'destinationOnly' } : plan;
  }
  if (
    parts.every(
      (part) =>
        part.change === plan.changes[part.index] &&
        part.hold?.kept === part.change.kept &&
        !part.provenance &&
        !part.edit,
    )
  ) {
    return plan;
  }
  const written = new Map(writesOf(review).map(({ change, parts: [{ index }] }) => [index, change]));
  const listed = parts.filter((part) => part.hold && part.hold.kept !== 'unlisted');
  const kept = collect(listed, reasonOf).map((alike) => [alike[0].index, changeOf(alike)] as const);
  let index = 0;
  const next = mergePlan(plan, (change) => written.get(index++) ?? { ...change, kept: 'standing' });
  const changes = [...written, ...kept].sort(([a], [b]) => a - b).map(([, change]) => change);
  return { ...next, changes, warnings: [...next.warnings, ...warnings] };
}

/** The entries of one list that wait for one reason, and come from one commit, are one row. Parts that were divided at different times cannot be joined. */
function reasonOf({ index, hold, change, sets, past }: Part): string {
  return JSON.stringify([
    index,
    typeof hold?.kept === 'string' && hold.kept,
    hold?.note,
    change.pieces?.gaps,
    sets?.main.id,
    past?.isOld,
  ]);
}
