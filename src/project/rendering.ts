import { posix } from 'node:path';
import type { ConfiguredPair } from '../config/load.ts';
import type { Change } from '../delta/change.ts';
import { findDocument, resourceName } from '../delta/match/documents.ts';
import { outputOf } from '../delta/output.ts';
import { rootOf, sideMatcher } from '../delta/pairing.ts';
import { planFile, type FilePlan } from '../delta/plan.ts';
import type { Content } from '../formats/content.ts';
import type { Slot } from '../formats/tree.ts';
import { judgeDocuments, type Violation } from '../gate/stop-rules.ts';
import { consequenceOf } from '../manifests/alerts.ts';
import type { RandomValue } from '../manifests/random.ts';
import { asContent } from '../manifests/resources.ts';
import { valuesFiles, type Render, type Target } from '../manifests/target.ts';
import { isStamp } from '../meaning/kubernetes/resources.ts';
import { keysOf } from '../paths/path.ts';
import { Cursor } from '../paths/cursor.ts';
import type { CompareRule, FileRules } from '../paths/rules.ts';
import type { Side } from '../paths/side.ts';
import type { ReportBuilder } from '../report/builder.ts';
import type { Row } from '../report/model.ts';
import type { FileName } from '../report/rows.ts';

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
  // A deployer's place need not lie on either side, so only the rules for every file apply to it.
  if (target.deployer || pair.isAlone) return posix.basename(target.side);
  const own =
    valuesFiles(target.helm?.values ?? []).findLast(sideMatcher(pair[side])) ??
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
export function describeResourceChange(row: Row, change: Change, { wanted, rules }: FilePlan): Row {
  const after = change.scope.parent ? findDocument(change.root, wanted, rules, { wholeFiles: false }) : change.to;
  const isRoutine = isStamp(keysOf(change.scope.path));
  return { ...row, line: undefined, sourceAt: undefined, isRoutine, ...consequenceOf(change, after) };
}

/** Like `Promise.all`, but leaves no tool running when one fails. */
export async function allSettled<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** Adds a plan over rendered output to a report, with each row as `describe` revises it. */
export function recordRendered(
  builder: ReportBuilder,
  pair: Parameters<ReportBuilder['pair']>[0],
  file: FileName,
  plan: FilePlan,
  describe: (row: Row, change: Change, plan: FilePlan) => Row,
): void {
  builder.learn(plan);
  const report = builder.planned(file, plan, outputOf(plan, file.path));
  const rows = report.rows.map((row, at) => describe(row, plan.changes[at]!, plan));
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
