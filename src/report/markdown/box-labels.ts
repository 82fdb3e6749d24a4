import { collect } from '../../lists/collect.ts';
import { inline, isContainer, Spelled, type Data } from '../../mask/data.ts';
import { clip, excerpts, sharedStart } from '../excerpt.ts';
import { shownValues, type Box, type Row } from '../model.ts';
import { STATUSES } from '../statuses.ts';
import { listWords, plural } from '../text.ts';
import { historyNote } from '../wording.ts';
import { code, prose } from './escape.ts';
import { segmentsOf } from './layout.ts';
import type { Tables } from './tables.ts';

const MOST_COMMITS = 3;
const MOST_CHANGES = 20;

/** A change with a link to its line, and what a reader must know before ticking it. */
function changeLabel(group: BoxGroup, tables: Tables): string {
  const rows = group.map(({ row }) => row);
  const [{ row, isVersion }] = group;
  const setting = code(settingEnd(row, 70));
  const files = listWords(
    collect(rows, ({ file }) => file).map(([first]) => tables.file({ ...first, line: undefined })),
  );
  let change = `${row.path === '$' && row.document === undefined ? '' : `${tables.linkTo(row, setting)} `}${valuesOf(row, 48)} in ${files}`;
  if (isWholeFile(row)) change = `${row.old === undefined ? 'Add' : 'Remove'} ${files}`;
  if (isVersion) {
    change = `**${prose(servicesOf(rows))}** ${valuesOf(row, 48, true)} (${tables.linkTo(row, code(settingEnd(row, 36)))})`;
  }
  if (!row.note) return change;
  return `${change} — ${row.status === 'planned' ? '⚠️ ' : ''}_${prose(clip(row.note, 0, 200))}_`;
}

/** The changes of one set, under their commit's title. */
export function setLabel(changes: BoxGroup[], tables: Tables): string {
  const { sourceCommit, status } = changes[0]![0].row;
  const title = [sourceCommit && tables.commitWithPull(sourceCommit), status !== 'planned' && `(${status})`];
  const more = changes.length - MOST_CHANGES;
  return [
    title.filter(Boolean).join(' '),
    ...changes.slice(0, MOST_CHANGES).map((alike) => `• ${changeLabel(alike, tables)}`),
    ...(more > 0 ? [`• and ${plural(more, 'more change')}, which the diffs show`] : []),
  ].join('<br>');
}

/** A change, and the commits that made it. */
export function fullLabel(group: BoxGroup, tables: Tables): string {
  const rows = group.map(({ row }) => row);
  const [{ row }] = group;
  const change = changeLabel(group, tables);
  if (row.status !== 'planned') return `${change}<br><sub>${whyKept(row, tables)}</sub>`;
  const commits = collect(
    rows.flatMap(
      ({ provenance }) => provenance?.steps ?? (provenance?.origin === 'source' ? provenance.source : undefined) ?? [],
    ),
    ({ id }) => id,
  ).map(([commit]) => tables.commitWithPull(commit));
  if (row.provenance?.revert) commits.push('returns after a revert');
  const shown =
    commits.length > MOST_COMMITS
      ? [...commits.slice(0, MOST_COMMITS), `${commits.length - MOST_COMMITS} more`]
      : commits;
  return shown.length > 0 ? `${change}<br><sub>${shown.join(' · ')}</sub>` : change;
}

function whyKept(row: Row, tables: Tables): string {
  const { text, commit } = historyNote(row, tables.now) ?? {};
  const history = [text, commit && tables.commitWithPull(commit)].filter(Boolean).join(' ');
  // A hotfix's history names it as one.
  const reason = row.status === 'hotfix' && commit ? undefined : STATUSES[row.status].label.toLowerCase();
  return [reason, history].filter(Boolean).join('; ');
}

/** @param width the most characters for the setting, and for the two values together */
export function briefLabel(group: BoxGroup, width: number): string {
  const rows = group.map(({ row }) => row);
  const [{ row, isVersion, set }] = group;
  if (set && row.sourceCommit && group.some(({ likeness }) => likeness !== group[0].likeness)) {
    return `${prose(clip(row.sourceCommit.subject, 0, width))} (${plural(group.length, 'change')})`;
  }
  if (isWholeFile(row)) {
    const files = rows.length > 1 ? `${plural(rows.length, 'file')} beside ` : '';
    return `${row.old === undefined ? 'Add' : 'Remove'} ${files}${code(endOf(row.name, 2 * width))}`;
  }
  const service = prose(clip(servicesOf(rows), 0, 40));
  return isVersion
    ? `${service} ${valuesOf(row, width, true)}`
    : `${service} ${code(settingEnd(row, width))} ${valuesOf(row, width >> 1)}`;
}

function servicesOf(rows: Row[]): string {
  return listWords([...new Set(rows.map(({ service }) => service))].map((name) => clip(name, 0, 60)));
}

function isWholeFile({ path, old, updated, document }: Row): boolean {
  return path === '$' && document === undefined && (old === undefined || updated === undefined);
}

export function settingEnd({ path, document }: Row, width: number): string {
  const whole = [document, path.replace(/^\$\.?/, '')].filter(Boolean).join(' ');
  if (whole.length <= width) return whole;
  const segments = segmentsOf(path);
  const ends = segments.map((_, at) => segments.slice(at).join('').replace(/^\./, ''));
  return endOf(ends.find((end) => end.length <= width && end !== 'value') ?? whole, width);
}

/** The end of a path says most. */
function endOf(text: string, width: number): string {
  return clip(text, Math.max(0, text.length - width), width);
}

function valuesOf(row: Row, width: number, isVersion = false): string {
  const { focus, path, reorder } = row;
  if (reorder) return 'in another order';
  if (path === '$' && !focus && (row.old === undefined || row.updated === undefined)) {
    return row.old === undefined ? 'added' : 'removed';
  }
  const values =
    focus?.kind === 'entries' || (isVersion && focus) ? [focus.old[0], focus.updated[0]] : shownValues(row);
  const [old, updated] = (
    isVersion ? versionsAlone(values, width) : excerpts(values.map(onOneLine), { lines: 2, width })
  ).map((lines) => lines && code(lines.join(' ⏎ ')));
  if (old === undefined) return focus ? `gains ${updated}` : `added as ${updated}`;
  if (updated === undefined) return focus ? `loses ${old}` : `removed, was ${old}`;
  return `${old} → ${updated}`;
}

function onOneLine(value: Data | undefined): Data | undefined {
  return isContainer(value) ? new Spelled(inline(value)) : value;
}

/** Without the image's name or the URL that both have in front. */
export function versionsAlone(values: (Data | undefined)[], width: number): string[][] {
  const texts = values.map((value) => (typeof value === 'string' ? value : inline(value ?? null)));
  const start = (texts[0] ?? '').slice(0, sharedStart(texts)).search(/[^:@=/ "']*$/);
  return texts.map((text) => [
    clip(
      text
        .slice(start)
        .replace(/[",]+$/, '')
        .replace(/(?<=[\da-f]{12})[\da-f]{20,}/g, '…'),
      0,
      width,
    ),
  ]);
}

/** The changes that share one box. */
export type BoxGroup = [Box, ...Box[]];
