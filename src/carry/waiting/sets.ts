import { formatPath, shortPath } from '../../paths/path.ts';
import type { Scope } from '../../paths/scope.ts';
import type { SourceCommits } from '../baseline/commits.ts';
import { valuesOf } from '../parts.ts';
import { componentNameOf, type Hold, type Part, type Review } from '../review.ts';
import type { BaselineFacts } from './facts.ts';
import { eachPart, type Holds, type WaitRule } from './rule.ts';

// People ship commits. What one commit changed in one component travels whole, or its settings wait together.

/** A part, and the file that it is in. */
export interface FilePart {
  review: Review;
  part: Part;
}

export function partsOf(reviews: Review[]): FilePart[] {
  return reviews.flatMap((review) => review.parts.map((part) => ({ review, part })));
}

/** Names each set that a part is in. */
export function setsOf({ review, part }: FilePart, commits = part.sets?.all ?? []): string[] {
  return commits.map(({ id }) => `${id} ${componentNameOf(review.file)}`);
}

export const isStale = eachPart(({ sets, past }, _, { staleBefore }: BaselineFacts) =>
  sets && !past?.version && sets.main.time < staleBefore ? { kept: 'stale' } : undefined,
);

export const isIncomplete: WaitRule<BaselineFacts> = (reviews, { commits }) => {
  const all = partsOf(reviews);
  const missing = missingParts(all, ['needs-value', 'conflict', 'incomplete']);
  const settings = all.filter(({ part }) => !part.hold && part.sets && !part.past?.version);
  commits.preload(settings.flatMap(({ part }) => part.sets?.all ?? []));
  return settings.flatMap((one): Holds => {
    const awaited = whatIsMissing(one, missing, commits);
    return awaited ? [[one.part, { kept: 'incomplete', note: `it came with ${awaited}`, isSecondHand: true }]] : [];
  });
};

/** A version travels without the settings that came with it, or with a version that it skips. A person must be told. */
export function withLacks(reviews: Review[], { commits }: BaselineFacts): Review[] {
  const all = partsOf(reviews);
  const missing = missingParts(all, ['needs-value', 'conflict', 'incomplete', 'stale']);
  const isOffered = ({ hold, past }: Part) => !hold && past?.version !== undefined;
  commits.preload(all.flatMap(({ part }) => (isOffered(part) && part.sets?.all) || []));
  return reviews.map((review) => {
    const parts = review.parts.map((part) => {
      const awaited = isOffered(part) && whatIsMissing({ review, part }, missing, commits);
      return awaited ? { ...part, lacks: `it came with ${awaited}` } : part;
    });
    return { ...review, parts };
  });
}

function whatIsMissing(one: FilePart, missing: Map<string, FilePart>, commits: SourceCommits): string | undefined {
  const other = setsOf(one)
    .map((set) => missing.get(set))
    .find(Boolean);
  if (other) return `${nameOf(other, one.review)}, which ${other.part.hold?.kept === 'stale' ? 'is stale' : 'waits'}`;
  const component = componentNameOf(one.review.file);
  const file = one.part.sets?.all.map((commit) => commits.awaitedCiphertext(commit, component)).find(Boolean);
  return file && `ciphertext in ${file}, which each environment must make for itself`;
}

/** For each set that has a part waiting for one of these reasons, that part. One that waits on its own account is preferred. */
function missingParts(all: FilePart[], reasons: Hold['kept'][]): Map<string, FilePart> {
  const isSettled = settledAmong(all);
  const waiting = all.filter(({ part }) => part.hold && reasons.includes(part.hold.kept) && !isSettled(part));
  const rankOf = ({ part }: FilePart) => Number(!part.hold?.isSecondHand);
  waiting.sort((a, b) => rankOf(a) - rankOf(b));
  return new Map(waiting.flatMap((one) => setsOf(one).map((set) => [set, one])));
}

/**
 * A part is settled once the destination has edited that place, in the same commit or later. In a list, the place is
 * the list: the destination answers `orders-uat` by adding `orders`.
 */
function settledAmong(all: FilePart[]): (part: Part) => boolean {
  const listOf = ({ change: { scope }, edit }: Part) => (edit ? scope : scope.name === undefined && scope.parent);
  const ownAdditions = new Map<Scope, number>();
  for (const { part } of all) {
    const [list, position] = [listOf(part), part.past?.changedAt?.destination];
    if (list && position !== undefined && !valuesOf(part).theirs) {
      ownAdditions.set(list, Math.min(position, ownAdditions.get(list) ?? Infinity));
    }
  }
  return (part) => {
    const { source = -1, destination = Infinity } = part.past?.changedAt ?? {};
    const list = !part.hold?.isSecondHand && listOf(part);
    return Math.min(destination, (list ? ownAdditions.get(list) : undefined) ?? Infinity) <= source;
  };
}

/** How a note names a part, seen from some file. */
export function nameOf({ review, part }: FilePart, from: Review): string {
  const { scope } = part.change;
  const place = [scope.document, scope.parent && shortPath(formatPath(scope.path))].filter(Boolean).join(' ');
  const file = review.file === from.file && place !== '' ? '' : review.file.name;
  return [place, file].filter(Boolean).join(' in ');
}
