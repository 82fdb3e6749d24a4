import { throwIfAny } from '../../errors/errors.ts';
import { Blockers, type GateRules } from '../../gate/verdict.ts';
import type { LogOptions } from '../../history/log.ts';
import { historyBehind } from '../../history/trace.ts';
import type { Masker } from '../../mask/masker.ts';
import type { Workspace } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { Report } from '../../report/model.ts';
import { checkPair, type Checking } from './findings.ts';
import type { PlanInputs } from './plans.ts';
import { recordPair } from './record.ts';
import type { Revisions } from './revisions.ts';
import { rulesInForce, rulesOnTrial, type RulesInForce } from './rules-in-force.ts';
import { sharedChanges } from './shared.ts';
import { changesBesideRegions, hiddenChanges } from './touched.ts';

export interface CheckOptions {
  deepen?: LogOptions['deepen'];
  /** False for a fork's content in a privileged run. */
  trusted?: boolean;
  /** A masker that has seen the whole repository already. */
  masker?: Masker;
  /** Milliseconds since 1970, for judging a change as of an earlier time. */
  now?: number;
  /** Use the working tree's config if neither commit has one. The Action never does. */
  triesConfig?: boolean;
}

export interface Verdict {
  report: Report;
  gate: GateRules;
  blockers: Blockers;
}

/** In a repository this small, reading the files that a pull request leaves alone costs next to nothing. */
const SMALL_REPOSITORY = 1000;

/** The gate: what a change does to each pair, and whether that blocks. */
export async function check(workspace: Workspace, revisions: Revisions, options: CheckOptions = {}): Promise<Verdict> {
  const { base, head } = revisions;
  const rules = (options.triesConfig && rulesOnTrial(workspace, base, head)) || rulesInForce(workspace, base, head);
  const { pairs, gate, policy } = rules;
  const builder = new ReportBuilder(options.masker);
  const history = historyBehind(workspace.git, revisions.base, options.deepen);
  const isCheap = !options.masker && revisions.base.size <= SMALL_REPOSITORY;
  const blockers = judgeFiles(rules, { revisions, history, builder, now: options.now }, isCheap ? 'read' : 'skipped');
  if (pairs.some(({ head }) => head.renders.length > 0)) {
    const { checkManifests } = await import('./manifests.ts');
    await checkManifests({ git: workspace.git, revisions, builder, blockers, trusted: options.trusted ?? true }, pairs);
  }
  if (policy?.blocks) for (const { path, before, after } of policy.files) blockers.policy(path, before, after);
  const report = builder.finish('check', {
    gate: { blocked: blockers.any, digest: blockers.digest },
    shared: sharedChanges(revisions, rules),
    policy: policy && { ...policy, files: policy.files.map(({ path }) => path) },
  });
  return { report, gate, blockers };
}

/** Judges the files of every pair, adds them to the report, and returns what blocks. */
export function judgeFiles(
  { pairs, chain, gate }: RulesInForce,
  { revisions, history, builder, now = Date.now() }: PlanInputs & { now?: number },
  untouched: Checking['untouched'],
): Blockers {
  const blockers = new Blockers();
  const checking: Checking = {
    revisions,
    history,
    builder,
    chain,
    allow: gate.allow,
    untouched: gate.failOn.includes('existing') ? 'required' : untouched,
  };
  const errors = pairs
    .filter(({ head }) => !head.isAlone)
    .flatMap((pair) => {
      const result = checkPair(checking, pair);
      for (const file of hiddenChanges(revisions, pair)) {
        const message = 'This hidden file is not checked. Name it under `include` to have it checked.';
        builder.warnings.push({ code: 'hidden-file', file, message });
      }
      for (const file of changesBesideRegions(revisions, pair)) {
        const message = `This file is in no region of ${pair.head.label}, so it is not checked. Give it a pair of its own to have it checked.`;
        builder.warnings.push({ code: 'no-region', file, message });
      }
      recordPair({ gate, builder, blockers, now }, pair.head, result.checked);
      return result.errors;
    });
  throwIfAny(errors);
  return blockers;
}
