import { posix } from 'node:path';
import type { PlannedFile } from '../carry/baseline/files.ts';
import { replan, type Reviewed } from '../carry/baseline/replan.ts';
import { inBatches } from '../carry/batches.ts';
import type { Only } from '../carry/only.ts';
import type { ConfiguredPair } from '../config/load.ts';
import { outputOf } from '../delta/output.ts';
import { rootOf, type FilePair } from '../delta/pairing.ts';
import { planFile, type FilePlan } from '../delta/plan.ts';
import { AccessError, asError } from '../errors/errors.ts';
import type { Content } from '../formats/content.ts';
import { judgeFile } from '../gate/stop-rules.ts';
import type { GitHistory } from '../history/log.ts';
import { MAX_COMMITS } from '../history/trace.ts';
import { MAX_VERSIONS } from '../history/walk.ts';
import type { ReportBuilder } from '../report/builder.ts';
import { plural } from '../report/text.ts';
import { isOutside, type Snapshot } from '../snapshot/snapshot.ts';
import type { FileWrite } from '../snapshot/write.ts';
import type { Baselines } from './baselines.ts';
import { preloaded, readSides } from './files.ts';
import { Kustomizations } from './kustomizations.ts';
import { reviewerFor } from './reviewing.ts';
import { withSecretMasks } from './secret-files.ts';

export interface PlanOptions {
  mode?: 'new' | 'modified' | 'deleted' | 'all';
  /** Apply `outputFormat`: to every file, only to those that change anyway, or not at all. */
  format?: 'all' | 'changed' | 'none';
  /** Find where each difference came from, and keep hotfixes. */
  history?: GitHistory;
  /** Carry only what the source has changed since a pair's baseline. Without this, every pair is a mirror. */
  baselines?: Baselines;
  /** Take exactly these differences, whatever history and the baseline say. */
  only?: Only;
  /** Sees each file's review last, and may keep more back. It needs `history`, a baseline or `only`. */
  steer?: (reviewed: Reviewed) => void;
}

export interface Planned {
  file: FilePair;
  plan: FilePlan;
  output: Content | undefined;
}

export type PlanResult = Planned | { file: FilePair; error: Error };

const ACTIONS = { new: 'add', modified: 'change', deleted: 'delete' };

/** Plans a pair's files one at a time. A file that cannot be planned yields its error. */
export function* planFiles(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  files: FilePair[],
  options: PlanOptions,
): Generator<PlanResult> {
  const { format = 'all', mode = 'all', only } = options;
  const planner = (reviewed: Reviewed) => {
    const plan = replan(reviewed);
    return matchesMode(plan, mode) ? plan : undefined;
  };
  const kustomizations = new Kustomizations(snapshot, files, planner);
  const attempt = (file: FilePair, makePlan: () => FilePlan | undefined) => {
    try {
      const plan = makePlan();
      if (!plan) return [];
      const formats = plan.action === 'none' ? format === 'all' && mode === 'all' && !only : format !== 'none';
      return [{ file, plan, output: outputOf(plan, file.path, { format: formats }) }];
    } catch (error) {
      return [{ file, error: asError(error) }];
    }
  };
  const unlessDeferred = (reviewed: Reviewed, plan: FilePlan) =>
    matchesMode(plan, mode) && !kustomizations.defers(reviewed, plan) ? plan : undefined;
  const planOf = (file: FilePair): FilePlan => {
    const rules = withSecretMasks(pair.rulesFor(file.name), file, snapshot);
    return planFile({ ...readSides(snapshot, file, rules), rules, prune: pair.prune, unguarded: !!review });
  };
  const chosen = only?.files(files) ?? files;
  const review = reviewerFor(snapshot, pair, options, { files: chosen, plan: (file) => ifDiffering(file, planOf) });
  for (const batch of review ? inBatches(chosen) : [chosen]) {
    const differing: PlannedFile[] = [];
    for (const file of preloaded(batch, [snapshot, (item) => item])) {
      yield* attempt(file, () => {
        const plan = planOf(file);
        if (!review || !differs(plan)) {
          return unlessDeferred({ file, plan, outcomes: new Map(), mayComeOrGo: true, warnings: [] }, plan);
        }
        differing.push({ file, plan });
        return undefined;
      });
    }
    for (const reviewed of review?.(differing) ?? []) {
      yield* attempt(reviewed.file, () => {
        options.steer?.(reviewed);
        return unlessDeferred(reviewed, replan(reviewed));
      });
    }
  }
  for (const reviewed of kustomizations.settle()) yield* attempt(reviewed.file, () => planner(reviewed));
}

function differs({ changes, action }: FilePlan): boolean {
  return changes.length > 0 || action === 'add' || action === 'delete';
}

function ifDiffering(file: FilePair, planOf: (file: FilePair) => FilePlan): PlannedFile[] {
  try {
    const plan = planOf(file);
    return differs(plan) ? [{ file, plan }] : [];
  } catch {
    // The error is reported when the file's own turn comes.
    return [];
  }
}

export function matchesMode({ action }: FilePlan, mode: PlanOptions['mode'] = 'all'): boolean {
  return mode === 'all' || action === ACTIONS[mode] || !Object.values(ACTIONS).includes(action);
}

/** Adds one planned file to a report, with the stop rules' judgement of it. */
export function record(builder: ReportBuilder, pair: ConfiguredPair, { file, plan, output }: Planned): void {
  const report = builder.pair(pair);
  builder.learn(plan);
  for (const warning of plan.warnings) builder.warnings.push(warning);
  if (plan.action === 'none' && plan.changes.length === 0 && output === plan.destination) {
    if (output) report.unchanged.push(file.name);
    return;
  }
  report.files.push(builder.planned({ path: file.path, name: file.name, sourcePath: file.sourcePath }, plan, output));
  if (output === plan.destination || plan.action === 'none') return;
  const { violations, warnings } = judgeFile(file.path, plan.destination, output, plan.rules);
  for (const violation of violations) report.violations.push(builder.violation(file, violation));
  for (const warning of warnings) builder.warnings.push(warning);
}

export function warnOfShortHistory(builder: ReportBuilder, count: number): void {
  if (count === 0) return;
  const remedy = `It is read back ${plural(MAX_COMMITS, 'commit')} and ${MAX_VERSIONS} versions at most, and a shallow clone needs \`git fetch --unshallow\`.`;
  builder.warnings.push({
    code: 'history-ran-out',
    message: `History ran out before ${plural(count, 'difference')} could be traced, so a hotfix there would go unnoticed. ${remedy}`,
  });
}

/** What must be written for a planned file, if anything. Links are followed, but never out of the destination. */
export function writeFor(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  { file, plan, output }: Planned,
): FileWrite | undefined {
  if (output === plan.destination) return undefined;
  const root = snapshot.realPath(
    rootOf(pair.destination, !pair.destination.includes('*') && file.path === pair.destination),
  );
  const path = output
    ? snapshot.realPath(file.path)
    : posix.join(snapshot.realPath(posix.dirname(file.path)), posix.basename(file.path));
  const isSource = file.sourcePath !== undefined && path === snapshot.realPath(file.sourcePath);
  if (isOutside(posix.relative(root, path)) || isSource) {
    throw new AccessError(
      'bad-link',
      `a symbolic link leads out of the destination, to ${path}. Replace it with a file, or add it to \`exclude\`.`,
      { file: file.path },
    );
  }
  const executable = snapshot.isExecutable(file.exists ? file.path : file.sourcePath!);
  return { path, before: plan.destination?.bytes, after: output?.bytes, executable };
}

/** Two pairs, or two links, may lead to one file only if they agree on it. */
export function distinctWrites(writes: FileWrite[]): FileWrite[] {
  const byPath = new Map<string, FileWrite>();
  for (const write of writes) {
    const other = byPath.get(write.path);
    if (other && !(other.after && write.after ? other.after.equals(write.after) : other.after === write.after)) {
      throw new AccessError(
        'write-conflict',
        `${write.path} would be written in two different ways. Run one pair at a time with --pair, or exclude the file from one.`,
      );
    }
    byPath.set(write.path, write);
  }
  return [...byPath.values()];
}
