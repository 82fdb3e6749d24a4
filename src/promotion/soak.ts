import type { Steering } from '../carry/waiting/facts.ts';
import type { ConfiguredPair } from '../config/load.ts';
import { matchSide, sideMatcher } from '../delta/pairing.ts';
import type { GitHistory } from '../history/log.ts';
import { stretchesOf } from '../history/trace.ts';
import { listFiles } from '../project/files.ts';
import { planFiles, type PlanOptions, type PlanResult } from '../project/planning.ts';
import type { Project } from '../project/workspace.ts';
import { OverlaySnapshot } from '../snapshot/overlay.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';
import type { FileWrite } from '../snapshot/write.ts';

/** Plans a pair's files, without what a person has left out and with what they have asked for. */
export type FilePlanner = (wishes?: Steering) => PlanResult[];

/** After this many rollbacks within one soak, nothing is taken to have soaked. */
const MOST_STEPS_BACK = 10;

/**
 * Plans from the source as it stood at a cutoff, so that the destination gets a state that the source really ran.
 * @param now the plan from the source as it is now
 * @returns undefined if the source has not changed since the cutoff
 */
export function soakedPlanner(
  project: Project,
  pair: ConfiguredPair,
  options: PlanOptions & { history: GitHistory },
  { cutoff, now }: { cutoff: number; now: PlanResult[] },
): FilePlanner | undefined {
  const { history } = options;
  const today = new Map(
    now.flatMap((result) => ('plan' in result ? [[result.file.path, result.plan.changes] as const] : [])),
  );
  let position = positionAt(history, cutoff);
  for (let step = 0; step < MOST_STEPS_BACK; step++) {
    const commit = position === undefined ? undefined : history.log.at(position);
    const snapshot = commit && new RevisionSnapshot(project.workspace.git, commit.id);
    if (position === undefined || !snapshot || matchSide(snapshot, pair.source).length === 0) break;
    const writes = rewinding(project, pair, history.tip, snapshot, now);
    if (writes.length === 0) return undefined;

    const then = { ...project, snapshot: new OverlaySnapshot(history.tip, writes) };
    const frozen = { ...history, sourceAt: { position, snapshot } };
    const frozenOptions = { ...options, history: frozen, baselines: options.baselines?.withHistory(frozen) };
    const planner: FilePlanner = (wishes) => [
      ...planFiles(then.snapshot, pair, listFiles(then, pair), {
        ...frozenOptions,
        steering: { ...options.steering, ...wishes, today },
      }),
    ];
    const results = planner();
    const takenBack = results
      .flatMap((result) => ('review' in result ? result.review.parts : []))
      .flatMap(({ hold }) => (hold?.takenBack ? [history.log.positionOf(hold.takenBack.id)] : []));
    if (takenBack.length === 0) return (wishes) => (wishes ? planner(wishes) : results);
    // A release that the source has rolled back must not go out, in whole or in part. So this takes the state before it.
    position = Math.max(position, ...takenBack) + 1;
  }
  return () => [];
}

/** The position in the log of the last commit that was made by a time. */
function positionAt(history: GitHistory, time: number): number | undefined {
  const { log } = history;
  let position = 0;
  for (const depth of stretchesOf({ ...history, since: time })) {
    const end = log.endBy(depth) ?? depth;
    for (; position <= end; position++) if ((log.at(position)?.time ?? Infinity) <= time) return position;
  }
  return undefined;
}

/** The writes that would take the source back, files that it reaches through links included. */
function rewinding(
  { workspace: { git } }: Project,
  pair: ConfiguredPair,
  tip: RevisionSnapshot,
  then: RevisionSnapshot,
  now: PlanResult[],
): FileWrite[] {
  const inSource = sideMatcher(pair.source, pair.destination);
  const linked = new Set(
    now.flatMap((result) => ('plan' in result && result.file.sourcePath ? [tip.realPath(result.file.sourcePath)] : [])),
  );
  const paths = [...git.changedPaths(then.commit, tip.commit)].filter((path) => inSource(path) ?? linked.has(path));
  for (const snapshot of [tip, then]) snapshot.preload(paths);
  // Of a file that holds both sides, only the source's part goes back.
  return paths.map((file) => {
    const path = inSource(file)?.path ?? file;
    const [before, after] = [tip.readIfFile(path), then.readIfFile(path)];
    return { path, before, after, executable: after !== undefined && then.isExecutable(path) };
  });
}
