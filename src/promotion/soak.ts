import { isTakenBack } from '../carry/waiting/steering.ts';
import type { GitHistory } from '../history/log.ts';
import { MAX_COMMITS, stretchesOf } from '../history/trace.ts';
import { REST } from '../report/markdown/boxes.ts';
import { choicesIn, partsOfId } from './choices.ts';
import { succeeded, type FilePlanner, type PairPlanner } from './planner.ts';

/** After this many rollbacks within one soak, nothing is taken to have soaked. */
export const MOST_STEPS_BACK = 10;

/**
 * Plans from the source as it stood at a cutoff, so that the destination gets a state that the source really ran.
 * @returns undefined if the source has not changed since the cutoff
 */
export function soakedPlanner(planner: PairPlanner, cutoff: number): FilePlanner | undefined {
  let position = positionAt(planner.history, cutoff);
  for (let step = 0; position !== undefined && step < MOST_STEPS_BACK; step++) {
    const older = olderPlan(planner, position);
    if (!older) break;
    if (older.isNow) return undefined;
    if (older.withdrawn.size === 0) return older.plan;
    position = Math.max(...older.withdrawn.values()) + 1;
  }
  return () => [];
}

/** A plan from an older state of the source. Undefined if there was no source then. */
export function olderPlan(planner: PairPlanner, position: number, components?: Set<string>): OlderPlan | undefined {
  const rewound = planner.rewoundTo(position, components);
  if (!rewound) return undefined;
  if (rewound.isNow) {
    return { plan: (wishes) => planner.planNow(wishes, components), isNow: true, withdrawn: new Map() };
  }
  const { today, history } = planner;
  const results = rewound.plan({ today });
  const withdrawn = new Map<string, number>();
  for (const { file, review } of succeeded(results)) {
    const { component = '' } = file;
    for (const commit of review.parts.flatMap(({ hold }) => hold?.takenBack ?? [])) {
      withdrawn.set(component, Math.max(withdrawn.get(component) ?? position, history.log.positionOf(commit.id)));
    }
  }
  return { plan: (wishes) => (wishes ? rewound.plan({ ...wishes, today }) : results), isNow: false, withdrawn };
}

export interface OlderPlan {
  plan: FilePlanner;
  isNow: boolean;
  /**
   * A release that the source has rolled back must not go out, in whole or in part.
   * For each component that had one then, this is the position of its commit.
   */
  withdrawn: Map<string, number>;
}

/**
 * Whether the source has rolled back one of the changes that an earlier run proposed.
 * @param from the source's commit that they were planned from
 */
export function hasTakenBack(planner: PairPlanner, from: string, ids: Set<string>, components?: Set<string>): boolean {
  const position = planner.history.log.find(from, MAX_COMMITS);
  const rewound = position === undefined ? undefined : planner.rewoundTo(position, components);
  if (!rewound || rewound.isNow) return !rewound;
  const values = new Set([...ids].map((id) => partsOfId(id).value));
  // A body that is too long for boxes names no change, so all of them count.
  const wasProposed = (id: string) => ids.has(REST) || values.has(partsOfId(id).value);
  return succeeded(rewound.plan())
    .flatMap(({ review }) => choicesIn(review))
    .filter(({ id }) => wasProposed(id))
    .some(({ file, parts }) => parts.some((part) => isTakenBack(part, planner.today.get(file.path) ?? [])));
}

/** The position in the log of the last commit that was made by a time. */
export function positionAt(history: GitHistory, time: number): number | undefined {
  const { log } = history;
  let position = 0;
  for (const depth of stretchesOf({ ...history, since: time })) {
    const end = log.endBy(depth) ?? depth;
    for (; position <= end; position++) if ((log.at(position)?.time ?? Infinity) <= time) return position;
  }
  return undefined;
}
