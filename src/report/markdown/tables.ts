import { collect } from '../../lists/collect.ts';
import type { Data } from '../../mask/data.ts';
import type { Board, BoardRow } from '../board.ts';
import { clip } from '../excerpt.ts';
import { isOfWholeChange, type FileReport, type Row, type ViolationReport } from '../model.ts';
import { listWords, plural } from '../text.ts';
import { settingOf } from '../wording.ts';
import { dataCells } from './cells.ts';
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

const WHOLE_CHANGE_LABELS: Record<string, string> = {
  maxChanges: 'Too large',
  freeze: 'Frozen',
  unrendered: 'Not judged',
};

const LONGEST_PATH = 40;

/** Draws the parts of a report within a level of detail, and remembers whether it left anything out. */
export class Tables {
  shortened = false;
  private diffsLeft: number;

  constructor(
    readonly detail: Detail,
    private readonly links: Links,
    readonly now: number | undefined,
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

  violations(violations: ViolationReport[]): string {
    const key = ({ rule, path, old, updated, message }: ViolationReport) =>
      JSON.stringify([rule.type, path, old, updated, message]);
    const item = (same: [ViolationReport, ...ViolationReport[]]) => {
      const [{ rule, old, updated, message, document, path }] = same;
      if (isOfWholeChange(rule)) {
        return `**${WHOLE_CHANGE_LABELS[rule.type]}**: ${prose(clip(`the pull request ${message}`, 0, 400))}`;
      }
      const places = collect(same, ({ file }) => file).map(([violation]) => this.file(violation));
      const setting = code(clip(settingOf({ document, path }), 0, 150));
      const values = path === '$' ? '' : `: ${dataCells([old, updated]).join(' → ')}`;
      return `**Stop rule**: ${setting} ${prose(clip(message, 0, 200))}${values} <sub>${listWords(places)}</sub>`;
    };
    return this.list(collect(violations, key).map(item), 'violation', this.detail.blocking);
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

  board({ environments, rows }: Board): string {
    const line = ({ service, setting, cells }: BoardRow) => {
      const values = this.values(
        { path: setting },
        cells.map((cell) => cell?.value),
      );
      const shown = cells.map((cell, at) => (cell ? `${cell.waiting ? '⏳ ' : ''}${values[at]}` : ''));
      return [code(clip(service, 0, 100)), code(clip(setting, Math.max(0, setting.length - 60), 60)), ...shown];
    };
    return this.cut(rows, this.detail.rows, 'setting', (shown) =>
      table(['Service', 'Setting', ...environments.map(prose)], shown.map(line)),
    );
  }

  file(place: Pick<Row, 'file' | 'name' | 'line'>): string {
    const { name, line } = place;
    const label = (text: string) => code(clip(text, Math.max(0, text.length - 100), 100) + (line ? `:${line}` : ''));
    // A long path takes several lines of a phone, and a link has the whole of it.
    const isLinked = this.linkTo(place, '') !== '';
    return this.linkTo(place, label(isLinked && name.length > LONGEST_PATH ? name.replace(/^.*\//, '…/') : name));
  }

  /** Links Markdown to a line of a file, where there is a commit to link to. */
  linkTo({ file, line }: Pick<Row, 'file' | 'line'>, label: string): string {
    const { repository, commit } = this.links;
    if (!repository || !commit || !line || file.length > 300) return label;
    return link(label, `${repository}/blob/${commit}/${file.split('/').map(encodeURIComponent).join('/')}#L${line}`);
  }

  commit({ id, subject }: { id: string; subject: string }): string {
    return `${link(code(id.slice(0, 7)), this.links.repository && `${this.links.repository}/commit/${id}`)} ${prose(clip(subject, 0, 72))}`;
  }

  /** A commit, and the pull request that its subject names. */
  commitWithPull({ id, subject }: { id: string; subject: string }): string {
    const [named = '', merged, squashed] = /^Merge pull request #(\d+) from \S+?\/| \(#(\d+)\)$/.exec(subject) ?? [];
    const number = merged ?? squashed;
    const commit = this.commit({ id, subject: subject.replace(named, '') });
    const url = this.links.repository && `${this.links.repository}/pull/${number}`;
    return number === undefined ? commit : `${commit} (${link(`#${number}`, url)})`;
  }

  private values({ path }: Pick<Row, 'path'>, versions: (Data | undefined)[]): string[] {
    // A whole file beside none would only repeat its diff.
    const presenceOnly = path === '$' && versions.slice(0, 2).includes(undefined);
    if (presenceOnly) return versions.map((data) => (data === undefined ? '_none_' : '_present_'));
    return dataCells(versions);
  }
}
