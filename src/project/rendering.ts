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
import { FileError, ToolError } from '../errors/errors.ts';
import { judgeDocuments, type Violation } from '../gate/stop-rules.ts';
import type { RandomValue } from '../manifests/random.ts';
import { asContent, hookOf, isImmutable } from '../manifests/resources.ts';
import type { Render, Target } from '../manifests/target.ts';
import type { FileName, ReportBuilder } from '../report/builder.ts';
import type { Row } from '../report/model.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { Slot } from '../yaml/tree.ts';

/** A pair's file rules reach rendered output through the side's own values file or kustomization. */
export function nameOf(pair: ConfiguredPair, target: Target, side: 'source' | 'destination'): string {
  const own =
    target.helm?.values.findLast(sideMatcher(pair[side])) ??
    posix.join(target.side, target.helm ? 'values.yaml' : 'kustomization.yaml');
  return posix.relative(rootOf(pair[side], own === target.side), own);
}

/** Plans one set of rendered resources towards another. Every resource that comes or goes counts, whatever `prune` says. */
export function planResources(
  from: Content | undefined,
  to: Content | undefined,
  rules: FileRules,
  render: Render,
  random: RandomValue[] = [],
): FilePlan {
  const resourceRules = ({ value }: Slot): FileRules => {
    const name = resourceName(value) ?? '';
    const own = render.rulesFor(name);
    const skipped = random
      .filter(({ resource }) => resource === name)
      .map(({ path }): CompareRule => ({ kind: 'skip', path }));
    const lists = rules.compare
      .rules()
      .filter(({ kind }) => kind === 'keys' || kind === 'ordered' || kind === 'unordered');
    return { ...own, compare: Cursor.start([...own.compare.rules(), ...lists, ...skipped]) };
  };
  const nothing = asContent((from ?? to)!.path, []);
  const shared = { ...rules, fixed: [], format: undefined, compare: Cursor.start<CompareRule>([]) };
  return planFile({ source: to ?? nothing, destination: from ?? nothing, rules: shared, prune: true, resourceRules });
}

/** Rendered text stands in no file, so its rows have no line; they say what a cluster would make of them. */
export function describeResourceChange(row: Row, { root, from, to }: Change): Row {
  const hook = hookOf(root);
  const deleted = row.path === '$' && from && !to;
  const alert = hook
    ? undefined
    : deleted
      ? 'the resource is deleted'
      : isImmutable(row.document ?? '', row.path)
        ? 'this field cannot be changed in place'
        : undefined;
  return { ...row, line: undefined, sourceAt: undefined, alert, note: hook && `Helm hook: ${hook}` };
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

/** Waits for every render, so that none is left running, and names the environment in a tool's masked message. */
export async function settleRenders<T>(
  builder: ReportBuilder,
  renders: { target: Target | undefined; work: () => Promise<T> }[],
): Promise<(T | Error | undefined)[]> {
  const results = await Promise.allSettled(renders.map(async ({ target, work }) => (target ? work() : undefined)));
  return results.map((result, at) => {
    if (result.status === 'fulfilled') return result.value;
    const error = result.reason as Error;
    const isRefusal = error instanceof FileError || (error instanceof ToolError && error.code === 'tool-failed');
    if (!isRefusal) throw error;
    return new ToolError(
      'render-failed',
      `${renders[at]!.target!.side} cannot be rendered: ${builder.scrubMessage(error.message)}`,
    );
  });
}

/** Adds a plan over rendered output to a report. Returns its rows, one for each change, for the caller to describe. */
export function recordRendered(
  builder: ReportBuilder,
  pair: Parameters<ReportBuilder['pair']>[0],
  file: FileName,
  plan: FilePlan,
): Row[] {
  builder.learn(plan);
  const report = builder.planned(file, plan, outputOf(plan, file.path));
  if (report.action === 'none' && report.rows.length === 0) builder.pair(pair).unchanged.push(file.name);
  else builder.pair(pair).files.push(report);
  return report.rows;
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
