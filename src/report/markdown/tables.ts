import { shortPath } from '../../delta/path.ts';
import type { Data } from '../../mask/data.ts';
import { clip, excerpts } from '../excerpt.ts';
import { collect, extraPlaces, filesOf, type Group } from '../groups.ts';
import type { FileReport, Matrix, Row, ViolationReport } from '../model.ts';
import { STATUSES } from '../statuses.ts';
import { listWords, plural } from '../text.ts';
import { historyNote, wholeThing } from '../wording.ts';
import { code, fenced, link, prose, table } from './escape.ts';

export interface Links {
  /** Such as https://github.com/owner/repo. */
  repository?: string;
  /** The commit whose files and lines the report describes. */
  commit?: string;
  /** The workflow run, which has the whole report. */
  run?: string;
}

/** How much to show. Each is a most. */
export interface Detail {
  pairs: number;
  blocking: number;
  rows: number;
  diffLines: number;
  diffs: number;
}

const VALUE = { lines: 6, width: 90 };
const LONG_PATH = 48;
const NONE = '_none_';

/** Draws the parts of a report within a level of detail, and remembers whether it left anything out. */
export class Tables {
  shortened = false;
  private diffsLeft: number;

  constructor(
    readonly detail: Detail,
    private readonly links: Links,
    private readonly now: number | undefined,
  ) {
    this.diffsLeft = detail.diffs;
  }

  /** The first `most` items, and a line that counts the rest. */
  cut<T>(items: T[], most: number, noun: string, draw: (shown: T[]) => string): string {
    if (items.length <= most) return draw(items);
    this.shortened = true;
    return [
      most > 0 && draw(items.slice(0, most)),
      `_${plural(items.length - most, most > 0 ? `more ${noun}` : noun)} not shown._`,
    ]
      .filter(Boolean)
      .join('\n\n');
  }

  /** @param titles the old value, the new one and, optionally, what the source has */
  changes(groups: Group[], titles: string[], { most = this.detail.rows, labelled = false, files = true } = {}): string {
    // A long path cannot wrap, so it shares a column with its file, and the values stay in view.
    const stacked = files && groups.slice(0, most).some(([{ path }]) => path.length > LONG_PATH);
    const cells = (group: Group) => {
      const [row] = group;
      const [where, what] = [files ? this.files(group) : '', this.setting(group)];
      const compared = titles.length > 2 && row.writes ? [row.old, row.updated, row.wanted] : [row.old, row.updated];
      const values = this.values(row, compared);
      return [
        labelled ? STATUSES[row.status].label : '',
        ...(stacked ? ['', `${where}<br>${what}`] : [where, what]),
        ...titles.map((_, at) => values[at] ?? values[1]!),
        this.notes(row),
      ];
    };
    return this.cut(groups, most, 'row', (shown) => table(['', 'File', 'Setting', ...titles, ''], shown.map(cells)));
  }

  violations(violations: ViolationReport[], titles: string[]): string {
    const key = ({ rule, path, old, updated, message }: ViolationReport) =>
      JSON.stringify([rule.type, path, old, updated, message]);
    const cells = (same: [ViolationReport, ...ViolationReport[]]) => {
      const [{ rule, old, updated, message }] = same;
      const places = collect(same, ({ file }) => file).map(([violation]) => this.file(violation));
      if (rule.type === 'maxChanges') return ['Too large', '', '', '', '', prose(`The pull request ${message}`)];
      return [
        'Stop rule',
        listWords(places),
        this.path(same[0]),
        ...this.values(same[0], [old, updated]),
        prose(clip(message, 0, 200)),
      ];
    };
    return this.cut(collect(violations, key), this.detail.blocking, 'violation', (shown) =>
      table(['', 'File', 'Setting', ...titles, 'Why'], shown.map(cells)),
    );
  }

  /** One short change as a sentence; undefined if it needs a table. */
  sentence(group: Group): string | undefined {
    const [row] = group;
    const values = this.values(row, [row.old, row.updated]);
    if (values.join('').length > 70 || values.join('').includes('<br>') || this.notes(row)) return undefined;
    return `${this.setting(group)} ${values.join(' → ')} in ${this.files(group)}`;
  }

  diffs(files: FileReport[]): string {
    const shown = Math.min(files.length, this.diffsLeft);
    this.diffsLeft -= shown;
    const draw = ({ diff }: FileReport) => {
      const lines = diff.split('\n').slice(0, -1);
      return this.cut(lines, this.detail.diffLines, 'line', (kept) =>
        fenced(kept.map((line) => clip(line, 0, 300)).join('\n'), 'diff'),
      );
    };
    return this.cut(files, shown, 'diff', (kept) => kept.map(draw).join('\n\n'));
  }

  list(items: string[], noun: string, most = this.detail.rows): string {
    return this.cut(items, most, noun, (shown) => shown.map((item) => `- ${item}`).join('\n'));
  }

  matrix({ environments, rows }: Matrix): string {
    const cells = (row: Matrix['rows'][number]) => {
      const values = this.values(
        row,
        row.cells.map((cell) => cell.value),
      );
      return [
        code(clip(row.name, 0, 100)),
        this.path(row),
        ...values.map((value, at) => (row.cells[at]?.waiting ? `⏳ ${value}` : value)),
      ];
    };
    return this.cut(rows, this.detail.rows, 'setting', (shown) =>
      table(['File', 'Setting', ...environments.map(prose)], shown.map(cells)),
    );
  }

  file({ file, name, line }: Pick<Row, 'file' | 'name' | 'line'>): string {
    const { repository, commit } = this.links;
    const label = code(clip(name, Math.max(0, name.length - 100), 100) + (line ? `:${line}` : ''));
    const linkable = repository && commit && line && file.length <= 300;
    return link(
      label,
      linkable
        ? `${repository}/blob/${commit}/${file.split('/').map(encodeURIComponent).join('/')}#L${line}`
        : undefined,
    );
  }

  commit({ id, subject }: { id: string; subject: string }): string {
    return `${link(code(id.slice(0, 7)), this.links.repository && `${this.links.repository}/commit/${id}`)} ${prose(clip(subject, 0, 72))}`;
  }

  private files(group: Group): string {
    const place = (row: Row) =>
      row.status === 'pending' && row.sourceAt ? { ...row, ...row.sourceAt, name: row.sourceAt.file } : row;
    return listWords(filesOf(group).map((row) => this.file(place(row))));
  }

  private setting(group: Group): string {
    const others = extraPlaces(group);
    return (
      this.path(group[0]) +
      (group[0].reorder ? ' (order)' : '') +
      (others > 0 ? ` and ${plural(others, 'more place')}` : '')
    );
  }

  private path(row: Pick<Row, 'document' | 'path'>): string {
    const path = row.path === '$' ? `_${wholeThing(row)}_` : code(clip(shortPath(row.path), 0, 300));
    return row.document === undefined
      ? path
      : `${code(clip(row.document, 0, 100))}${row.path === '$' ? '' : ` ${path}`}`;
  }

  private values({ path }: Pick<Row, 'path'>, versions: (Data | undefined)[]): string[] {
    // A whole file beside none would only repeat its diff.
    const presenceOnly = path === '$' && versions.slice(0, 2).includes(undefined);
    if (presenceOnly) return versions.map((data) => (data === undefined ? NONE : '_present_'));
    return excerpts(versions, VALUE).map((lines) => lines?.map(code).join('<br>') ?? NONE);
  }

  private notes(row: Row): string {
    const history = historyNote(row, this.now);
    const winners =
      row.winners &&
      [row.winners.destination, row.winners.source]
        .map((place) => (place ? code(clip(place, 0, 120)) : 'unset'))
        .join(' → ');
    const notes = [
      row.alert && `⚠️ ${row.alert}`,
      row.note && prose(clip(row.note, 0, 200)),
      history && `${history.text}${history.commit ? ` ${this.commit(history.commit)}` : ''}`,
      winners,
    ];
    return notes.filter(Boolean).join('; ');
  }
}
