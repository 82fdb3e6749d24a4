import type { Approval } from '../../gate/approvals.ts';
import { inline, MASK } from '../../mask/data.ts';
import { escapeGlob } from '../../paths/globs.ts';
import { shortPath } from '../../paths/path.ts';
import { clip } from '../excerpt.ts';
import { groupRows, isFolder } from '../groups.ts';
import {
  hasNews,
  isNews,
  isTouched,
  passes,
  rowsOf,
  type PairReport,
  type PolicyReport,
  type Report,
  type Row,
} from '../model.ts';
import { SECTIONS, styleOf, type CommentSection } from '../statuses.ts';
import { plural } from '../text.ts';
import { activity, blockerCount, headline } from '../wording.ts';
import { adviceFor } from './advice.ts';
import { changeSentence, changeTables, type Columns } from './changes.ts';
import { clusterBlocks } from './cluster.ts';
import { code, fenced, folded, link, prose } from './escape.ts';
import type { Tables } from './tables.ts';

/** More rows than this are folded, unless they block. */
const OPEN_ROWS = 10;

export type Paragraph = string | false | undefined;

/** What a pull request does: the verdict, what blocks, what moves, and the rest folded. */
export function checkBlocks(report: Report, tables: Tables): Paragraph[] {
  const heading = `### ${passes(report) ? '✅' : '❌'} ${prose(headline(report))}`;
  if (!hasNews(report)) return [heading];
  const blocks = (pair: PairReport) => blockerCount(pair, report) > 0;
  const pairs = report.pairs.filter(isTouched).sort((a, b) => Number(blocks(b)) - Number(blocks(a)));
  const several = pairs.length + Number(report.policy !== undefined) > 1;
  const adopts = report.policy?.adopts === true && !passes(report);
  const command = passes(report) || adopts ? undefined : code(`/envdelta approve ${report.gate?.digest}`);
  // The command stands once: with the remedy, or on top where it covers several sections.
  const onTop = pairs.filter(blocks).length + Number(report.policy?.blocks ?? false) > 1;
  const section = (pair: PairReport) => {
    const title = `#### ${!blocks(pair) || passes(report) ? '✅' : '❌'} ${prose(`${pair.sourceName} → ${pair.label}`)}`;
    const summary = blocks(pair) ? '' : `: ${activity([pair])}`;
    return [
      several && title + summary,
      ...blockingBlocks(pair, tables, passes(report), onTop ? undefined : command),
      ...movingBlocks(pair, tables),
    ];
  };
  return [
    heading,
    onTop && command && `To approve all of it, an approver reviews this pull request or comments ${command}`,
    adopts &&
      'This pull request adopts envdelta. To approve it, someone with write access submits an approving review.',
    report.gate?.approval && votes(report.gate.approval, report.gate.digest, tables),
    ...(report.policy
      ? policyBlocks(
          report.policy,
          tables,
          several && (passes(report) || !report.policy.blocks ? '✅' : '❌'),
          onTop ? undefined : command,
        )
      : []),
    tables.cut(pairs, tables.detail.pairs, 'pair', (shown) => shown.flatMap(section).filter(Boolean).join('\n\n')),
  ];
}

/** What the gate adds to a promotion's own list of changes: what blocks, a hotfix that ends, and what happens in the cluster. */
export function promotionCheckBlocks(report: Report, tables: Tables): Paragraph[] {
  const command = passes(report) ? undefined : code(`/envdelta approve ${report.gate?.digest}`);
  const section = (pair: PairReport) => {
    const withReason = (wanted: Row['reason']) => rowsOf(pair).filter(({ reason }) => reason === wanted);
    return [
      ...blockingBlocks(pair, tables, passes(report), command),
      changesPart(withReason('ends-hotfix'), `Ends a hotfix in ${pair.label}`, columnsOf(pair).written, tables, true),
      directPart(
        withReason('gives-up-own'),
        `${pair.label} gives up a setting of its own`,
        columnsOf(pair).written,
        tables,
      ),
      ...clusterBlocks(pair.manifests, tables),
      acceptedEntries(rowsOf(pair), tables),
    ];
  };
  return [
    report.gate?.blocked && `#### ${passes(report) ? '✅' : '❌'} ${prose(headline(report))}`,
    report.gate?.approval && votes(report.gate.approval, report.gate.digest, tables),
    ...report.pairs.filter(isTouched).flatMap(section),
  ];
}

function votes({ votes: all }: Approval, digest: string, tables: Tables): string {
  const lines = all
    .toSorted((a, b) => Number(a.refusal !== undefined) - Number(b.refusal !== undefined))
    .map(({ login, how, url, refusal }) =>
      refusal === undefined
        ? `**Approved** by ${code(login)} in a ${link(how, url)}, for what blocks now (${code(digest)}).`
        : `The ${link(how, url)} by ${code(login)} does not count: ${prose(refusal)}.`,
    );
  return tables.list(lines, 'approval', 10);
}

function policyBlocks(
  { files, notes, blocks }: PolicyReport,
  tables: Tables,
  icon: string | false,
  command: string | undefined,
): Paragraph[] {
  const where = files
    .slice(0, 5)
    .map((file) => tables.file({ file, name: file, line: 1 }))
    .join(', ');
  const lines = notes.map(({ text, loosens }) => `${loosens ? '**Loosens:** ' : ''}${prose(clip(text, 0, 300))}`);
  return [
    icon && `#### ${icon} Rules`,
    `This pull request changes ${where}.`,
    tables.list(lines, 'change', tables.detail.blocking),
    blocks && command && `An approver can review this pull request, or comment ${command}`,
  ];
}

function blockingBlocks(pair: PairReport, tables: Tables, approved: boolean, command: string | undefined): Paragraph[] {
  const columns = columnsOf(pair);
  const rows = rowsOf(pair).filter((row) => row.blocks);
  const written = groupRows(rows.filter((row) => row.writes));
  const lagging = groupRows(rows.filter((row) => !row.writes));
  const options = { most: tables.detail.blocking, labelled: true };
  // Beyond the first few, rows would only push the advice off the screen.
  const [open, rest] =
    written.length > OPEN_ROWS + 2 ? [written.slice(0, OPEN_ROWS), written.slice(OPEN_ROWS)] : [written, []];
  const inFolders = written
    .filter(isFolder)
    .flat()
    .filter(({ path }) => path !== '$');
  return [
    open.length > 0 && changeTables(tables, open, columns.compared, options),
    rest.length > 0 &&
      folded(
        `${plural(rest.length, 'more change')} ${approved ? 'approved' : 'to approve'}`,
        changeTables(tables, rest, columns.compared, options),
      ),
    changesPart(
      inFolders.map((row) => ({ ...row, folder: undefined })),
      'Where the new folder differs',
      columns.compared,
      tables,
      false,
    ),
    lagging.length > 0 && changeTables(tables, lagging, columns.lagging, options),
    pair.violations.length > 0 && tables.violations(pair.violations, Object.values(columns.written)),
    !approved && rows.length + pair.violations.length > 0 && adviceFor(pair, command),
  ];
}

function columnsOf(pair: PairReport) {
  const [name, source] = [prose(pair.label), prose(pair.sourceName)];
  const written = { old: `${name} was`, updated: `${name} becomes` };
  return {
    written,
    compared: { ...written, source: `${source} has` },
    lagging: { old: `${name} has`, source: `${source} has` },
    resolved: { old: `${source} was`, updated: `${source} becomes` },
  } satisfies Record<CommentSection['columns'], Columns>;
}

function movingBlocks(pair: PairReport, tables: Tables): Paragraph[] {
  const news = rowsOf(pair).filter(isNews);
  const part = (section: CommentSection) => {
    const rows = news.filter((row) => !row.blocks && styleOf(row).section === section);
    const open = section.open === 'alone' ? rows.length === news.length && rows.length <= 3 : section.open;
    const [title, columns] = [section.title(pair.label), columnsOf(pair)[section.columns]];
    return section.isDirect
      ? directPart(rows, title, columns, tables)
      : changesPart(rows, title, columns, tables, open);
  };
  const renames = pair.files.flatMap(({ path, renamedFrom }) =>
    renamedFrom ? [[renamedFrom, path].map((name) => code(clip(name, 0, 200))).join(' → ')] : [],
  );
  const diffs = pair.files.filter((file) => file.diff);
  return [
    ...clusterBlocks(pair.manifests, tables),
    ...SECTIONS.filter(({ open }) => open === true).map(part),
    ...SECTIONS.filter(({ open }) => open !== true).map(part),
    renames.length > 0 && folded(`Renamed as in ${pair.sourceName} (${renames.length})`, tables.list(renames, 'file')),
    acceptedEntries(rowsOf(pair), tables),
    diffs.length > 0 && folded('Diffs', tables.diffs(diffs)),
  ];
}

function directPart(rows: Row[], title: string, columns: Columns, tables: Tables): Paragraph {
  const groups = groupRows(rows);
  if (groups.length <= OPEN_ROWS) return changesPart(rows, title, columns, tables, true);
  const [first, rest] = [groups.slice(0, OPEN_ROWS), groups.slice(OPEN_ROWS)];
  return [
    `**${prose(`${title} (${groups.length})`)}**`,
    changeTables(tables, first, columns),
    folded(`${rest.length} more`, changeTables(tables, rest, columns)),
  ].join('\n\n');
}

/** Titles are the project's words and pair names, which hold only letters, digits and `._-`. */
export function changesPart(
  rows: Row[],
  title: string,
  columns: Columns,
  tables: Tables,
  open: boolean,
  advice?: string,
): Paragraph {
  const groups = groupRows(rows);
  const [first, second] = groups;
  if (!first) return undefined;
  const counted = `${title} (${groups.length})`;
  const ending = advice ? `\n\n${advice}` : '';
  if (!open || groups.length > OPEN_ROWS) return folded(counted, changeTables(tables, groups, columns) + ending);
  const sentence = !second && !columns.source && changeSentence(tables, first);
  return `**${prose(counted)}**${sentence ? `: ${sentence}` : `\n\n${changeTables(tables, groups, columns)}`}${ending}`;
}

/** Entries to paste under `accepted`. A masked or long value is never offered. */
function acceptedEntries(rows: Row[], tables: Tables): Paragraph {
  const entries = rows.flatMap((row) => {
    if (!row.blocks || row.status === 'overwrite' || row.reorder) return [];
    if (row.reason === 'clear-text' || row.reason === 'foreign') return [];
    const value = row.writes ? row.updated : row.old;
    const fields = {
      file: escapeGlob(row.name),
      document: row.document,
      path: shortPath(row.path),
      value,
      reason: 'say why',
    };
    const entry = Object.entries(fields)
      .flatMap(([key, data]) => (data === undefined ? [] : [`${key}: ${inline(data)}`]))
      .join('\n    ');
    return entry.includes(MASK) || entry.length > 500 ? [] : [`  - ${entry}`];
  });
  if (entries.length === 0 || tables.detail.rows === 0) return undefined;
  const body = tables.cut(entries, tables.detail.rows, 'difference', (shown) =>
    fenced(['accepted:', ...shown].join('\n'), 'yaml'),
  );
  return folded(
    'Keep this difference for good',
    `Add this to the config, with a reason and, if it should expire, \`until: YYYY-MM-DD\`. That change needs approval too.\n\n${body}`,
  );
}
