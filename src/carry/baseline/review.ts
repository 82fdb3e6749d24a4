import type { Change, KeptReason } from '../../delta/change.ts';
import type { FilePlan } from '../../delta/plan.ts';
import type { Baseline } from '../../history/baseline.ts';
import type { GitHistory } from '../../history/log.ts';
import { traceOrigins } from '../../history/trace.ts';
import type { Moment, Subject } from '../../history/tracker.ts';
import type { TraceResult } from '../../history/walk.ts';
import type { Pair } from '../../paths/rules.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { keptByRevert, needsHistory, whyKept, type Since } from './decide.ts';
import { holdRenamedFiles } from './deletions.ts';
import { locateAtBaseline, momentAtBaseline, type LocatedFile, type PlannedFile } from './files.ts';
import { foreignPart, type Sides } from './foreign.ts';
import { outcomesOf, type Answer, type Inspect, type Outcome } from './outcome.ts';
import { examine, movementOf, type Examined, type Question } from './questions.ts';
import { holdAmbiguous } from './rehearsal.ts';
import type { Review, Reviewed } from './replan.ts';
import { Surroundings } from './surroundings.ts';
import { keepHalvesTogether } from './together.ts';

export interface Context {
  pair: Pair;
  names: Omit<Sides, 'destinationUses'>;
  snapshot: Snapshot;
  baseline: Baseline;
  history: GitHistory;
}

interface Case extends LocatedFile {
  /** Undefined if the files cannot be read at the baseline. */
  then: Moment | undefined;
  examined: Examined[];
}

const BATCH = 500;

/**
 * The function that decides, for each change that a mirror would write, whether it travels or why it stays.
 * It takes a pair's files a batch at a time, and remembers which new files arrive.
 */
export function baselineReviewer(context: Context): (planned: PlannedFile[]) => Reviewed[] {
  const { pair, baseline, history } = context;
  const surroundings = new Surroundings(pair, context.snapshot, baseline.snapshot);
  const arriving = new Set<string>();
  return (planned) => {
    const located = locateAtBaseline(planned, pair, baseline.snapshot, history);
    const reviews = reviewFiles(located, context, surroundings, arriving);
    holdAmbiguous(reviews, history, (files) => reviewFiles(files, context, surroundings, new Set(arriving)));
    holdRenamedFiles(reviews);
    return reviews;
  };
}

/** @param arriving the files that the sync adds. Those among `files` are put in or taken out. */
function reviewFiles(
  files: LocatedFile[],
  context: Context,
  surroundings: Surroundings,
  arriving: Set<string>,
): Review[] {
  const { baseline, history } = context;
  const cases = readCases(files, baseline);
  const requests = cases.map(({ file, plan, sourcePath, examined }) => {
    const asked = examined.flatMap(({ questions }) => questions.filter(({ since }) => needsHistory(since)));
    return { plan, path: file.path, sourcePath, subjects: asked.map(({ subject }) => subject) };
  });
  const traces = traceOrigins(history, requests);
  const reviewer = new Reviewer(context, surroundings, traces);

  // A new file may name another that has to wait, so the list of those that arrive shrinks until it holds.
  const fresh = cases.filter(({ plan }) => !plan.destination);
  for (const { file } of fresh) arriving.add(file.path);
  let created: string[];
  do {
    created = [...arriving];
    for (const item of fresh.filter(({ file }) => arriving.has(file.path))) {
      if (!writesAnything(reviewer.review(item, created))) arriving.delete(item.file.path);
    }
  } while (arriving.size < created.length);
  return cases.map((item) => ({ ...item, ...reviewer.review(item, created) }));
}

function readCases(located: LocatedFile[], { snapshot }: Baseline): Case[] {
  return located.map((item, at) => {
    if (at % BATCH === 0) {
      snapshot.preload(
        located.slice(at, at + BATCH).flatMap(({ atBaseline: { source, destination } }) => [source, destination]),
      );
    }
    const { plan } = item;
    const then = momentAtBaseline(item, snapshot);
    const now = { source: plan.source && plan.wanted, destination: plan.destination?.documents };
    const open = plan.changes.filter(({ kept }) => !kept);
    return {
      ...item,
      then,
      examined: then ? open.map((change) => examine(change, { now, then, rules: plan.rules })) : [],
    };
  });
}

function writesAnything({ outcomes, mayComeOrGo }: Reviewed): boolean {
  return outcomes.size === 0 ? mayComeOrGo : [...outcomes.values()].flat().some(({ kept }) => !kept);
}

class Reviewer {
  private readonly sides: Sides;

  constructor(
    private readonly context: Context,
    private readonly surroundings: Surroundings,
    private readonly traces: Map<Subject, TraceResult>,
  ) {
    this.sides = { ...context.names, destinationUses: this.surroundings.destinationUses };
  }

  /** @param created the files that this sync adds */
  review(item: Case, created: string[]): Reviewed {
    const { file, plan, then, examined } = item;
    if (!then) return unreadable(item);
    const inspect: Inspect = (arrival, { since }) => {
      const namesMissing = arrival.texts.some((text) => this.surroundings.namesMissingFile(item, text, created));
      if (namesMissing) return `it names a file that ${this.sides.destinationName} lacks`;
      return foreignPart(arrival, this.sides, { isVersion: since.version !== undefined });
    };
    const outcomes = new Map(
      examined.map((one) => {
        const answers = one.questions.map((question) => this.answer(question, item));
        return [one.change, outcomesOf(one, answers, inspect)];
      }),
    );
    keepHalvesTogether(
      examined.flatMap((one) => {
        const [outcome] = one.divided ? [] : (outcomes.get(one.change) ?? []);
        return outcome ? [{ ...one, outcome }] : [];
      }),
    );
    const barrier = plan.destination ? undefined : this.barrierToNewFile(item);
    const isNews = plan.source ? !then.source && !then.destination : then.source !== undefined;
    const whole = plan.source && plan.destination ? outcomes : allOrNone(outcomes, plan, barrier);
    return { file, plan, outcomes: whole, mayComeOrGo: isNews && !barrier, warnings: [] };
  }

  private barrierToNewFile(item: Case): Outcome | undefined {
    if (this.surroundings.isNewComponent(item)) return { kept: 'new-component' };
    if (this.surroundings.losesOwnValues(item)) {
      return {
        kept: 'own',
        note: `${this.sides.sourceName} renamed it, and ${item.renames?.path} has changes of its own`,
      };
    }
    if (this.surroundings.isInSourcesOwnFolder(item)) return { kept: 'own' };
    const name = item.file.name.split('/').at(-1) ?? '';
    const note = foreignPart({ texts: [name], untransformed: '', replaced: '' }, this.sides);
    return note === undefined ? undefined : { kept: 'needs-value', note };
  }

  private answer(question: Question, item: Case): Answer {
    // History knows a renamed file as one that the destination has always lacked.
    if (item.renames) return { question, kept: undefined, provenance: undefined };
    const result = this.traces.get(question.subject);
    if (!result) return { question, kept: whyKept(question.since, undefined), provenance: undefined };
    const { trace, provenance } = result;
    const isCutShort = provenance.truncated && !this.passedBaseline(result);
    const since = isCutShort ? question.since : sinceBothExisted(question.since, result, item);
    const origin = isCutShort ? 'untraced' : provenance.origin;
    const kept = provenance.revert
      ? keptByRevert(provenance)
      : whyKept(since, { origin, leftOut: question.adds && trace.wasLeftOut });
    return {
      question: { ...question, since },
      kept,
      provenance: kept === 'standing' ? undefined : { ...provenance, truncated: kept === 'untraced' },
    };
  }

  /** Sides that have not agreed from before the baseline up to the limit of history count as never having agreed. */
  private passedBaseline({ end }: TraceResult): boolean {
    return end !== undefined && !end.isShallow && end.time <= this.context.baseline.time;
  }
}

/** Two files that are younger than the baseline came with differences of their own, which stand as those at a baseline do. */
function sinceBothExisted(since: Since, { trace }: TraceResult, { plan, then }: Case): Since {
  const isYounger = plan.source && plan.destination && !(then?.source && then.destination);
  const { oldest, newest } = trace;
  return isYounger && !trace.agreed && oldest && newest
    ? { ...since, ...movementOf(trace.tracker, oldest, newest) }
    : since;
}

/** A file that comes or goes does so with all its documents, or not at all. */
function allOrNone(outcomes: Reviewed['outcomes'], { source }: FilePlan, barrier: Outcome | undefined) {
  const all = [...outcomes.values()].flat();
  const isStanding = all.every(({ kept }) => kept === 'standing' || kept === 'hotfix');
  const holder = (isStanding ? undefined : barrier) ?? (source ? all.find(({ kept }) => kept) : undefined);
  const held = (outcome: Outcome): Outcome =>
    holder && (holder === barrier || !outcome.kept) ? { ...outcome, kept: holder.kept, note: holder.note } : outcome;
  return new Map([...outcomes].map(([change, some]) => [change, some.map(held)]));
}

function unreadable({ file, plan }: Case): Reviewed {
  const kept: KeptReason = 'untraced';
  const message =
    'This file or its source cannot be read at the baseline, so nothing in it travels. Move the baseline past the commit that mended it.';
  const outcomes = new Map(
    plan.changes.flatMap((change) => (change.kept ? [] : [[change, [{ kept }]] as [Change, Outcome[]]])),
  );
  return {
    file,
    plan,
    outcomes,
    mayComeOrGo: false,
    warnings: [{ code: 'baseline-file-broken', file: file.path, message }],
  };
}
