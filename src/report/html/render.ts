import diffStyles from 'embed:diff2html/bundles/css/diff2html.min.css';
import script from 'embed:./page.ts';
import styles from 'embed:./page.css';
import { createHash } from 'node:crypto';
import { shortPath } from '../../delta/path.ts';
import { excerpts } from '../excerpt.ts';
import { isKept, remedyFor, WAITING } from '../kept.ts';
import {
  countFiles,
  countRows,
  passes,
  shownValues,
  violationsOf,
  type FileReport,
  type Report,
  type Row,
} from '../model.ts';
import { STATUSES } from '../statuses.ts';
import { formatWarning } from '../terminal.ts';
import { headline, notesOf, settingOf } from '../wording.ts';
import type { PageData, PageFile, PageRow } from './page-data.ts';

const VALUE = { lines: 12, width: 200 };
const ACTIONS: Partial<Record<FileReport['action'], string>> = {
  add: 'New',
  delete: 'Deleted',
  change: 'Changed',
  format: 'Formatted',
  held: 'Held',
  destinationOnly: 'Destination only',
};

/** One file that needs nothing else. The page builds itself from data, as text, and its policy forbids every request. */
export function renderHtml(report: Report): string {
  const data = JSON.stringify(pageData(report)).replaceAll('<', '\\u003c');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>envdelta</title>
<style>${diffStyles}${styles}</style>
</head>
<body>
<noscript>This report needs JavaScript. It makes no request.</noscript>
<script type="application/json" id="report">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}

function pageData(report: Report): PageData {
  const statuses = Object.entries(STATUSES).map(([status, { label }]): [string, number] => [
    label,
    countRows(report, (row) => row.status === status),
  ]);
  const actions = Object.entries(ACTIONS).map(([action, label]): [string, number] => [
    `${label} files`,
    countFiles(report, action as FileReport['action']),
  ]);
  const files = report.pairs.flatMap((pair) => [
    ...pair.files.map((file): PageFile => {
      const action = report.kind === 'plan' ? ACTIONS[file.action] : undefined;
      const labels = new Set([
        action,
        ...file.rows
          .toSorted((a, b) => Number(b.blocks) - Number(a.blocks) || placeOf(a) - placeOf(b))
          .map((row) => (row.status === 'planned' ? undefined : STATUSES[row.status].label)),
      ]);
      const offered = pair.hasBaseline ? `From ${pair.sourceName}` : `${pair.sourceName} has`;
      const titles = report.kind === 'plan' ? [`${pair.label} has`, offered] : ['From', 'To'];
      return {
        pair: pair.label,
        name: file.name,
        titles,
        statuses: [...labels].filter((label) => label !== undefined),
        note: file.reason ?? (pair.hasBaseline ? remediesFor(file.rows) : undefined),
        diff: file.diff,
        rows: file.rows.toSorted((a, b) => placeOf(a) - placeOf(b)).map((row) => pageRow(row, pair.hasBaseline)),
      };
    }),
    ...pair.manifests.map(({ environment, name, rows, notes }): PageFile => {
      return {
        pair: pair.label,
        name: `${environment} cluster/${name}`,
        titles: ['From', 'To'],
        statuses: ['Manifests'],
        note: notes.join(' '),
        diff: '',
        rows: rows.map((row) => pageRow(row)),
      };
    }),
  ]);
  return {
    headline: headline(report),
    verdict: report.gate && (passes(report) ? 'pass' : 'blocked'),
    counts: [...(report.kind === 'plan' ? actions : []), ...statuses].filter(
      ([label, count]) => count > 0 && label !== STATUSES.planned.label,
    ),
    violations: [
      ...(report.policy?.notes.map(({ text, loosens }) => `Rules${loosens ? ' loosened' : ''}: ${text}`) ?? []),
      ...violationsOf(report).map(({ name, line, document, path, old, updated, message }) => {
        const values = excerpts([old, updated], { lines: 1, width: 80 })
          .flatMap((lines) => lines ?? [])
          .join(' → ');
        return [
          name + (line ? `:${line}` : ''),
          document,
          path !== '$' && shortPath(path),
          message,
          values && `(${values})`,
        ]
          .filter(Boolean)
          .join(' ');
      }),
    ],
    warnings: report.warnings.map(formatWarning),
    files: files.sort((a, b) => urgencyOf(b) - urgencyOf(a)),
    matrices: (report.matrix ?? []).map(({ environments, rows }) => ({
      environments,
      rows: rows.map((row) => {
        const values = excerpts(
          row.cells.map((cell) => (row.path === '$' && cell.value !== undefined ? 'present' : cell.value)),
          { lines: 4, width: 60 },
        );
        return {
          name: row.name,
          setting: settingOf(row),
          cells: row.cells.map(({ waiting }, at) => ({ text: values[at]?.join('\n'), waiting })),
        };
      }),
    })),
  };
}

function remediesFor(rows: Row[]): string {
  const remedies = WAITING.flatMap((reason) => {
    const waiting = rows.filter(({ status }) => status === reason);
    const remedy = waiting.length > 0 && remedyFor(reason, waiting);
    return remedy ? [`${STATUSES[reason].label}: ${remedy.words.replaceAll('`', '')} ${remedy.choice ?? ''}`] : [];
  });
  return remedies.join('\n');
}

/** What blocks comes first, then what is written, and a file with only standing differences last. */
function urgencyOf({ rows, diff }: PageFile): number {
  if (rows.some(({ blocks }) => blocks)) return 3;
  const onlyStands = rows.length > 0 && rows.every(({ status }) => status === STATUSES.standing.label);
  return onlyStands ? 0 : 1 + Number(diff !== '');
}

/** What is written comes first, and what merely stands last. */
function placeOf({ status }: Row): number {
  return status === 'standing' ? 2 : Number(isKept(status));
}

function pageRow(row: Row, hasBaseline = false): PageRow {
  const values = excerpts(shownValues(row), VALUE).map((lines) => lines?.join('\n') ?? null);
  return {
    status: hasBaseline && row.status === 'planned' ? 'Travels' : STATUSES[row.status].label,
    blocks: row.blocks,
    line: row.line,
    setting: settingOf(row),
    values,
    note: notesOf(row).join('; '),
  };
}
