import { shortPath } from '../paths/path.ts';
import { excerpts } from './excerpt.ts';
import { groupChanges, groupRows } from './groups.ts';
import { isWaiting } from './kept.ts';
import {
  byEnvironment,
  countFiles,
  countRows,
  hasNews,
  isOfWholeChange,
  isTouched,
  passes,
  rowsOf,
  violationsOf,
  type PairReport,
  type Report,
  type Row,
  type ViolationReport,
} from './model.ts';
import { styleOf, STYLES } from './statuses.ts';
import { listWords, plural } from './text.ts';

export function wholeThing({ document }: Pick<Row, 'document'>): string {
  return document === undefined ? 'whole file' : 'whole document';
}

export function blockerCount(pair: PairReport, report: Report): number {
  return (
    groupChanges(rowsOf(pair).filter((row) => row.blocks)).length +
    (report.kind === 'check' ? pair.violations.length : 0)
  );
}

/** The verdict in a few words, for headings, statuses and the terminal. It holds no text of the user's but pair names. */
export function headline(report: Report): string {
  if (report.kind === 'plan') return planHeadline(report);
  if (!hasNews(report)) return 'No environment changes';
  const touched = byEnvironment(report.pairs.filter(isTouched));
  if (touched.length === 0 && report.shared && !report.gate?.blocked) {
    return `Shared files change, which reach ${listWords(report.shared.environments)} at once`;
  }
  if (!report.gate?.blocked) {
    return `${listWords([...new Set(touched.map(({ label }) => label))]) || 'Environments'}: ${activity(touched)}`;
  }
  const blocked = touched.filter((pair) => blockerCount(pair, report) > 0);
  const count = blocked.reduce((sum, pair) => sum + blockerCount(pair, report), Number(report.policy?.blocks ?? false));
  const where = listWords([...(report.policy?.blocks ? ['Rules'] : []), ...new Set(blocked.map(({ label }) => label))]);
  const need = count === 1 ? 'needs approval' : 'need approval';
  return `${where}: ${plural(count, 'change')} ${passes(report) ? 'approved' : need}`;
}

/** What a pull request that does not block does to some pairs, such as "2 changes promoted". */
export function activity(pairs: PairReport[]): string {
  const news = pairs.flatMap(rowsOf).filter((row) => row.status !== 'accepted' || row.writes);
  const said = STYLES.flatMap((style) => {
    const { summary } = style;
    const count = groupRows(news.filter((row) => styleOf(row) === style)).length;
    return count > 0 && summary !== 'none' ? [summary(count)] : [];
  });
  const renames = pairs.flatMap((pair) => pair.files).filter((file) => file.renamedFrom).length;
  if (renames > 0) said.push(`${plural(renames, 'file')} renamed`);
  return (
    said.join(', ') ||
    (pairs.some((pair) => pair.manifests.some(({ rows }) => rows.length > 0))
      ? 'the manifests change'
      : 'nothing blocks')
  );
}

function planHeadline(report: Report): string {
  const [only, second] = byEnvironment(report.pairs);
  const where =
    only && !second
      ? `${only.sourceName} → ${only.label}`
      : listWords([...new Set(report.pairs.map(({ label }) => label))]);
  const violations = violationsOf(report).length;
  const files = report.pairs
    .flatMap((pair) => pair.files)
    .filter((file) => ['add', 'change', 'delete'].includes(file.action));
  const count = countRows(report, (row) => row.status === 'planned');
  const hotfixes = countRows(report, (row) => row.status === 'hotfix' && row.reason !== 'reverted' && !row.isOld);
  const waiting = countRows(
    report,
    ({ status, reason, isOld }) => (status !== 'hotfix' || reason === 'reverted') && isWaiting(status) && !isOld,
  );
  const held = countFiles(report, 'held');
  const noun = report.pairs.some(({ hasBaseline }) => hasBaseline) ? 'change' : 'difference';
  const parts = [
    files.length > 0
      ? `${plural(Math.max(count, files.length), noun)} in ${plural(files.length, 'file')}`
      : 'nothing to promote',
    waiting > 0 && `${waiting} waiting for a person`,
    hotfixes > 0 && `${plural(hotfixes, 'hotfix', 'hotfixes')} kept`,
    held > 0 && `${plural(held, 'file')} held`,
    violations > 0 && plural(violations, 'stop-rule violation'),
  ];
  if (report.rollback !== undefined) {
    return `${report.rollback}: ${count > 0 ? `${plural(count, 'change')} rolled back` : 'nothing to roll back'}`;
  }
  return `${where}: ${parts.filter(Boolean).join(', ')}`;
}

/** How long ago; without `now`, the date, for text that must not change as time passes. */
function when(time: number, now: number | undefined): string {
  if (now === undefined) return `on ${new Date(time * 1000).toISOString().slice(0, 10)}`;
  const minutes = Math.max(0, Math.floor((now / 1000 - time) / 60));
  const hours = Math.floor(minutes / 60);
  if (minutes === 0) return 'just now';
  if (hours < 2) return `${plural(minutes, 'minute')} ago`;
  return hours < 48 ? `${plural(hours, 'hour')} ago` : `${plural(Math.floor(hours / 24), 'day')} ago`;
}

/** What history says of a row, and the commit that it names. */
export function historyNote(
  { provenance, status }: Row,
  now: number | undefined,
): { text: string; commit?: { id: string; subject: string } } | undefined {
  if (!provenance) return undefined;
  const { origin, source, destination, truncated } = provenance;
  if (status === 'drift' || status === 'untraced') return undefined;
  const changed = source && { text: `changed ${when(source.time, now)},`, commit: source };
  if (['soaking', 'unproven', 'stale', 'incomplete'].includes(status)) return changed;
  if (provenance.revert && destination) {
    return { text: `reverted ${when(destination.time, now)},`, commit: destination };
  }
  if (status === 'conflict' || status === 'own') {
    const [side, commit] = status === 'own' ? ['', source] : [' here', destination];
    return commit && { text: `changed${side} ${when(commit.time, now)},`, commit };
  }
  if (origin === 'unknown' && status !== 'hotfix') {
    return { text: truncated ? 'history ran out' : 'never agreed' };
  }
  if (origin === 'source') return changed;
  const hotfix = status === 'promoted' ? 'ends the hotfix' : 'hotfix';
  const what = origin === 'both' && status === 'planned' ? 'replaces a hotfix' : hotfix;
  return destination ? { text: `${what} made ${when(destination.time, now)},`, commit: destination } : { text: what };
}

/** A row's document and path, as plain text. */
export function settingOf(row: Pick<Row, 'document' | 'path' | 'reorder'>): string {
  const path = row.path === '$' ? `(${wholeThing(row)})` : shortPath(row.path);
  return [row.document, path, row.reorder && '(order)'].filter(Boolean).join(' ');
}

/** All else that is known of a row, as plain text. */
export function notesOf(row: Row): string[] {
  const history = historyNote(row, Date.now());
  const notes = [
    row.alert,
    row.note,
    history && [history.text, history.commit?.id.slice(0, 7), history.commit?.subject].filter(Boolean).join(' '),
    row.winners && `${row.winners.destination ?? 'unset'} → ${row.winners.source ?? 'unset'}`,
  ];
  return notes.filter((note) => note !== undefined);
}

/** A stop-rule violation as one line of plain text. */
export function describeViolation(violation: ViolationReport): string {
  const { file, name, line, document, path, old, updated, message, rule } = violation;
  const values = excerpts([old, updated], { lines: 1, width: 60 }).flatMap((lines) => lines ?? []);
  const subject = isOfWholeChange(rule)
    ? 'this change'
    : `${file || name}${line ? `:${line}` : ''} ${[document, shortPath(path)].filter(Boolean).join(' ')}`;
  return `${subject} ${message}${values.length > 0 ? `: ${values.join(' → ')}` : ''}`;
}
