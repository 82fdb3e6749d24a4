import { GOES_WITH_DECLINED } from '../../delta/change.ts';
import { boardOf, withoutStanding } from '../board.ts';
import { clip } from '../excerpt.ts';
import { groupRows } from '../groups.ts';
import { isOldNews, isWaiting, remedyFor } from '../kept.ts';
import {
  byEnvironment,
  hasPlan,
  passes,
  rowsOf,
  violationsOf,
  type Matrix,
  type PairReport,
  type Report,
  type Row,
} from '../model.ts';
import { SECTIONS, styleOf, type CommentSection } from '../statuses.ts';
import { plural } from '../text.ts';
import { headline } from '../wording.ts';
import { changeList, type Telling } from './changes.ts';
import { changesPart, tellingOf, type Paragraph } from './check.ts';
import { code, folded, prose } from './escape.ts';
import { statusBlock } from './status.ts';
import type { Tables } from './tables.ts';

/** What a sync would do. */
export function planBlocks(report: Report, tables: Tables): Paragraph[] {
  const pairs = byEnvironment(report.pairs);
  const section = (pair: PairReport) => {
    const groups = groupRows(rowsOf(pair).filter((row) => row.status === 'planned'));
    const diffs = pair.files.filter((file) => file.diff);
    return [
      pairs.length > 1 && `#### ${prose(headline({ ...report, pairs: [pair] }))}`,
      pair.violations.length > 0 && tables.violations(pair.violations),
      groups.length > 0 && changeList(tables, groups, tellingOf(pair, 'written'), { most: tables.detail.blocking }),
      ...asideBlocks(pair, tables),
      diffs.length > 0 && folded('Diffs', tables.diffs(diffs)),
    ];
  };
  return [
    `### ${iconOf(report)} ${prose(headline(report))}`,
    !passes(report) &&
      'This fails because `gate.failOn` names differences that stand. Promote them, or record them under `accepted` or `skipPath`.',
    report.status ? statusBlock(report.status, tables.detail.rows) : matrixBlock(report.matrix ?? [], tables),
    tables.cut(pairs, tables.detail.pairs, 'environment', (shown) =>
      shown.flatMap(section).filter(Boolean).join('\n\n'),
    ),
  ];
}

/** Standing differences are left out, since each pair lists them folded. */
function matrixBlock(matrices: Matrix[], tables: Tables): Paragraph {
  const board = withoutStanding(boardOf(matrices));
  return board.rows.length > 0 && `${tables.board(board)}\n\n⏳ waits for promotion.`;
}

function iconOf(report: Report): string {
  if (!passes(report)) return '❌';
  if (violationsOf(report).length > 0) return '⚠️';
  return hasPlan(report) ? '🔀' : '✅';
}

/**
 * What a plan leaves as it is.
 * @param boxed for a promotion's body: the kept rows that have a box. What is declined has one too, and what stands is only counted.
 */
export function asideBlocks(pair: PairReport, tables: Tables, { boxed }: { boxed?: Row[] } = {}): Paragraph[] {
  const inBody = boxed !== undefined;
  const placeOf = ({ file, document, path, status }: Row) => JSON.stringify([file, document, path, status]);
  const places = new Set(boxed?.map(placeOf));
  // A change that stays out with another has a note, and no box.
  const hasBox = (row: Row) =>
    inBody && (places.has(placeOf(row)) || (row.status === 'declined' && row.note !== GOES_WITH_DECLINED));
  const unboxed = rowsOf(pair).filter((row) => !hasBox(row));
  const telling = tellingOf(pair, 'lagging');
  const part = (section: CommentSection) => {
    const rows = unboxed.filter((row) => styleOf(row).section === section && !isOldNews(row));
    const [first] = rows;
    if (first?.status === 'standing' && inBody) {
      return `<sub>${plural(rows.length, 'standing difference')} left alone. \`envdelta diff --verbose\` lists them.</sub>`;
    }
    const remedy = first && pair.hasBaseline && isWaiting(first.status) ? remedyFor(first.status, rows) : undefined;
    const usual = remedy?.choice ? `${remedy.words} ${code(clip(remedy.choice, 0, 300))}` : remedy?.words;
    const advice =
      first?.reason === 'reverted'
        ? `These are offered again, together, when ${prose(pair.sourceName)} changes one of them.`
        : usual;
    return changesPart(rows, section.title(pair.label), telling, tables, section.open === true, advice);
  };
  const files = (action: string, title: string) => {
    const found = pair.files.filter((file) => file.action === action);
    const items = found.map(
      ({ name, reason }) => code(clip(name, 0, 200)) + (reason ? `: ${prose(clip(reason, 0, 400))}` : ''),
    );
    return found.length > 0 && folded(`${title} (${found.length})`, tables.list(items, 'file'));
  };
  return [
    ...SECTIONS.map(part),
    oldBlock(unboxed.filter(isOldNews), telling, tables),
    files('held', 'Held files'),
    files('format', 'Only formatted'),
    files('destinationOnly', `Only in ${pair.label}`),
  ];
}

function oldBlock(rows: Row[], telling: Telling, tables: Tables): Paragraph {
  const groups = groupRows(rows);
  return (
    groups.length > 0 &&
    folded(`Kept for longer (${groups.length})`, changeList(tables, groups, telling, { labelled: true }))
  );
}
