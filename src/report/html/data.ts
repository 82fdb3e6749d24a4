import { boardOf, inOneOrder } from '../board.ts';
import { excerpts } from '../excerpt.ts';
import { isKept, isOldNews, isWaiting, remedyFor, WAITING } from '../kept.ts';
import {
  countRows,
  passes,
  shownValues,
  violationsOf,
  type FileReport,
  type ManifestsReport,
  type Matrix,
  type PairReport,
  type Report,
  type Row,
} from '../model.ts';
import { cellText, rowName, statusNotes, type StatusRow, type StatusTable } from '../status.ts';
import { STATUSES } from '../statuses.ts';
import { formatWarning } from '../terminal.ts';
import { groupWarnings } from '../warning-groups.ts';
import { describeViolation, headline, notesOf, settingOf } from '../wording.ts';
import type { PageData, PageEnvironment, PageFile, PageMatrix, PageRow, PageStatus } from './page-data.ts';

const VALUE = { lines: 12, width: 200 };
const ACTIONS: Partial<Record<FileReport['action'], string>> = {
  add: 'New',
  delete: 'Deleted',
  change: 'Changed',
  format: 'Formatted',
  held: 'Held',
  destinationOnly: 'Destination only',
};

export function pageData(report: Report, opensOnMatrix: boolean): PageData {
  const isPlan = report.kind === 'plan';
  const files = report.pairs.flatMap((pair) => [
    ...pair.files.map((file) => pageFile(file, pair, isPlan)),
    ...pair.manifests.map(manifestsFile),
  ]);
  const matrix = report.matrix && pageMatrix(report.matrix);
  const usual = isPlan ? 'Overview' : 'Files';
  return {
    headline: headline(report),
    verdict: report.gate && (passes(report) ? 'pass' : 'blocked'),
    counts: isPlan ? [] : countsOf(report),
    violations: [
      ...(report.policy?.notes.map(({ text, loosens }) => `Rules${loosens ? ' loosened' : ''}: ${text}`) ?? []),
      ...violationsOf(report).map(describeViolation),
    ],
    warnings: groupWarnings(report.warnings).map(({ title, warnings }) => ({
      title,
      lines: warnings.map(formatWarning),
    })),
    files: files.sort((a, b) => urgencyOf(b) - urgencyOf(a)),
    environments: isPlan ? environmentsOf(report.pairs) : undefined,
    matrix,
    status: report.status && pageStatus(report.status),
    opensOn: opensOnMatrix && matrix ? 'Matrix' : usual,
  };
}

function pageStatus(table: StatusTable): PageStatus {
  const { environments, rows } = table;
  const cells = (row: StatusRow) =>
    environments
      .map((name) => row.cells[name])
      .map((cell) => (cell ? { text: cellText(cell, 40), waiting: cell.behind !== undefined } : null));
  return {
    environments,
    rows: rows.map((row) => ({ name: rowName(row), cells: cells(row) })),
    notes: statusNotes(table),
  };
}

function environmentsOf(pairs: PairReport[]): PageEnvironment[] {
  const places = pairs.map(({ sourceName, label }) => ({ source: sourceName, destination: label }));
  return inOneOrder(places.map(({ source, destination }) => [source, destination])).flatMap((name) => {
    const sources = new Set(places.filter(({ destination }) => destination === name).map(({ source }) => source));
    return sources.size > 0 ? [{ name, sources: [...sources] }] : [];
  });
}

function countsOf(report: Report): [string, number][] {
  return Object.entries(STATUSES)
    .map(([status, { label }]): [string, number] => [label, countRows(report, (row) => row.status === status)])
    .filter(([, count]) => count > 0);
}

function pageFile(file: FileReport, pair: PairReport, isPlan: boolean): PageFile {
  const { sourceName: source, label: destination } = pair;
  const labels = new Set([
    isPlan ? ACTIONS[file.action] : undefined,
    ...file.rows
      .toSorted((a, b) => Number(b.blocks) - Number(a.blocks) || placeOf(a) - placeOf(b))
      .map((row) => (row.status === 'planned' ? undefined : STATUSES[row.status].label)),
  ]);
  const isUntouched = ['none', 'destinationOnly', 'held'].includes(file.action);
  return {
    environment: destination,
    isQuiet: isPlan && isUntouched && file.rows.every((row) => row.status === 'standing' || isOldNews(row)),
    name: file.name,
    titles: isPlan ? [`${destination} has`, pair.hasBaseline ? `From ${source}` : `${source} has`] : ['From', 'To'],
    statuses: [...labels].filter((label) => label !== undefined),
    note: file.reason ?? (pair.hasBaseline ? remediesFor(file.rows) : undefined),
    diff: file.diff,
    rows: file.rows.toSorted((a, b) => placeOf(a) - placeOf(b)).map((row) => pageRow(row, pair.hasBaseline)),
  };
}

function manifestsFile({ environment, name, rows, notes }: ManifestsReport): PageFile {
  return {
    environment,
    isQuiet: false,
    name: `${environment} cluster/${name}`,
    titles: ['From', 'To'],
    statuses: ['Manifests'],
    note: notes.join(' '),
    diff: '',
    rows: rows.map((row) => pageRow(row)),
  };
}

function pageMatrix(matrices: Matrix[]): PageMatrix {
  const { environments, rows } = boardOf(matrices);
  return {
    environments,
    rows: rows.map((row) => {
      const values = excerpts(
        row.cells.map((cell) => cell?.value),
        { lines: 4, width: 60 },
      );
      return {
        ...row,
        cells: row.cells.map((cell, at) => (cell ? { text: values[at]?.join('\n'), waiting: cell.waiting } : null)),
      };
    }),
  };
}

function kindOf(row: Row): PageRow['kind'] {
  const { status } = row;
  if (isOldNews(row)) return 'other';
  if (status === 'planned') return 'travels';
  if (status === 'hotfix' || status === 'standing') return status;
  return isWaiting(status) ? 'person' : 'other';
}

function remediesFor(rows: Row[]): string {
  const remedies = WAITING.flatMap((reason) => {
    const waiting = rows.filter(({ status }) => status === reason);
    const remedy = waiting.length > 0 && remedyFor(reason, waiting);
    return remedy ? [`${STATUSES[reason].label}: ${remedy.words.replaceAll('`', '')} ${remedy.choice ?? ''}`] : [];
  });
  return remedies.join('\n');
}

/** What blocks comes first, then what is written, then what waits, and a file with nothing to show last. */
function urgencyOf({ rows, diff, isQuiet }: PageFile): number {
  if (rows.some(({ blocks }) => blocks)) return 3;
  if (diff !== '') return 2;
  return Number(!isQuiet && rows.length > 0);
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
    kind: kindOf(row),
    line: row.line,
    setting: settingOf(row),
    values,
    note: notesOf(row).join('; '),
  };
}
