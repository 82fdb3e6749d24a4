import { subjectOfPart } from '../carry/baseline/past.ts';
import type { ConfiguredPair } from '../config/load.ts';
import { componentOf, expectedSource } from '../delta/pairing.ts';
import { OLD_SECONDS } from '../history/revert-search.ts';
import { traceOrigins } from '../history/trace.ts';
import { collect } from '../lists/collect.ts';
import { stablePath } from '../paths/scope.ts';
import type { HealthWait } from '../report/markdown/waits.ts';
import { commitOf, componentsOf, type Choice } from './choices.ts';
import type { HealthRecord } from './health/record.ts';
import type { Promotion, Stalled } from './plan.ts';
import { succeeded, type PairPlanner } from './planner.ts';

/** Each pair's promotions by its name, or why it could not be planned. */
export type PromotionsByPair = Map<string, (Promotion | Stalled)[] | Error>;

/** How the pairs that a promotion comes after stand. */
export interface Wave {
  /** Those that still have something to carry, or are not healthy. */
  awaited: string[];
  waits: HealthWait[];
  /** One of them went without a change that this one carries, which therefore was not tried there. */
  skipped: boolean;
}

export const NO_WAVE: Wave = { awaited: [], waits: [], skipped: false };

type Placed = Promotion['left'][number];

export async function waveOf(promotion: Promotion, plans: PromotionsByPair, health: HealthRecord): Promise<Wave> {
  const wave: Wave = { awaited: [], waits: [], skipped: false };
  for (const name of promotion.isBackport ? [] : promotion.pair.promote.after) {
    const planned = plans.get(name) ?? [];
    const related =
      planned instanceof Error ? [] : planned.filter((other) => !other.isBackport && isSameService(promotion, other));
    const earlier = related.filter((other) => 'writes' in other);
    if (
      planned instanceof Error ||
      earlier.length < related.length ||
      earlier.some((other) => isUnderWay(other, promotion))
    ) {
      wave.awaited.push(name);
      continue;
    }
    const planner = earlier[0]?.planner;
    if (!planner) continue;
    const waits = await waitsNow(planner, promotion, health);
    if (waits.length > 0) wave.awaited.push(name);
    wave.waits.push(...waits);
    const isAt = (places: Placed[]) => (choice: Choice) => places.some((place) => isSamePlace(place, choice));
    const superseded = promotion.carried.filter(isAt([promotion, ...earlier].flatMap(({ soaking }) => soaking)));
    wave.skipped ||=
      promotion.carried.some(isAt(earlier.flatMap(({ left }) => left))) || !(await hasRun(planner, superseded, health));
  }
  return wave;
}

/** With a pull request for each component on both sides, one service does not wait for another. */
function isSameService(...both: [Promotion, Promotion | Stalled]): boolean {
  const [a, b] = both.map(({ pair, component }) => component && componentOf(pair, component.split('/')));
  return !a || !b || a === b;
}

function isUnderWay({ writes, soaking, pair }: Promotion, later: Promotion): boolean {
  const isAhead = (choice: Choice) =>
    soaking.some((held) => isSamePlace(held, choice) && commitOf(held)?.id === commitOf(choice)?.id);
  return writes.length > 0 || (soaking.length > 0 && soakOf(pair) > soakOf(later.pair)) || later.carried.some(isAhead);
}

function soakOf({ promote }: ConfiguredPair): number {
  return promote.soakSeconds ?? 0;
}

function isSamePlace(a: Placed, b: Placed): boolean {
  if (a.file.sourcePath !== b.file.sourcePath) return false;
  const [ours, theirs] = [stablePath(a.change.scope), stablePath(b.change.scope)];
  return ours.startsWith(theirs) || theirs.startsWith(ours);
}

/** What the earlier wave's destination lacks as it is now, in the components that these changes went to. */
async function waitsNow(earlier: PairPlanner, { carried }: Promotion, health: HealthRecord): Promise<HealthWait[]> {
  const waits = [];
  for (const component of componentsThere(earlier, carried)) {
    const chart = health.chartOf(earlier, 'destination', component);
    const state = chart?.states[0];
    if (chart && state) waits.push(...chart.waitsOf(state, await chart.diagnosisOf(state)));
  }
  return waits;
}

/** A file that the earlier wave's source lacks, or that its destination does not have, says nothing about its health. */
function componentsThere(earlier: PairPlanner, choices: Choice[]): Set<string> {
  const sources = new Set(choices.map(({ file }) => file.sourcePath));
  const files = earlier.now.map(({ file }) => file).filter(({ exists }) => exists);
  const shared = files.filter(({ sourcePath }) => sourcePath !== undefined && sources.has(sourcePath));
  if (shared.length > 0) return new Set(shared.map(({ component = '' }) => component));
  // Where the waves have no source in common, a component is known by its name, if both have names.
  const names = componentsOf(choices);
  const all = files.map(({ component = '' }) => component);
  return new Set(all.filter((component) => component === '' || names.has('') || names.has(component)));
}

/**
 * The source has moved on from these changes, and an earlier wave may have too, so that today's plan says nothing
 * of them. Only history shows whether that wave ran each, was healthy with it, and did not roll it back.
 */
async function hasRun(earlier: PairPlanner, superseded: Choice[], health: HealthRecord): Promise<boolean> {
  const { log } = earlier.history;
  for (const choices of collect(superseded, (choice) => commitOf(choice)?.id ?? '')) {
    const commit = commitOf(choices[0]);
    const rewound = commit && earlier.rewoundTo(log.positionOf(commit.id), componentsThere(earlier, choices));
    const results = rewound?.plan() ?? [];
    if (!commit || !rewound || results.some((result) => 'error' in result)) return false;
    const since = commit.time - OLD_SECONDS;
    const requests = succeeded(results).map(({ file, plan, review }) => ({
      component: file.component ?? '',
      plan,
      path: file.path,
      sourcePath: expectedSource(earlier.pair, file),
      subjects: review.parts
        .filter(
          ({ change, hold }) =>
            hold?.kept !== 'standing' && choices.some((choice) => isSamePlace({ file, change }, choice)),
        )
        .map((part) => ({ ...subjectOfPart(part), since, isAnswered: () => false })),
    }));
    const traces = traceOrigins({ ...rewound.history, since }, requests);
    for (const { component, subjects } of requests) {
      for (const subject of subjects) {
        const end = traces.get(subject)?.trace.movedOnAt;
        if (!end || !(await wasHealthy(earlier, component, log.positionOf(end.id) + 1, health))) return false;
      }
    }
  }
  return true;
}

async function wasHealthy(
  earlier: PairPlanner,
  component: string,
  position: number,
  health: HealthRecord,
): Promise<boolean> {
  const chart = health.chartOf(earlier, 'destination', component);
  if (!chart) return true;
  const state = chart.states.find(({ newest, oldest }) => newest <= position && position <= oldest);
  return state !== undefined && (await chart.diagnosisOf(state)).healthySince !== undefined;
}
