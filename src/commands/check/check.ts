import type { ConfiguredPair } from '../../config/load.ts';
import { GitError, throwIfAny } from '../../errors/errors.ts';
import { judgeFile } from '../../gate/stop-rules.ts';
import { Blockers, describe, hash, valuesWritten, type GateRules } from '../../gate/verdict.ts';
import type { GitHistory } from '../../history/trace.ts';
import type { Masker } from '../../mask/masker.ts';
import { preloaded } from '../../project/files.ts';
import type { Workspace } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { Report } from '../../report/model.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import { checkFile, consultHistory, predecessors, type Checked } from './findings.ts';
import { rulesInForce } from './rules-in-force.ts';
import { filesToCheck, hiddenChanges, type Revisions } from './touched.ts';

export interface CheckOptions {
  deepen?: GitHistory['deepen'];
  /** False for a fork's content in a privileged run. */
  trusted?: boolean;
  /** A masker that has seen the whole repository already. */
  masker?: Masker;
}

export interface Verdict {
  report: Report;
  gate: GateRules;
  blockers: Blockers;
}

interface Judging {
  gate: GateRules;
  builder: ReportBuilder;
  blockers: Blockers;
}

/** In a repository this small, reading the files that a pull request leaves alone costs next to nothing. */
const SMALL_REPOSITORY = 1000;

/** Compares `head` (default: the working tree) with the point where it left `base`. */
export function revisionsBetween({ git, disk }: Workspace, base: string, head?: string): Revisions {
  const [from, to] = [git.commit(base), git.commit(head ?? 'HEAD')];
  const start = from === to ? from : git.mergeBase(from, to);
  if (!start) {
    throw new GitError(
      'no-merge-base',
      `${base} and ${head ?? 'HEAD'} share no history here. In a shallow clone, run \`git fetch --unshallow\`.`,
    );
  }
  return {
    base: new RevisionSnapshot(git, start),
    head: head ? new RevisionSnapshot(git, to) : disk,
    changed: git.changedPaths(start, head && to),
  };
}

/** The gate: what a change does to each pair, and whether that blocks. */
export async function check(workspace: Workspace, revisions: Revisions, options: CheckOptions = {}): Promise<Verdict> {
  const { pairs, gate, policy } = rulesInForce(workspace, revisions.base, revisions.head);
  const builder = new ReportBuilder(options.masker);
  const blockers = new Blockers();
  const checking = { revisions, builder, history: { git: workspace.git, tip: revisions.base, deepen: options.deepen } };
  const readsUntouched =
    gate.failOn.includes('existing') || (!options.masker && revisions.base.hasAtMost(SMALL_REPOSITORY));
  const errors: Error[] = [];
  for (const pair of pairs) {
    const files = filesToCheck(revisions, pair, readsUntouched);
    const checked: Checked[] = [];
    for (const versions of preloaded(
      files,
      [revisions.base, (item) => (item.touched ? item.base : undefined)],
      [revisions.head, (item) => item.head],
    )) {
      try {
        checked.push(checkFile(checking, pair, versions));
      } catch (error) {
        if (versions.touched || gate.failOn.includes('existing')) errors.push(error as Error);
        else {
          builder.warnings.push({
            code: 'untouched-file-broken',
            message: `${(error as Error).message} This pull request does not touch that file.`,
            old: true,
          });
        }
      }
    }
    for (const file of hiddenChanges(revisions, pair)) {
      builder.warnings.push({
        code: 'hidden-file',
        file,
        message: 'This hidden file is not checked. Name it under `include` to have it checked.',
      });
    }
    consultHistory(checking, pair.base, checked);
    judgePair(pair.head, checked, { gate, builder, blockers });
    judgeSize(pair.head, checked, { gate, builder, blockers });
  }
  throwIfAny(errors);
  if (pairs.some(({ head }) => head.renders.length > 0)) {
    const { checkManifests } = await import('./manifests.ts');
    await checkManifests(revisions, pairs, builder, blockers, options.trusted ?? true);
  }
  if (policy?.blocks) for (const { path, before, after } of policy.files) blockers.policy(path, before, after);
  const report = builder.finish('check', {
    gate: { blocked: blockers.any, digest: blockers.digest },
    policy: policy && { ...policy, files: policy.files.map(({ path }) => path) },
  });
  return { report, gate, blockers };
}

function judgePair(pair: ConfiguredPair, checked: Checked[], { gate, builder, blockers }: Judging): void {
  const report = builder.pair(pair);
  const renamed = predecessors(checked);
  for (const item of checked) {
    const { file, base, head, findings } = item;
    if (findings.length === 0) continue;
    builder.learn(head);
    if (base !== head) builder.learn(base);
    const [before, after] = [base.destination, head.destination];
    const hidden = [before, after, head.source].some((content) => content?.encrypted);
    const writes = findings.some((finding) => finding.writes);
    const rows = findings.map((finding) => {
      const blocks = gate.failOn.includes(finding.status);
      if (blocks) blockers.finding(pair.name, file.path, finding);
      return builder.finding(file, finding, blocks, hidden);
    });
    const action = !writes ? 'none' : !before ? 'add' : after ? 'change' : 'delete';
    report.files.push({
      path: file.path,
      name: file.name,
      action,
      rows,
      diff: writes && !hidden ? builder.diff(file.name, before, after, head.rules) : '',
    });
    if (!writes || after?.encrypted) continue;
    const { violations, warnings } = judgeFile(file.path, before ?? renamed.get(item), after, head.rules);
    for (const violation of violations) {
      blockers.violation(pair.name, file.path, violation, violation.path === '$' && after ? hash(after.bytes) : '');
      report.violations.push(
        builder.violation(file, hidden ? { ...violation, from: undefined, to: undefined } : violation),
      );
    }
    for (const warning of warnings) builder.warnings.push(warning);
  }
}

function judgeSize(pair: ConfiguredPair, checked: Checked[], { gate, builder, blockers }: Judging): void {
  const written = checked.flatMap(({ file, findings }) => {
    const whole = new Set(findings.filter(({ writes }) => writes).map((finding) => finding.addition ?? finding));
    return [...whole].map((finding) => ({ file, finding }));
  });
  const count = written.reduce((sum, { finding }) => sum + valuesWritten(finding), 0);
  if (gate.maxChanges === undefined || count <= gate.maxChanges) return;
  const message = `writes ${count} values to ${pair.name}, and gate.maxChanges allows ${gate.maxChanges}`;
  const violation = { rule: { type: 'maxChanges' as const }, path: '$', line: 1, message };
  const facts = written.map(({ file, finding }) => JSON.stringify([file.path, ...describe(finding)]));
  blockers.violation(pair.name, pair.destination, violation, hash(facts.sort().join()));
  builder.pair(pair).violations.push({
    ...builder.violation({ path: pair.destination, name: pair.name }, violation),
    line: undefined,
  });
}
