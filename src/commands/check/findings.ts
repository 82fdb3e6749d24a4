import type { ConfiguredPair } from '../../config/load.ts';
import type { Change } from '../../delta/change.ts';
import { asSameKind, readContent, type Content } from '../../delta/content.ts';
import { expectedSource, type FilePair } from '../../delta/pairing.ts';
import { planFile, type FilePlan } from '../../delta/plan.ts';
import { FileError } from '../../errors/errors.ts';
import { classifyFile, type Finding } from '../../gate/classify.ts';
import { CommitLog } from '../../history/log.ts';
import { traceOrigins, type GitHistory } from '../../history/trace.ts';
import { readSides, type Sides } from '../../project/files.ts';
import { warnOfShortHistory } from '../../project/planning.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import { collect } from '../../report/groups.ts';
import type { JudgedPair } from './rules-in-force.ts';
import type { FileVersions, Revisions } from './touched.ts';

/** One file's plans at both revisions, and what the gate makes of them. */
export interface Checked {
  file: FilePair;
  base: FilePlan;
  head: FilePlan;
  findings: Finding[];
}

export interface Checking {
  revisions: Revisions;
  history: GitHistory;
  builder: ReportBuilder;
}

const NEITHER: Sides = { source: undefined, destination: undefined };

export function checkFile(
  { revisions, history, builder }: Checking,
  pair: JudgedPair,
  versions: FileVersions,
): Checked {
  const file = versions.head ?? versions.base!;
  const rules = pair.head.rulesFor(file.name);
  const now = versions.head ? readSides(revisions.head, versions.head, rules) : NEITHER;
  const earlier = (path: string | undefined, current: Content | undefined) => {
    if (path === undefined) return undefined;
    const content = readOrError(path, () => revisions.base.read(path), current);
    if (!(content instanceof Error)) return content;
    const readable = lastReadable(history, path, current);
    const instead = readable ? 'The last version that could be read stands in for it.' : 'It is judged as a new file.';
    builder.warnings.push({ code: 'base-file-broken', message: `At the base, ${content.message} ${instead}` });
    return readable;
  };
  const { sourcePath, path, exists } = versions.base ?? {};
  const then = versions.touched
    ? { source: earlier(sourcePath, now.source), destination: earlier(exists ? path : undefined, now.destination) }
    : now;
  const read = [now.source, now.destination, then.source, then.destination];
  for (const content of new Set(read)) if (content) builder.masker.learnContent(content, rules.masks);
  warnOfNewFlaws(builder, then, now);

  // An accepted value is still a difference here, which classifying then names.
  const review = (change: Change) => (change.kept = undefined);
  const plan = ([source, destination]: Sides['source'][]) =>
    planFile({ source, destination, rules, prune: pair.head.prune, review });
  const contents = asSameKind(read);
  const head = plan(contents.slice(0, 2));
  const base = versions.touched ? plan(contents.slice(2)) : head;
  return { file, base, head, findings: classifyFile(base, head) };
}

function readOrError(path: string, read: () => Buffer, successor: Content | undefined): Content | Error {
  try {
    const content = readContent(path, read());
    return content.kind === 'text' && content.error && successor?.kind === 'yaml' ? content.error : content;
  } catch (error) {
    return error as Error;
  }
}

/** So that a pull request which mends a file does not answer for the differences it had before it broke. */
function lastReadable(
  { git, tip, deepen }: GitHistory,
  path: string,
  successor: Content | undefined,
): Content | undefined {
  for (const { before } of new CommitLog(git, tip.commit, deepen).next([path]) ?? []) {
    const id = before.get(path);
    const content = id === undefined ? undefined : readOrError(path, () => git.blobs([id]).get(id)!, successor);
    if (!(content instanceof FileError)) return content instanceof Error ? undefined : content;
  }
  return undefined;
}

function warnOfNewFlaws(builder: ReportBuilder, then: Sides, now: Sides): void {
  const flaws = ({ source, destination }: Sides) =>
    [source, destination].flatMap((content) => (content?.kind === 'yaml' ? content.file.warnings : []));
  const known = flaws(then).map(({ message }) => message);
  for (const warning of new Set(flaws(now))) {
    const at = known.indexOf(warning.message);
    if (at >= 0) known.splice(at, 1);
    builder.warnings.push({ ...warning, old: at >= 0 });
  }
}

/** A late promotion is no drift, and a promotion over a hotfix is an overwrite. */
export function consultHistory({ history, builder }: Checking, pair: ConfiguredPair, checked: Checked[]): void {
  const requests = checked.flatMap((item) => {
    const { file, base, findings } = item;
    // What a pull request adds in one piece is asked about in one piece.
    const asked = [
      ...new Set(
        findings
          .filter(({ status, root }) => root && (status === 'drift' || status === 'promoted'))
          .map((finding) => finding.addition ?? finding),
      ),
    ];
    const subjects = asked.map(({ scope, root, reorder, before, after, status }) => {
      const isPresence = !scope.parent && (!after || (!before && status === 'promoted'));
      return { scope, root: root!, reorder, presence: isPresence };
    });
    const paths = {
      path: base.destination?.path ?? file.path,
      sourcePath: base.source?.path ?? expectedSource(pair, file),
    };
    return asked.length > 0 && (base.source ?? base.destination)
      ? [{ item, asked, plan: base, subjects, ...paths }]
      : [];
  });
  let untraced = 0;
  for (const [at, answers] of traceOrigins(history, requests).entries()) {
    const { item, asked } = requests[at]!;
    for (const [index, { trace, provenance }] of answers.entries()) {
      const finding = asked[index]!;
      if (finding.status === 'drift' && trace.sourceHad(finding.after?.value)) finding.status = 'promoted';
      if (finding.status === 'promoted' && (provenance.origin === 'destination' || provenance.origin === 'both')) {
        Object.assign(finding, { status: 'overwrite', provenance });
      }
      untraced += Number(provenance.truncated);
    }
    item.findings = [
      ...new Set(
        item.findings.map((finding) =>
          finding.addition && finding.addition.status !== 'drift' ? finding.addition : finding,
        ),
      ),
    ];
  }
  warnOfShortHistory(builder, untraced);
}

/** For each file that a pull request adds, one that it deletes and that it seems to replace. */
export function predecessors(checked: Checked[]): Map<Checked, Content> {
  const shape = (content: Content | undefined) =>
    content?.documents.map(({ value }) => (value.kind === 'map' ? [...value.entries.keys()].sort() : [])).join(';') ??
    '';
  const moved = checked.filter(({ base, head }) => !base.destination !== !head.destination);
  const found = new Map<Checked, Content>();
  for (const same of collect(moved, ({ base, head }) => shape(base.destination ?? head.destination))) {
    const [gone, come] = [same.filter(({ base }) => base.destination), same.filter(({ head }) => head.destination)];
    if (gone.length === 1 && come.length === 1) found.set(come[0]!, gone[0]!.base.destination!);
  }
  return found;
}
