import type { Baseline } from '../../history/baseline.ts';
import type { GitHistory } from '../../history/log.ts';
import type { Pair } from '../../paths/rules.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { arrives, type PlannedFile, type Review } from '../review.ts';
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

/** Decides which of a pair's differences are changes that may travel. */
export function reviewSinceBaseline(planned: PlannedFile[], context: BaselineContext): Review[] {
  const { pair, snapshot, baseline, history, sourceName, destinationName } = context;
  const surroundings = new Surroundings(pair, snapshot, baseline.snapshot);
  const factsOf = (files: BaselineFile[], arrived: string[]): BaselineFacts => {
    const byPair = new Map(files.map((one) => [one.file, one]));
    const fileOf = ({ file }: Review) => byPair.get(file)!;
    return { sourceName, destinationName, surroundings, destination: surroundings.destination, arrived, fileOf };
  };
  const review = (files: BaselineFile[], arrived: string[]) =>
    applyRules(SINCE_BASELINE, reviewsWithPast(files, history, baseline), factsOf(files, arrived));

  const files = readAtBaseline(locateAtBaseline(planned, pair, baseline.snapshot, history), baseline);
  const facts = factsOf(files, []);
  const rehearsed = new Set<Review>();
  const rehearseChanged = (all: Review[]) => {
    const changed = all.filter((one) => !rehearsed.has(one) && rehearsed.add(one));
    return rehearse(changed, history, facts.fileOf, (next) => review(next, pathsArriving(all)));
  };
  return applyRules(REHEARSED, review(files, []), { ...facts, rehearse: rehearseChanged });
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
