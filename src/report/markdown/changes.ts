import { inline, isContainer } from '../../mask/data.ts';
import { clip } from '../excerpt.ts';
import { extraPlaces, filesOf, groupRows, isFolder, isInCopy, type RowGroup } from '../groups.ts';
import type { Row } from '../model.ts';
import { STATUSES } from '../statuses.ts';
import { listWords, plural } from '../text.ts';
import { historyNote } from '../wording.ts';
import { settingEnd, versionsAlone } from './box-labels.ts';
import { changedParts, dataCells, entriesInWords, partsAsDiff } from './cells.ts';
import { code, folded, prose } from './escape.ts';
import { linkedFile } from './layout.ts';
import type { Tables } from './tables.ts';

// Changes are a list, and not a table, since a table's last columns fall off a phone's screen.

/** How the two values of a change stand to each other. */
export interface Telling {
  /**
   * - `written`: the one takes the place of the other.
   * - `compared`: likewise, and what the source has is said too.
   * - `lagging`: the destination has the one, and the source the other.
   */
  kind: 'written' | 'compared' | 'lagging';
  source: string;
  destination: string;
}

export interface ChangesOptions {
  /** Default: the rows that the level of detail allows. */
  most?: number;
  /** Give each row its status. */
  labelled?: boolean;
  /** False for rendered resources, which stand in no file. */
  files?: boolean;
}

const WIDEST_SETTING = 60;

export function changeList(tables: Tables, groups: RowGroup[], telling: Telling, options: ChangesOptions = {}): string {
  const { most = tables.detail.rows } = options;
  return tables.cut(groups, most, 'change', (shown) =>
    shown.map((group) => itemOf(tables, group, telling, options)).join('\n'),
  );
}

function itemOf(tables: Tables, group: RowGroup, telling: Telling, { labelled, files = true }: ChangesOptions): string {
  const [row] = group;
  const { words, below } = describe(tables, group, telling);
  const label = labelled && row.status !== 'drift' ? STATUSES[row.status].label.toLowerCase() : undefined;
  const notes = [label, ...notesOf(tables, row)].filter(Boolean).join('; ');
  const services = listWords(subjectsOf(group).map((name) => `**${prose(clip(name, 0, 60))}**`));
  const line = [
    files && services,
    words + (notes ? ` — ${notes}` : ''),
    files && `<sub>${placesOf(tables, group)}</sub>`,
  ];
  const item = `- ${line.filter(Boolean).join(' ')}`;
  return below === undefined ? item : `${item}\n${below.replace(/^(?=.)/gm, '  ')}`;
}

/** A folder that comes or goes whole is one thing, however many services it holds. */
function subjectsOf(group: RowGroup): string[] {
  // Where a file's name stands in for a service, the link says as much.
  const services = [
    ...new Set(group.flatMap(({ service, name }) => (`/${name}`.endsWith(`/${service}`) ? [] : [service]))),
  ];
  return isFolder(group) && services.length > 1 ? [group[0].folder ?? ''] : services;
}

function describe(tables: Tables, group: RowGroup, telling: Telling): { words: string; below?: string } {
  const [row] = group;
  if (isFolder(group) || isInCopy(row) || (row.copy && row.folder)) return newThing(tables, group, telling);
  const setting = settingIn(group);
  if (row.reorder) return { words: `${setting} is in another order` };
  if (row.path === '$' && !row.focus && (row.old === undefined || row.updated === undefined)) {
    const count = setting ? 1 : filesOf(group).length;
    return { words: `${setting || plural(count, 'file')} ${count > 1 ? 'are' : 'is'} ${presenceOf(row, telling)}` };
  }
  if (row.isVersion && !row.focus) return { words: versionIn(withinService(row), telling) };
  return changedValue(row, setting, telling);
}

/** A short value is shown whole; of a list, a map or a text, only the parts that change. */
function changedValue(row: Row, setting: string, telling: Telling): { words: string; below?: string } {
  const parts = changedParts(row);
  if (!parts) return { words: `${setting}${setting && ': '}${valuesIn(row, telling)}` };
  const isLagging = telling.kind === 'lagging';
  const entries = entriesInWords(parts, isLagging ? ['lacks', 'has its own'] : ['gains', 'loses']);
  if (entries) return { words: `${setting} ${entries}` };
  const key = isLagging ? `, from ${telling.destination}’s to ${telling.source}’s` : '';
  return { words: `${setting || 'its text'}${key}:`, below: partsAsDiff(parts) };
}

/** A folder, file, document or item that comes or goes whole. Where a new one differs from the source's is folded below it. */
function newThing(tables: Tables, group: RowGroup, telling: Telling): { words: string; below?: string } {
  const [row] = group;
  const differences = group.filter(({ path, copy }) => copy !== undefined || path !== '$');
  const thing = row.copy && row.copy !== '$' ? `${code(settingEnd({ ...row, path: row.copy }, WIDEST_SETTING))} ` : '';
  if (differences.length === 0) return { words: `is ${presenceOf(row, telling)}` };
  const lines = groupRows(differences.map((one) => ({ ...one, folder: undefined, copy: undefined }))).map((same) => {
    const [ours, theirs] = dataCells([same[0].updated, same[0].source?.value]);
    const here = same[0].blocks ? `**${ours}**` : ours;
    return `${tables.linkTo(same[0], settingIn(same) || 'a file')}: ${here} here, ${theirs} in ${telling.source}`;
  });
  return {
    words: `${thing}is new in ${telling.destination}${row.reason === 'foreign' ? '' : `, and not as ${telling.source} has it`}`,
    below: `\n${folded(`Where it differs (${lines.length})`, tables.list(lines, 'difference'))}\n`,
  };
}

function presenceOf({ old, source, writes }: Row, telling: Telling): string {
  if (telling.kind === 'lagging') return `only in ${old === undefined ? telling.source : telling.destination}`;
  const isAlone = telling.kind === 'compared' && writes && (source?.value === undefined) === (old === undefined);
  const other = old === undefined ? `, and not in ${telling.source}` : `, while ${telling.source} keeps it`;
  return `${old === undefined ? 'new' : 'removed'}${isAlone ? other : ''}`;
}

function settingIn(group: RowGroup): string {
  const [row] = group;
  const others = extraPlaces(group);
  const setting = settingEnd(withinService(row), WIDEST_SETTING);
  return [setting && code(setting), others > 0 && `and ${plural(others, 'more place')}`].filter(Boolean).join(' ');
}

/** The item names the service already, so its key is left out of the path. */
function withinService(row: Row): Row {
  const start = `$.${row.service}.`;
  return row.path.startsWith(start) ? { ...row, path: `$.${row.path.slice(start.length)}` } : row;
}

/** The service says what a version is of, so only a setting other than its usual tag is named. */
function versionIn(row: Row, telling: Telling): string {
  const theirs = row.source?.value;
  const [old, updated, source] = versionsAlone(
    [row.old, row.updated, ...(theirs === undefined ? [] : [theirs])],
    60,
  ).map(([text = '']) => code(text));
  const isUsual = /^\$(?:\.\w+)?\.(?:tag|image|newTag)$|^\$\.[A-Z_]+$/.test(row.path);
  const setting = isUsual ? '' : `${code(settingEnd({ ...row, document: undefined }, 36))}: `;
  return setting + sentence([old, updated, source], row, telling);
}

function valuesIn(row: Row, telling: Telling): string {
  const theirs = row.source ? row.source.value : row.updated;
  const values =
    telling.kind === 'lagging'
      ? [row.old, theirs]
      : [row.old, row.updated, ...(telling.kind === 'compared' ? [theirs] : [])];
  const [old, updated, source] = dataCells(values).map((cell, at) => (values[at] === undefined ? undefined : cell));
  // Masks, and cutting a value short, can make two values look the same.
  const other = (cell: string | undefined) => `${cell} _(another value)_`;
  const sourceIsOld = source === old && row.source?.agreed;
  const isAmbiguous = source !== undefined && !sourceIsOld && [old, updated].includes(source);
  const cells = [
    old,
    updated !== undefined && updated === old ? other(updated) : updated,
    isAmbiguous && row.status === 'drift' && !transformNote(row) && row.reason !== 'foreign' ? other(source) : source,
  ];
  return sentence(cells, row, telling) + (telling.kind === 'written' ? '' : transformNote(row));
}

function sentence(
  [old, updated, theirs]: (string | undefined)[],
  row: Row,
  { kind, source, destination }: Telling,
): string {
  if (kind === 'lagging') return `${old ?? '_none_'} in ${destination}, ${updated ?? '_none_'} in ${source}`;
  const now = row.blocks && updated ? `**${updated}**` : updated;
  let change = `${old} → ${now}`;
  if (old === undefined) change = updated === undefined ? 'left out' : `added as ${now}`;
  else if (updated === undefined) change = `removed, was ${old}`;
  return kind === 'compared' ? `${change}, while ${source} has ${theirs ?? 'none'}` : change;
}

/** Where transforms or a fixed value change the source's value, says what a sync would write. */
function transformNote({ source, writes, wanted, updated }: Row): string {
  const promoted = writes ? wanted : updated;
  if (source?.value === undefined || promoted === undefined || isContainer(promoted)) return '';
  const text = inline(promoted);
  return inline(source.value) === text || text.length > 72 ? '' : ` (promoted as ${code(text)})`;
}

function placesOf(tables: Tables, group: RowGroup): string {
  if (isFolder(group)) return code(`${clip(group[0].folder ?? '', 0, 100)}/`);
  return listWords(filesOf(group).map((row) => tables.file(linkedFile(row))));
}

function notesOf(tables: Tables, row: Row): (string | undefined)[] {
  const history = historyNote(row, tables.now);
  const winners = [row.winners?.destination, row.winners?.source].map((place) =>
    place ? code(clip(place, 0, 120)) : 'unset',
  );
  return [
    row.alert && `⚠️ ${row.alert}`,
    row.note && prose(clip(row.note, 0, 200)),
    history && `${history.text}${history.commit ? ` ${tables.commit(history.commit)}` : ''}`,
    row.winners && winners.join(' → '),
  ];
}
