import type { Approval } from '../../gate/approvals.ts';
import { inline, MASK } from '../../mask/data.ts';
import { escapeGlob } from '../../paths/globs.ts';
import { shortPath } from '../../paths/path.ts';
import { clip } from '../excerpt.ts';
import { besideBlocked, groupChanges, groupRows, type RowGroup } from '../groups.ts';
import {
  byEnvironment,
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
import { listWords, plural } from '../text.ts';
import { blockerCount, headline } from '../wording.ts';
import { adviceFor } from './advice.ts';
import { changeList, type Telling } from './changes.ts';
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
  const pairs = byEnvironment(report.pairs.filter(isTouched)).sort((a, b) => Number(blocks(b)) - Number(blocks(a)));
  const several = pairs.length + Number(report.policy !== undefined) > 1;
  const adopts = report.policy?.adopts === true && !passes(report);
  const command = passes(report) || adopts ? undefined : code(`/envdelta approve ${report.gate?.digest}`);
  // The command stands once: with the remedy, or on top where it covers several sections.
  const onTop = pairs.filter(blocks).length + Number(report.policy?.blocks ?? false) > 1;
  const section = (pair: PairReport) => {
    const title = `#### ${prose(`${pair.sourceName} → ${pair.label}`)}`;
    return [
      several && title,
      ...blockingBlocks(pair, tables, passes(report), onTop ? undefined : command),
      ...movingBlocks(pair, tables, several),
    ];
  };
  return [
    heading,
    onTop && command && `To approve all of it, an approver reviews this pull request or comments ${command}`,
    adopts &&
      'This pull request adopts envdelta. To approve it, someone with write access submits an approving review.',
    report.gate?.approval && votes(report.gate.approval, report.gate.digest, tables),
    ...(report.policy ? policyBlocks(report.policy, tables, several, onTop ? undefined : command) : []),
    tables.cut(pairs, tables.detail.pairs, 'environment', (shown) =>
      shown.flatMap(section).filter(Boolean).join('\n\n'),
    ),
    report.shared && sharedBlock(report.shared, tables, pairs.length === 0),
  ];
}

/** What the gate adds to a promotion's own list of changes: what blocks, a hotfix that ends, and what happens in the cluster. */
export function promotionCheckBlocks(report: Report, tables: Tables): Paragraph[] {
  const command = passes(report) ? undefined : code(`/envdelta approve ${report.gate?.digest}`);
  const section = (pair: PairReport) => {
    const withReason = (wanted: Row['reason']) => rowsOf(pair).filter(({ reason }) => reason === wanted);
    return [
      ...blockingBlocks(pair, tables, passes(report), command),
      changesPart(
        withReason('ends-hotfix'),
        `Ends a hotfix in ${pair.label}`,
        tellingOf(pair, 'written'),
        tables,
        true,
      ),
      directPart(
        withReason('gives-up-own'),
        `${pair.label} gives up a setting of its own`,
        tellingOf(pair, 'written'),
        tables,
      ),
      ...clusterBlocks(pair.manifests, tables),
      acceptedEntries(rowsOf(pair), tables),
    ];
  };
  return [
    report.gate?.blocked && `#### ${passes(report) ? '✅' : '❌'} ${prose(headline(report))}`,
    report.gate?.approval && votes(report.gate.approval, report.gate.digest, tables),
    ...byEnvironment(report.pairs.filter(isTouched)).flatMap(section),
  ];
}

function sharedBlock({ files, environments }: NonNullable<Report['shared']>, tables: Tables, isAll: boolean): string {
  const rest = files.length > OPEN_ROWS ? [`and ${files.length - OPEN_ROWS} more`] : [];
  const list = tables.list([...files.slice(0, OPEN_ROWS).map((file) => code(clip(file, 0, 200))), ...rest], 'file');
  const body = `${list}\n\nNo environment tries these first. Set \`render\` in the config to see what they change.`;
  return isAll ? body : folded(`Shared files that reach ${listWords(environments)} at once (${files.length})`, body);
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
  isAmongOthers: boolean,
  command: string | undefined,
): Paragraph[] {
  const where = files
    .slice(0, 5)
    .map((file) => tables.file({ file, name: file, line: 1 }))
    .join(', ');
  const lines = notes.map(({ text, loosens }) => `${loosens ? '**Loosens:** ' : ''}${prose(clip(text, 0, 300))}`);
  return [
    isAmongOthers && '#### Rules',
    `This pull request changes ${where}.`,
    tables.list(lines, 'change', tables.detail.blocking),
    blocks && command && `An approver can review this pull request, or comment ${command}`,
  ];
}

function blockingBlocks(pair: PairReport, tables: Tables, approved: boolean, command: string | undefined): Paragraph[] {
  const rows = rowsOf(pair).filter((row) => row.blocks);
  const written = groupChanges([...rows.filter((row) => row.writes), ...besideBlocked(rowsOf(pair))]);
  const lagging = groupRows(rows.filter((row) => !row.writes));
  const options = { most: tables.detail.blocking, labelled: true };
  const list = (groups: RowGroup[]) => changeList(tables, groups, tellingOf(pair, 'compared'), options);
  // Beyond the first few, rows would only push the advice off the screen.
  const [open, rest] =
    written.length > OPEN_ROWS + 2 ? [written.slice(0, OPEN_ROWS), written.slice(OPEN_ROWS)] : [written, []];
  return [
    open.length > 0 && list(open),
    rest.length > 0 &&
      folded(`${plural(rest.length, 'more change')} ${approved ? 'approved' : 'to approve'}`, list(rest)),
    lagging.length > 0 && changeList(tables, lagging, tellingOf(pair, 'lagging'), options),
    pair.violations.length > 0 && tables.violations(pair.violations),
    !approved && rows.length + pair.violations.length > 0 && adviceFor(pair, command),
  ];
}

export function tellingOf({ sourceName, label }: PairReport, kind: Telling['kind']): Telling {
  return { kind, source: prose(sourceName), destination: prose(label) };
}

function movingBlocks(pair: PairReport, tables: Tables, isAmongOthers: boolean): Paragraph[] {
  const told = besideBlocked(rowsOf(pair));
  const news = rowsOf(pair).filter((row) => isNews(row) && !told.has(row));
  const part = (section: CommentSection) => {
    const rows = news.filter((row) => !row.blocks && styleOf(row).section === section);
    const open = section.open === 'alone' ? rows.length === news.length && rows.length <= 3 : section.open;
    // A heading that tells of nothing else has named this section already.
    const isAll = !isAmongOthers && rows.length === news.length && open && rows.length <= OPEN_ROWS;
    const [title, telling] = [isAll ? '' : section.title(pair.label), tellingOf(pair, section.told)];
    return section.isDirect
      ? directPart(rows, title, telling, tables)
      : changesPart(rows, title, telling, tables, open);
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

function directPart(rows: Row[], title: string, telling: Telling, tables: Tables): Paragraph {
  const groups = groupChanges(rows);
  if (groups.length <= OPEN_ROWS) return changesPart(rows, title, telling, tables, true);
  const [first, rest] = [groups.slice(0, OPEN_ROWS), groups.slice(OPEN_ROWS)];
  return [
    `**${prose(`${title} (${groups.length})`)}**`,
    changeList(tables, first, telling),
    folded(`${rest.length} more`, changeList(tables, rest, telling)),
  ].join('\n\n');
}

/** Titles are the project's words and pair names, which hold only letters, digits and `._-`. */
export function changesPart(
  rows: Row[],
  title: string,
  telling: Telling,
  tables: Tables,
  open: boolean,
  advice?: string,
): Paragraph {
  const groups = groupChanges(rows);
  if (groups.length === 0) return undefined;
  const list = [changeList(tables, groups, telling), advice].filter(Boolean).join('\n\n');
  if (!open || groups.length > OPEN_ROWS) return folded(`${title || 'The changes'} (${groups.length})`, list);
  return title ? `**${prose(title)}**\n\n${list}` : list;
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
