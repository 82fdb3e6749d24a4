import { posix } from 'node:path';
import { GOES_WITH_DECLINED, type Change } from '../../delta/change.ts';
import type { FilePair } from '../../delta/pairing.ts';
import { identical } from '../../formats/equal.ts';
import type { Commit } from '../../history/log.ts';
import { nearTo, stablePath } from '../../paths/scope.ts';
import { areOfOneImage } from '../image-parts.ts';
import type { Only } from '../only.ts';
import { isOneSided, travelling, type Hold, type Part, type Review } from '../review.ts';
import type { Steering } from './facts.ts';
import { holding, type WaitRule } from './rule.ts';

// What people and time leave out: `--only`, a promotion's boxes, and `soak`.

const UNLISTED: Hold = { kept: 'unlisted' };
export const HALF_OF_DECLINED: Hold = { kept: 'declined', note: GOES_WITH_DECLINED };

export const isNotChosen: WaitRule<Only> = (reviews, only) =>
  reviews.flatMap((review) => {
    const { file, parts } = review;
    if (parts.length === 0) return holding([review], () => (only.takesWhole(file) ? undefined : UNLISTED));
    return holding(parts, ({ change }) => (only.takes(file, change) ? undefined : UNLISTED));
  });

export const isDeclined: WaitRule<Steering> = (reviews, { declinedIn }) =>
  holding(
    reviews.flatMap((review) => declinedIn?.(review) ?? []),
    () => ({ kept: 'declined' }),
  );

export const goesWithDeclined: WaitRule = (reviews) => {
  const declined = reviews.flatMap(({ file, parts }) =>
    parts.filter(({ hold }) => hold?.kept === 'declined' && hold !== HALF_OF_DECLINED).map((part) => ({ file, part })),
  );
  return reviews.flatMap((review) => {
    const { file } = review;
    const halves = travelling(review).filter((part) => declined.some((other) => areHalves({ file, part }, other)));
    return holding<Part | Review>(halves.length > 0 && isOneSided(review) ? [review] : halves, () => HALF_OF_DECLINED);
  });
};

/** The parts of one image, or a key or a file under its old name and its new. */
function areHalves(...both: [{ file: FilePair; part: Part }, { file: FilePair; part: Part }]): boolean {
  const [{ part: a, file }, { part: b, file: other }] = both;
  if (areOfOneImage(a, b)) return true;
  const [ours, theirs] = [a.change.scope.parent, b.change.scope.parent];
  const areSiblings = ours ? ours === theirs : !theirs && posix.dirname(file.path) === posix.dirname(other.path);
  const [added, removed] = a.change.from ? [b, a] : [a, b];
  if (!areSiblings || added.change.from || removed.change.to) return false;
  const commit = added.provenance?.source?.id;
  const isOneCommit = commit !== undefined && commit === removed.provenance?.source?.id;
  return isOneCommit || identical(added.change.to?.value, removed.change.from?.value);
}

/** Under `soak`, an older value goes only where today's would go too. It never replaces a newer one that a person has promoted. */
export const isOutdated: WaitRule<Steering> = (reviews, { today }) =>
  today
    ? reviews.flatMap(({ file, parts }) => holding(parts, (part) => outdated(part, today.get(file.path) ?? [])))
    : [];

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
