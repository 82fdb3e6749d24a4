import { posix } from 'node:path';
import type { ConfiguredPair } from '../config/load.ts';
import type { Change } from '../delta/change.ts';
import { readContent, type Content } from '../delta/content.ts';
import { Cursor } from '../delta/cursor.ts';
import { resourceName } from '../delta/documents.ts';
import { outputOf } from '../delta/output.ts';
import { rootOf, sideMatcher } from '../delta/pairing.ts';
import { planFile, type FilePlan } from '../delta/plan.ts';
import type { CompareRule, FileRules } from '../delta/rules.ts';
import { asError, errorsIn, FileError, throwIfAny, ToolError } from '../errors/errors.ts';
import { judgeDocuments, type Violation } from '../gate/stop-rules.ts';
import type { RandomValue } from '../manifests/random.ts';
import { asContent, hookOf, isImmutable } from '../manifests/resources.ts';
import type { Render, Side, Target } from '../manifests/target.ts';
import type { ReportBuilder } from '../report/builder.ts';
import type { Row } from '../report/model.ts';
import type { FileName } from '../report/rows.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { Slot } from '../yaml/tree.ts';

export interface ResourcePlanInput {
  /** The environment's folder or file. */
  path: string;
  /** Undefined stands for no resources, here and in `to`. */
  from: Content | undefined;
  to: Content | undefined;
  rules: FileRules;
  render: Render;
  /** Values to leave out of the comparison. */
  random?: RandomValue[];
}

/** The file name that the config's globs match for a render: that of the side's own values file or kustomization. */
export function renderFileName(pair: ConfiguredPair, target: Target, side: Side): string {
  const own =
    target.helm?.values.findLast(sideMatcher(pair[side])) ??
    posix.join(target.side, target.helm ? 'values.yaml' : 'kustomization.yaml');
  return posix.relative(rootOf(pair[side], own === target.side), own);
}

/** Plans one set of rendered resources towards another. Every resource that comes or goes counts, whatever `prune` says. */
export function planResources({ path, from, to, rules, render, random = [] }: ResourcePlanInput): FilePlan {
  const resourceRules = ({ value }: Slot): FileRules => {
    const name = resourceName(value) ?? '';
    const own = render.rulesFor(name);
    const skipped = random
      .filter(({ resource }) => resource === name)
      .map((value): CompareRule => ({ kind: 'skip', path: value.path }));
    const lists = rules.compare
      .rules()
      .filter(({ kind }) => kind === 'keys' || kind === 'ordered' || kind === 'unordered');
    return { ...own, compare: Cursor.start([...own.compare.rules(), ...lists, ...skipped]) };
  };
  const nothing = asContent(path, []);
  const shared = { ...rules, fixed: [], format: undefined, compare: Cursor.start<CompareRule>([]) };
  return planFile({ source: to ?? nothing, destination: from ?? nothing, rules: shared, prune: true, resourceRules });
}

/** Adds what a change means for a cluster, and drops the row's line, because rendered text is in no file. */
export function describeResourceChange(row: Row, change: Change): Row {
  const hook = hookOf(change.root);
  const alert = hook ? undefined : alertFor(row, change);
  return { ...row, line: undefined, sourceAt: undefined, alert, note: hook && `Helm hook: ${hook}` };
}

function alertFor({ path, document }: Row, { from, to }: Change): string | undefined {
  if (path === '$' && from && !to) return 'the resource is deleted';
  return isImmutable(document ?? '', path) ? 'this field cannot be changed in place' : undefined;
}

/** Lets the masker see the values that go in, since a template or an error can put them anywhere. */
export function learnInputs(builder: ReportBuilder, snapshot: Snapshot, target: Target, rules: FileRules): void {
  if (!target.helm) return;
  const { values, remote, chart, set, setString } = target.helm;
  for (const path of [...values, ...(remote ? [] : [posix.join(chart, 'values.yaml')])]) {
    try {
      if (snapshot.kind(path) === 'file') {
        builder.masker.learnContent(readContent(path, snapshot.read(path)), rules.masks);
      }
    } catch (error) {
      // Helm will refuse the file too, and say why.
      if (!(error instanceof FileError)) throw error;
    }
  }
  builder.masker.learnContent(
    readContent('set.json', Buffer.from(JSON.stringify({ ...set, ...setString }))),
    rules.masks,
  );
}

/** Runs a render. If a tool or a file is at fault, the error names the environment and has its secrets masked. */
export async function runRender<T>(builder: ReportBuilder, target: Target, render: () => Promise<T>): Promise<T> {
  try {
    return await render();
  } catch (error) {
    const isBadInput =
      error instanceof FileError ||
      (error instanceof ToolError && (error.code === 'tool-failed' || error.code === 'needs-network'));
    if (!isBadInput) throw error;
    throw new ToolError('render-failed', `${target.side} cannot be rendered: ${builder.scrubMessage(error.message)}`);
  }
}

export function isRenderFailure(error: unknown): boolean {
  return error instanceof ToolError && error.code === 'render-failed';
}

/**
 * Like `Promise.all`, but leaves no render running when one fails, and raises all failed renders together.
 * Any other error, such as a missing tool, is raised alone.
 */
export async function allRenders<T extends Promise<unknown>[] | []>(renders: T) {
  const results = await Promise.allSettled<unknown>(renders);
  const errors = results.flatMap((result) => (result.status === 'rejected' ? errorsIn(asError(result.reason)) : []));
  const other = errors.find((error) => !isRenderFailure(error));
  if (other) throw other;
  throwIfAny(errors);
  return Promise.all(renders);
}

/** Adds a plan over rendered output to a report, with each row as `describe` revises it. */
export function recordRendered(
  builder: ReportBuilder,
  pair: Parameters<ReportBuilder['pair']>[0],
  file: FileName,
  plan: FilePlan,
  describe: (row: Row, change: Change) => Row,
): void {
  builder.learn(plan);
  const report = builder.planned(file, plan, outputOf(plan, file.path));
  const rows = report.rows.map((row, at) => describe(row, plan.changes[at]!));
  if (report.action === 'none' && rows.length === 0) builder.pair(pair).unchanged.push(file.name);
  else builder.pair(pair).files.push({ ...report, rows });
}

export function recordNotes(builder: ReportBuilder, notes: string[]): void {
  builder.warnings.push(...notes.map((message) => ({ code: 'render-note' as const, message, note: true })));
}

/** Reports what the stop rules make of `after` replacing a plan's destination, and returns the violations. */
export function judgeRendered(
  builder: ReportBuilder,
  pair: ConfiguredPair,
  file: FileName,
  { destination, rules, resourceRules }: FilePlan,
  after: Slot[],
): Violation[] {
  const { violations, warnings } = judgeDocuments(file.path, destination?.documents ?? [], after, rules, resourceRules);
  for (const violation of violations) {
    builder.pair(pair).violations.push({ ...builder.violation(file, violation), line: undefined });
  }
  for (const warning of warnings) builder.warnings.push({ ...warning, line: undefined });
  return violations;
}
