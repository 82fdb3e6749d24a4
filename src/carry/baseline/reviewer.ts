import type { Baseline } from '../../history/baseline.ts';
import type { GitHistory } from '../../history/log.ts';
import type { Pair } from '../../paths/rules.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { arrives, type Review, type Reviewer } from '../review.ts';
import type { BaselineFacts, Environments } from '../waiting/facts.ts';
import { applyRules } from '../waiting/rule.ts';
import { REHEARSED, SINCE_BASELINE } from '../waiting/rules.ts';
import { locateAtBaseline, momentAtBaseline, type BaselineFile, type LocatedFile } from './files.ts';
import { reviewsWithPast } from './past.ts';
import { rehearse } from './rehearsal.ts';
import { Surroundings } from './surroundings.ts';

export interface BaselineContext extends Pick<Environments, 'sourceName' | 'destinationName'> {
  pair: Pair;
  snapshot: Snapshot;
  baseline: Baseline;
  history: GitHistory;
}

const FILES_FETCHED_AT_ONCE = 500;

/** Reviews a pair's files against its baseline, a batch at a time. It remembers which new files arrive. */
export function baselineReviewer(context: BaselineContext): Reviewer {
  const { pair, snapshot, baseline, history, sourceName, destinationName } = context;
  const surroundings = new Surroundings(pair, snapshot, baseline.snapshot);
  const common = { sourceName, destinationName, surroundings, destination: surroundings.destination };
  let arrived: string[] = [];

  const factsOf = (files: BaselineFile[], created: string[]): BaselineFacts => {
    const byPair = new Map(files.map((one) => [one.file, one]));
    return { ...common, arrived: created, fileOf: ({ file }) => byPair.get(file)! };
  };
  const review = (files: BaselineFile[], created: string[]) =>
    applyRules(SINCE_BASELINE, reviewsWithPast(files, history, baseline), factsOf(files, created));

  return (planned) => {
    const files = readAtBaseline(locateAtBaseline(planned, pair, baseline.snapshot, history), baseline);
    const facts = factsOf(files, arrived);
    const rehearsed = new Set<Review>();
    const rehearseChanged = (all: Review[]) => {
      const changed = all.filter((one) => !rehearsed.has(one) && rehearsed.add(one));
      return rehearse(changed, history, facts.fileOf, (next) => review(next, [...arrived, ...pathsArriving(all)]));
    };
    const reviews = applyRules(REHEARSED, review(files, arrived), { ...facts, rehearse: rehearseChanged });
    arrived = [...arrived, ...pathsArriving(reviews)];
    return reviews;
  };
}

function pathsArriving(reviews: Review[]): string[] {
  return reviews.filter(arrives).map(({ file }) => file.path);
}

function readAtBaseline(located: LocatedFile[], { snapshot }: Baseline): BaselineFile[] {
  return located.map((file, at) => {
    if (at % FILES_FETCHED_AT_ONCE === 0) {
      const next = located.slice(at, at + FILES_FETCHED_AT_ONCE);
      snapshot.preload(next.flatMap(({ atBaseline: { source, destination } }) => [source, destination]));
    }
    return { ...file, then: momentAtBaseline(file, snapshot) };
  });
}
