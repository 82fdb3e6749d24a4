import type { Change } from '../../delta/change.ts';
import type { Commit } from '../../history/log.ts';
import { nearTo, stablePath } from '../../paths/scope.ts';
import type { Only } from '../only.ts';
import { versionStepOf } from '../parts.ts';
import { isOneSided, type Hold, type Part, type Review } from '../review.ts';
import type { Steering } from './facts.ts';
import { holding, type Holds, type WaitRule } from './rule.ts';
import { partsOf, setsOf, type FilePart } from './sets.ts';
import { HALF_OF_DECLINED } from './ties.ts';

// What people and time leave out: `--only`, a promotion's boxes, and `soak`.

const UNLISTED: Hold = { kept: 'unlisted' };

export const isNotChosen: WaitRule<Only> = (reviews, only) =>
  reviews.flatMap((review) => {
    const { file, parts } = review;
    if (parts.length === 0) return holding([review], () => (only.takesWhole(file) ? undefined : UNLISTED));
    return holding(parts, ({ change }) => (only.takes(file, change) ? undefined : UNLISTED));
  });

export const isNotWanted: WaitRule<Steering> = (reviews, { isWanted }) =>
  reviews.flatMap((review): Holds => {
    const { parts } = review;
    if (!isWanted) return [];
    if (parts.length === 0) return isWanted(review, undefined) ? [] : [[review, UNLISTED]];
    return holding(parts, (part) => (isWanted(review, part) ? undefined : { ...UNLISTED, isNotWanted: !part.hold }));
  });

export const isDeclined: WaitRule<Steering> = (reviews, { declinedIn }) =>
  holding(
    reviews.flatMap((review) => declinedIn?.(review) ?? []),
    () => ({ kept: 'declined' }),
  );

/** A set has one box. If only some of its settings were left out, as by an earlier release's boxes, the others go with them. */
export const isInDeclinedSet: WaitRule = (reviews) => {
  const settings = partsOf(reviews).filter(({ part }) => part.sets && !versionStepOf(part));
  const mainSetOf = (one: FilePart) => setsOf(one, [one.part.sets!.main]).join();
  const declined = new Set(settings.filter(({ part }) => part.hold?.kept === 'declined').map(mainSetOf));
  return settings.flatMap((one): Holds =>
    declined.has(mainSetOf(one)) && !one.part.hold
      ? [[isOneSided(one.review) ? one.review : one.part, HALF_OF_DECLINED]]
      : [],
  );
};

/** Under `soak`, an older value goes only where today's would go too. It never replaces a newer one that a person has promoted. */
export const isOutdated: WaitRule<Steering> = (reviews, { today }) =>
  today
    ? reviews.flatMap(({ file, parts }) => holding(parts, (part) => outdated(part, today.get(file.path) ?? [])))
    : [];

/** Whether the source has taken back what a part of an older plan would write. */
export function isTakenBack(part: Part, today: Change[]): boolean {
  return outdated(part, today)?.takenBack !== undefined;
}

function outdated({ change, hold, provenance }: Part, today: Change[]): Hold | undefined {
  const isNear = nearTo([change.scope]);
  const later = today.filter(({ scope }) => isNear(scope));
  // Today's plan gives one history for a whole list, so that is compared with the whole list's of then.
  const { origin, source } = change.provenance ?? provenance ?? {};
  const isSamePlace = ({ scope }: Change) => stablePath(scope) === stablePath(change.scope);
  if (!hold && later.some((other) => isSamePlace(other) && hasUndone(other, source))) {
    return { ...UNLISTED, takenBack: source };
  }
  const [first] = later;
  if (!first) return { ...UNLISTED, takenBack: !hold && origin === 'source' ? source : undefined };
  if (origin === 'both' && later.every((other) => other.provenance?.origin === 'source')) return UNLISTED;
  return first.kept && later.every(({ kept }) => kept) ? { kept: first.kept, note: first.note } : undefined;
}

/** Whether the source went back from a commit's value on the way to today's. */
function hasUndone({ provenance }: Change, commit: Commit | undefined): boolean {
  const { steps, undone = [] } = provenance ?? {};
  const isIt = ({ id }: Commit) => id === commit?.id;
  // The steps begin where the source last had the destination's value.
  return commit !== undefined && (undone.some(isIt) || (steps !== undefined && !steps.some(isIt)));
}

/** The reasons that a person may overrule by ticking a box. What needs a value has none to write. */
const MAY_BE_ASKED_FOR: Hold['kept'][] = ['stale', 'incomplete', 'conflict', 'own', 'hotfix'];

export function canBeAskedFor({ hold, past }: Part): boolean {
  return hold !== undefined && past !== undefined && !hold.isUnsafe && MAY_BE_ASKED_FOR.includes(hold.kept);
}

/** Lets the kept parts go that a person has asked for. The rules that follow still hold what is unsafe. */
export function withAsked(review: Review, { askedIn }: Steering): Review {
  const asked = askedIn?.(review);
  if (!asked?.size) return review;
  const parts = review.parts.map((part) =>
    asked.has(part) ? { ...part, hold: undefined, askedAs: asked.get(part) } : part,
  );
  return { ...review, parts, hold: undefined };
}
