import type { ConfiguredPair } from '../config/load.ts';
import type { Change } from '../delta/change.ts';
import { alike } from '../delta/content.ts';
import { expectedSource, type FilePair } from '../delta/pairing.ts';
import { planFile, type FilePlan } from '../delta/plan.ts';
import { classifyFile, type Finding } from '../gate/classify.ts';
import { judgeFile } from '../gate/stop-rules.ts';
import { Blockers, describe, hash, valuesWritten, type GateRules } from '../gate/verdict.ts';
import { ReportBuilder } from '../report/builder.ts';
import type { Masker } from '../report/mask/masker.ts';
import type { Report } from '../report/model.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { preloaded, readSides, throwIfAny, type Sides } from './steps/files.ts';
import { warnOfShortHistory } from './steps/planning.ts';
import { rulesInForce, type JudgedPair } from './steps/rules-in-force.ts';
import { filesToCheck, hiddenChanges, type FileVersions, type Revisions } from './steps/touched.ts';
import { traceOrigins, type Past } from './steps/trace.ts';
import type { Workspace } from './steps/workspace.ts';

export interface CheckOptions {
  deepen?: Past['deepen'];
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

interface Checked {
  file: FilePair;
  base: FilePlan;
  head: FilePlan;
  findings: Finding[];
}

/** In a repository this small, reading the files that a pull request leaves alone costs next to nothing. */
const SMALL_REPOSITORY = 1000;

/** Compares `head` (default: the working tree) with the point where it left `base`. */
export function revisionsBetween({ git, disk }: Workspace, base: string, head?: string): Revisions {
  const [from, to] = [git.commit(base), git.commit(head ?? 'HEAD')];
  const start = from === to ? from : git.mergeBase(from, to);
  if (!start)
    throw new Error(
      `${base} and ${head ?? 'HEAD'} share no history here. In a shallow clone, run \`git fetch --unshallow\`.`,
    );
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
  const past = { git: workspace.git, tip: revisions.base, deepen: options.deepen };
  const survey = gate.failOn.includes('existing') || (!options.masker && revisions.base.hasAtMost(SMALL_REPOSITORY));
  const faults: Error[] = [];
  for (const pair of pairs) {
    const files = filesToCheck(revisions, pair, survey);
    const checked: Checked[] = [];
    for (const versions of preloaded(
      files,
      [revisions.base, (item) => (item.touched ? item.base : undefined)],
      [revisions.head, (item) => item.head],
    )) {
      try {
        checked.push(checkFile(revisions, pair, versions, builder));
      } catch (fault) {
        if (versions.touched || gate.failOn.includes('existing')) faults.push(fault as Error);
        else
          builder.warnings.push({
            message: `${(fault as Error).message} This pull request does not touch that file.`,
            old: true,
          });
      }
    }
    for (const file of hiddenChanges(revisions, pair))
      builder.warnings.push({
        file,
        message: 'This hidden file is not checked. Name it under `include` to have it checked.',
      });
    consultHistory(past, pair.base, checked, builder);
    judgePair(pair.head, checked, { gate, builder, blockers });
  }
  throwIfAny(faults);
  if (pairs.some(({ head }) => head.renders.length > 0)) {
    const { checkClusters } = await import('./steps/clusters.ts');
    await checkClusters(revisions, pairs, builder, blockers, options.trusted ?? true);
  }
  if (policy?.blocks) for (const { path, before, after } of policy.files) blockers.policy(path, before, after);
  const report = builder.finish('check', {
    gate: { blocked: blockers.any, digest: blockers.digest },
    policy: policy && { ...policy, files: policy.files.map(({ path }) => path) },
  });
  return { report, gate, blockers };
}

function checkFile(revisions: Revisions, pair: JudgedPair, versions: FileVersions, builder: ReportBuilder): Checked {
  const file = versions.head ?? versions.base!;
  const rules = pair.head.rulesFor(file.name);
  const read = (snapshot: Snapshot, at: FilePair | undefined): Sides =>
    at ? readSides(snapshot, at, rules) : { source: undefined, destination: undefined };
  // An accepted value is still a difference here, which classifying then names.
  const review = (change: Change) => (change.kept = undefined);
  const plan = ([source, destination]: Sides['source'][]) =>
    planFile({ source, destination, rules, prune: pair.head.prune, review });
  const now = read(revisions.head, versions.head);
  // A side that was broken at the base counts as new, so that a pull request can mend it.
  const earlier = (side: FilePair | undefined) => {
    try {
      return read(revisions.base, side);
    } catch (fault) {
      builder.warnings.push({ message: `At the base, ${(fault as Error).message} It is judged as a new file.` });
      return undefined;
    }
  };
  const then = !versions.touched
    ? now
    : {
        source: earlier(versions.base && { ...versions.base, exists: false })?.source,
        destination: earlier(versions.base && { ...versions.base, sourcePath: undefined })?.destination,
      };
  for (const content of new Set([now.source, now.destination, then.source, then.destination]))
    if (content) builder.masker.learnContent(content, rules.masks);
  const mended = [then.source, then.destination].map((content) =>
    content?.kind === 'text' && content.fault && now.destination?.kind === 'yaml' ? undefined : content,
  );
  const contents = alike([now.source, now.destination, ...mended]);
  const head = plan(contents.slice(0, 2));
  const base = versions.touched ? plan(contents.slice(2)) : head;

  const parseWarnings = ({ source, destination }: Sides) =>
    [source, destination].flatMap((content) => (content?.kind === 'yaml' ? content.file.warnings : []));
  const known = parseWarnings(then).map(({ message }) => message);
  for (const warning of new Set(parseWarnings(now))) {
    const at = known.indexOf(warning.message);
    if (at >= 0) known.splice(at, 1);
    builder.warnings.push({ ...warning, old: at >= 0 });
  }
  return { file, base, head, findings: classifyFile(base, head) };
}

/** A late promotion is no drift, and a promotion over a hotfix is an overwrite. */
function consultHistory(past: Past, pair: ConfiguredPair, checked: Checked[], builder: ReportBuilder): void {
  const inquiries = checked.flatMap(({ file, base, findings }) => {
    const asked = findings.filter(({ status, root }) => root && (status === 'drift' || status === 'promoted'));
    const subjects = asked.map(({ scope, root, reorder, before, after }) => ({
      scope,
      root: root!,
      reorder,
      presence: !scope.parent && !(before && after),
    }));
    const [path, sourcePath] = [
      base.destination?.path ?? file.path,
      base.source === base.destination ? expectedSource(pair, file) : (base.source?.path ?? expectedSource(pair, file)),
    ];
    return asked.length > 0 && (base.source ?? base.destination)
      ? [{ asked, plan: base, path, sourcePath, subjects }]
      : [];
  });
  let untraced = 0;
  for (const [at, answers] of traceOrigins(past, inquiries).entries()) {
    for (const [index, { trace, provenance }] of answers.entries()) {
      const finding = inquiries[at]!.asked[index]!;
      const isNewDocument = inquiries[at]!.subjects[index]!.presence && finding.after;
      if (finding.status === 'drift' && !isNewDocument && trace.sourceHad(finding.after?.value))
        finding.status = 'promoted';
      if (finding.status === 'promoted' && (provenance.origin === 'destination' || provenance.origin === 'both'))
        finding.status = 'overwrite';
      if (finding.status === 'overwrite') finding.provenance = provenance;
      untraced += Number(provenance.truncated);
    }
  }
  warnOfShortHistory(builder, untraced);
}

function judgePair(
  pair: ConfiguredPair,
  checked: Checked[],
  { gate, builder, blockers }: { gate: GateRules; builder: ReportBuilder; blockers: Blockers },
): void {
  const report = builder.pair(pair);
  for (const { file, base, head, findings } of checked) {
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
    const { violations, warnings } = judgeFile(file.path, before, after, head.rules);
    for (const violation of violations) {
      blockers.violation(pair.name, file.path, violation, violation.path === '$' && after ? hash(after.bytes) : '');
      report.violations.push(
        builder.violation(file, hidden ? { ...violation, from: undefined, to: undefined } : violation),
      );
    }
    for (const warning of warnings) builder.warnings.push(warning);
  }

  const written = checked.flatMap(({ file, findings }) =>
    findings.filter(({ writes }) => writes).map((finding) => ({ file, finding })),
  );
  const count = written.reduce((sum, { finding }) => sum + valuesWritten(finding), 0);
  if (gate.maxChanges === undefined || count <= gate.maxChanges) return;
  const message = `writes ${count} values to ${pair.name}, and gate.maxChanges allows ${gate.maxChanges}`;
  const violation = { rule: { type: 'maxChanges' as const }, path: '$', line: 1, message };
  blockers.violation(
    pair.name,
    pair.destination,
    violation,
    hash(
      written
        .map(({ file, finding }) => JSON.stringify([file.path, ...describe(finding)]))
        .sort()
        .join(),
    ),
  );
  report.violations.push({
    ...builder.violation({ path: pair.destination, name: pair.name }, violation),
    line: undefined,
  });
}
