import { collect } from '../../lists/collect.ts';
import { clip } from '../excerpt.ts';
import { filesOf, isFolder, type RowGroup } from '../groups.ts';
import type { Row } from '../model.ts';
import { code } from './escape.ts';

/** Rows that are shown in one table, and what they share, which is said once above it. */
export interface Cluster {
  groups: RowGroup[];
  /** The one file of every row, or else the folder that all their files are in, ending in `/`. Empty if not worth saying. */
  file: string;
  /** How many segments at the start of every row's path are said above. */
  depth: number;
  document: string | undefined;
}

/** A path or file name cannot wrap, so one longer than this pushes the values out of view. */
const WIDEST_NAME = 36;
/** With more places than this, a table for each is harder to scan than one for all. */
const MOST_TABLES = 4;

const SEGMENT = /\.[^.[]+|(?:\[(?:"(?:[^"\\]|\\.)*"|[^\]"]*(?:"(?:[^"\\]|\\.)*")?)\])+/g;

/** A printed path in its parts. Joined, they give the path again, without its `$`. */
export function segmentsOf(path: string): string[] {
  return path.slice(1).match(SEGMENT) ?? [];
}

/** The file that a row links to: the source's, for a change that only the source has. */
export function fileOf(row: Row): Pick<Row, 'file' | 'name' | 'line'> {
  return row.status === 'pending' && row.sourceAt ? { ...row.sourceAt, name: row.sourceAt.file } : row;
}

/** Shares rows out among tables, so that long names that they have in common need not be repeated. */
export function arrange(groups: RowGroup[]): Cluster[] {
  const whole = clusterOf(groups);
  if (isNarrow(whole)) return [whole];
  const byPlace = collect(groups, (group) =>
    JSON.stringify([namesOf(group), group[0].document, ownerOf(group[0].path)]),
  );
  return byPlace.length <= MOST_TABLES ? byPlace.map(clusterOf) : [whole];
}

function namesOf(group: RowGroup): string[] {
  return filesOf(group).map((row) => fileOf(row).name);
}

/** A long path up to its first named item, such as an application, where more of the path follows. */
function ownerOf(path: string): string {
  const segments = segmentsOf(path);
  const end = segments.findIndex((segment) => /^\[[^"\]]+=/.test(segment)) + 1;
  return path.length > WIDEST_NAME && end < segments.length - 1 ? segments.slice(0, end).join('') : '';
}

function isNarrow({ groups, file, depth }: Cluster): boolean {
  return groups.every(
    (group) =>
      segmentsOf(group[0].path).slice(depth).join('').length <= WIDEST_NAME + 12 &&
      namesOf(group).every((name) => name.length - file.length <= WIDEST_NAME),
  );
}

function clusterOf(groups: RowGroup[]): Cluster {
  const rows = groups.map(([row]) => row);
  const documents = new Set(groups.flat().map(({ document }) => document));
  const isSaidOnce = documents.size === 1 && rows.length > 1 && rows.every(({ path }) => path !== '$');
  return {
    groups,
    file: sharedFile(groups),
    depth: sharedDepth(rows),
    document: isSaidOnce ? rows[0]?.document : undefined,
  };
}

function sharedFile(groups: RowGroup[]): string {
  if (groups.some(isFolder)) return '';
  const names = [...new Set(groups.flatMap(namesOf))];
  const [first = ''] = names;
  const isWorthIt = (text: string) => text.length > (groups.length > 1 ? 12 : 24);
  if (names.length === 1) return isWorthIt(first) && groups.every(([{ path }]) => path !== '$') ? first : '';
  const folder = sharedParts(names.map((name) => name.split(/(?<=\/)/).slice(0, -1))).join('');
  return isWorthIt(folder) ? folder : '';
}

function sharedDepth(rows: Row[]): number {
  const longest = rows.reduce((most, { path }) => Math.max(most, path.length), 0);
  const shared = sharedParts(rows.map(({ path }) => parentOf(segmentsOf(path))));
  return longest > WIDEST_NAME && shared.join('').length > 12 ? shared.length : 0;
}

/** What can be left out of a row while it still says what the setting is. */
function parentOf(segments: string[]): string[] {
  let start = segments.length - 1;
  if (/^\.(?:value|tag|enabled|name|version)$/.test(segments[start] ?? '')) start--;
  while (segments[start]?.startsWith('[')) start--;
  return segments.slice(0, Math.max(start, 0));
}

function sharedParts([first = [], ...rest]: string[][]): string[] {
  const end = first.findIndex((part, at) => rest.some((other) => other[at] !== part));
  return end < 0 ? first : first.slice(0, end);
}

/** A path on as many lines as it needs, since a code span does not wrap. */
export function wrappedPath(segments: string[]): string {
  const lines = [''];
  for (const segment of segments) {
    const last = lines.pop() ?? '';
    const fits = last === '' || last.length + segment.length <= WIDEST_NAME || segment === '.value';
    lines.push(...(fits ? [last + segment] : [last, segment]));
  }
  const shown = lines.length > 6 ? [...lines.slice(0, 2), '…', ...lines.slice(-3)] : lines;
  return shown.map((line, at) => code(clip(at === 0 ? line.replace(/^\./, '') : line, 0, 150))).join('<br>');
}
