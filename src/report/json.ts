import packageJson from '../../package.json' with { type: 'json' };
import type { Provenance } from '../delta/change.ts';
import { isKept } from './kept.ts';
import {
  countFiles,
  isOfWholeChange,
  passes,
  rowsOf,
  type FileReport,
  type PairReport,
  type Report,
  type Row,
} from './model.ts';

/** Fields are only ever added: scripts rely on these. */
export function renderJson(report: Report, now = new Date()): string {
  const body = report.kind === 'plan' ? { ...planJson(report, now), ...noticesJson(report) } : checkJson(report);
  return stringifyJson({ schemaVersion: 1, ...body });
}

export function stringifyJson(value: object): string {
  // A runner would obey `##[` in a log; the escape leaves the data as it is.
  return `${JSON.stringify(value, undefined, 2).replaceAll('##[', '#\\u0023[')}\n`;
}

function noticesJson(report: Report) {
  const warnings = report.warnings.map(({ code, file, line, message }) => ({ code, file, line, message }));
  return { stopRuleViolations: violationsJson(report), warnings };
}

function planJson(report: Report, now: Date) {
  const { pairs, gate } = report;
  const each = <T>(actions: FileReport['action'][], describe: (file: FileReport, pair: PairReport) => T) =>
    pairs.flatMap((pair) =>
      pair.files.filter((file) => actions.includes(file.action)).map((file) => describe(file, pair)),
    );
  const names = (action: FileReport['action']) => each([action], (file) => file.name);
  // With history or a baseline, what is kept is listed among the changes although it is not written.
  const listed = (file: FileReport) => file.rows.filter((row) => row.status !== 'accepted');
  const differing = each(['change', 'none', 'format', 'destinationOnly'], (file, pair) => ({
    path: file.name,
    pair: pair.name,
    diff: file.diff,
    changes:
      file.action === 'destinationOnly' && !pair.hasBaseline
        ? []
        : listed(file).map((row) => ({ ...changeJson(row), note: row.note })),
  }));
  const changed = differing.filter(({ changes }) => changes.length > 0);
  const unchanged = [
    ...pairs.flatMap((pair) => pair.unchanged),
    ...each(['none'], (file) => (listed(file).length > 0 ? [] : [file.name])).flat(),
  ];
  const sides = pairs.map(({ name, source, destination }) => ({ name, source, destination }));
  return {
    metadata: {
      timestamp: now.toISOString(),
      source: pairs[0]?.source,
      destination: pairs[0]?.destination,
      dryRun: true,
      version: packageJson.version,
      pairs: sides,
    },
    verdict: gate && (passes(report) ? 'pass' : 'blocked'),
    summary: {
      added: countFiles(report, 'add'),
      deleted: countFiles(report, 'delete'),
      changed: changed.length,
      formatted: countFiles(report, 'format'),
      unchanged: unchanged.length,
    },
    files: {
      added: each(['add'], (file, pair) => ({
        path: file.name,
        pair: pair.name,
        originalPath: originalPath(file, pair),
        content: file.content,
        sourceCommit: setOf(file),
      })),
      deleted: names('delete'),
      deletions: each(['delete'], (file, pair) => ({ path: file.name, pair: pair.name, sourceCommit: setOf(file) })),
      unchanged,
      formatted: names('format'),
      destinationOnly: names('destinationOnly'),
      held: each(['held'], (file, pair) => ({ path: file.name, pair: pair.name, reason: file.reason })),
      changed,
    },
    accepted: pairs.flatMap((pair) =>
      rowsOf(pair)
        .filter((row) => row.status === 'accepted')
        .map((row) => ({ pair: pair.name, file: row.name, ...changeJson(row), reason: row.note })),
    ),
    matrix: report.matrix,
  };
}

function setOf({ rows }: FileReport): string | undefined {
  return rows[0]?.sourceCommit?.id;
}

function originalPath({ sourcePath, name }: FileReport, { source }: PairReport): string | undefined {
  const own = sourcePath?.startsWith(`${source}/`) ? sourcePath.slice(source.length + 1) : sourcePath;
  return own === name ? undefined : own;
}

function changeJson(row: Row) {
  const { status, path, document, line, old, updated, provenance, winners, alert, focus } = row;
  const commit = provenance && commitBehind(provenance);
  const history = {
    origin: provenance?.origin,
    commit: commit?.id,
    since: commit && new Date(commit.time * 1000).toISOString(),
  };
  return {
    path,
    document,
    line,
    oldValue: old,
    updatedValue: updated,
    ...history,
    sourceCommit: row.sourceCommit?.id,
    kept: isKept(status) ? status : undefined,
    edits: focus,
    oldFrom: winners?.destination,
    updatedFrom: winners?.source,
    alert,
  };
}

/** The commit that made a difference. */
function commitBehind({ origin, source, destination }: Provenance) {
  if (origin === 'unknown') return undefined;
  return origin === 'source' ? source : destination;
}

export function checkJson(report: Report) {
  const { pairs, policy, gate } = report;
  const findings = pairs.flatMap((pair) =>
    rowsOf(pair).map((row) => ({
      status: row.status,
      reason: row.reason,
      blocks: row.blocks,
      pair: pair.name,
      file: row.file,
      ...changeJson(row),
      sourceValue: row.wanted,
    })),
  );
  const policies =
    policy?.files.map((file) => ({ status: 'policy', blocks: policy.blocks, file, path: '$', line: 1 })) ?? [];
  return {
    verdict: passes(report) ? 'pass' : 'blocked',
    digest: gate?.digest,
    approvals: gate?.approval?.votes,
    findings: [...policies, ...findings],
    renames: pairs.flatMap(({ name, files }) =>
      files.flatMap(({ renamedFrom, path }) => (renamedFrom ? [{ pair: name, from: renamedFrom, to: path }] : [])),
    ),
    policy: policy?.notes,
    manifests: pairs
      .flatMap((pair) => pair.manifests)
      .map(({ environment, name, rows, images, notes, caveats }) => ({
        environment,
        name,
        changes: rows.map((row) => ({ ...changeJson(row), note: row.note })),
        images,
        notes: [...caveats, ...notes],
      })),
    ...noticesJson(report),
  };
}

function violationsJson({ kind, pairs }: Report) {
  return pairs.flatMap((pair) =>
    pair.violations.map(({ file, name, rule, document, path, line, old, updated, message }) => {
      const subject = isOfWholeChange(rule) ? 'The pull request' : path;
      return {
        file: kind === 'plan' ? name : file,
        pair: pair.name,
        rule,
        document,
        path,
        line,
        oldValue: old,
        updatedValue: updated,
        message: `${subject} ${message}`,
      };
    }),
  );
}
