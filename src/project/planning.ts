import { posix } from 'node:path';
import type { ConfiguredPair } from '../config/load.ts';
import type { Change, Provenance } from '../delta/change.ts';
import type { Content } from '../delta/content.ts';
import { outputOf } from '../delta/output.ts';
import { expectedSource, rootOf, type FilePair } from '../delta/pairing.ts';
import { formatPath } from '../delta/path.ts';
import { planFile, type FilePlan } from '../delta/plan.ts';
import { AccessError, asError } from '../errors/errors.ts';
import { judgeFile } from '../gate/stop-rules.ts';
import type { Subject } from '../history/origin.ts';
import { MAX_COMMITS, traceOrigins, type GitHistory } from '../history/trace.ts';
import { MAX_VERSIONS, type TraceResult } from '../history/walk.ts';
import type { ReportBuilder } from '../report/builder.ts';
import { plural } from '../report/text.ts';
import { isOutside, type Snapshot } from '../snapshot/snapshot.ts';
import type { FileWrite } from '../snapshot/write.ts';
import { preloaded, readSides } from './files.ts';

export interface PlanOptions {
  mode?: 'new' | 'modified' | 'deleted' | 'all';
  /** Apply `outputFormat`: to every file, only to those that change anyway, or not at all. */
  format?: 'all' | 'changed' | 'none';
  /** Find where each difference came from, and keep hotfixes. */
  history?: GitHistory;
  /** Leave changes that the source made after this time, in seconds. */
  soakedBy?: number;
}

export interface Planned {
  file: FilePair;
  plan: FilePlan;
  output: Content | undefined;
}

const ACTIONS = { new: 'add', modified: 'change', deleted: 'delete' };

/** Plans a pair's files one at a time. A file that cannot be planned yields its error. */
export function* planFiles(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  files: FilePair[],
  options: PlanOptions,
): Generator<Planned | { file: FilePair; error: Error }> {
  const { history, format = 'all', mode = 'all' } = options;
  const attempt = (file: FilePair, makePlan: () => FilePlan | undefined) => {
    try {
      const plan = makePlan();
      if (!plan || !matchesMode(plan, mode)) return [];
      const formats = plan.action === 'none' ? format === 'all' && mode === 'all' : format !== 'none';
      return [{ file, plan, output: outputOf(plan, file.path, { format: formats }) }];
    } catch (error) {
      return [{ file, error: asError(error) }];
    }
  };
  const differing: { file: FilePair; plan: FilePlan }[] = [];
  for (const file of preloaded(files, [snapshot, (item) => item])) {
    yield* attempt(file, () => {
      const rules = pair.rulesFor(file.name);
      const plan = planFile({ ...readSides(snapshot, file, rules), rules, prune: pair.prune });
      if (!history || plan.changes.length === 0) return plan;
      differing.push({ file, plan });
      return undefined;
    });
  }
  if (!history) return;
  const provenances = traceChanges(history, pair, differing);
  for (const { file, plan } of differing) {
    const origins = new Map(plan.changes.map((change) => [changeKey(change), provenances.get(change)?.provenance]));
    yield* attempt(file, () =>
      planFile({ ...plan, review: (change) => review(change, origins.get(changeKey(change)), options) }),
    );
  }
}

export function matchesMode({ action }: FilePlan, mode: PlanOptions['mode'] = 'all'): boolean {
  return mode === 'all' || action === ACTIONS[mode] || !Object.values(ACTIONS).includes(action);
}

/** Finds where each change of these plans came from. */
export function traceChanges(
  history: GitHistory,
  pair: ConfiguredPair,
  plans: { file: FilePair; plan: FilePlan }[],
): Map<Change, TraceResult | undefined> {
  const subjects = new Map<Change, Subject>();
  const requests = plans.map(({ file, plan }) => {
    for (const change of plan.changes) {
      subjects.set(change, { scope: change.scope, root: change.root, aspect: aspectOf(change) });
    }
    return {
      plan,
      path: file.path,
      sourcePath: expectedSource(pair, file),
      subjects: plan.changes.flatMap((change) => subjects.get(change) ?? []),
    };
  });
  const traces = traceOrigins(history, requests);
  return new Map([...subjects].map(([change, subject]) => [change, traces.get(subject)]));
}

function aspectOf({ scope, reorder, from, to }: Change): Subject['aspect'] {
  if (reorder) return 'order';
  return scope.parent || (from && to) ? 'value' : 'presence';
}

function changeKey({ scope, reorder, from }: Change): string {
  return JSON.stringify([scope.document, formatPath(scope.path), reorder, !from]);
}

function review(change: Change, provenance: Provenance | undefined, { soakedBy }: PlanOptions): void {
  change.provenance = provenance;
  if (change.kept) return;
  if (provenance?.origin === 'destination') change.kept = 'hotfix';
  else if (soakedBy !== undefined && (provenance?.source?.time ?? Infinity) > soakedBy) change.kept = 'soaking';
}

/** Adds one planned file to a report, with the stop rules' judgement of it. */
export function record(builder: ReportBuilder, pair: ConfiguredPair, { file, plan, output }: Planned): void {
  const report = builder.pair(pair);
  builder.learn(plan);
  for (const warning of plan.warnings) builder.warnings.push(warning);
  if (plan.action === 'none' && plan.changes.length === 0 && output === plan.destination) {
    return void report.unchanged.push(file.name);
  }
  report.files.push(builder.planned({ path: file.path, name: file.name, sourcePath: file.sourcePath }, plan, output));
  if (output === plan.destination || plan.action === 'none') return;
  const { violations, warnings } = judgeFile(file.path, plan.destination, output, plan.rules);
  for (const violation of violations) report.violations.push(builder.violation(file, violation));
  for (const warning of warnings) builder.warnings.push(warning);
}

export function warnOfShortHistory(builder: ReportBuilder, count: number): void {
  const remedy = `It is read back ${MAX_COMMITS.toLocaleString('en')} commits and ${MAX_VERSIONS} versions at most, and a shallow clone needs \`git fetch --unshallow\`.`;
  if (count > 0) {
    builder.warnings.push({
      code: 'history-ran-out',
      message: `History ran out before ${plural(count, 'difference')} could be traced, so a hotfix there would go unnoticed. ${remedy}`,
    });
  }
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
