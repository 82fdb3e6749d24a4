import { stripVTControlCharacters } from 'node:util';
import { collect, counted } from '../lists/collect.ts';
import { remembering } from '../lists/remembered.ts';
import { excerpts } from './excerpt.ts';
import { groupRows, type RowGroup } from './groups.ts';
import { isKept, isOldNews, isWaiting, remedyFor, WAITING } from './kept.ts';
import { adviceFor } from './markdown/advice.ts';
import {
  byEnvironment,
  countFiles,
  countRows,
  isNews,
  isTouched,
  passes,
  rowsOf,
  shownValues,
  type FileReport,
  type PairReport,
  type Report,
  type ReportWarning,
  type Row,
  type ViolationReport,
} from './model.ts';
import { STATUSES, type Color } from './statuses.ts';
import { listWords, plural, sanitize } from './text.ts';
import { describeViolation, headline, notesOf, settingOf } from './wording.ts';

export interface TerminalOptions {
  color: boolean;
  width: number;
  /** Set for a real terminal, whose lines end at `width`. */
  wraps?: boolean;
  /** Show whole diffs and older differences. */
  verbose: boolean;
}

const CODES: Record<Color, number> = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
/** The colours of a diff's lines and of a plan's rows, by their sign. */
const SIGN_COLORS: Record<string, Color> = { '+': 'green', '-': 'red', '~': 'yellow' };
const FILE_NOTES: Partial<Record<FileReport['action'], string>> = {
  add: 'new file',
  delete: 'deleted',
  format: 'formatted',
};
const WIDEST_PATH = 56;
const ROOM_FOR_VALUES = 45;
/** Unless it is verbose, a plan with a baseline lists this many rows for each reason, and only counts these statuses. */
const MOST_WAITING = 10;
const FOLDED = ['stale', 'soaking', 'unproven', 'accepted', 'standing'] as const;

export function renderTerminal(report: Report, options: TerminalOptions): string {
  const lines = new Terminal(options).report(report);
  return (options.wraps ? lines.flatMap((line) => wrapped(line, options.width)) : lines).join('\n') + '\n';
}

/** Breaks a line at its spaces, since a terminal would break it inside a word. */
function wrapped(line: string, width: number): string[] {
  const margin = `${/^ */.exec(line)![0]}    `;
  const lines = [''];
  for (const word of line.split(/(?<=\S)(?= )/)) {
    const last = lines.pop() ?? '';
    const fits = last === '' || stripVTControlCharacters(last + word).length <= width;
    lines.push(...(fits ? [last + word] : [last, margin + word.trimStart()]));
  }
  return lines;
}

export function painter({ color }: TerminalOptions): (name: Color, text: string) => string {
  return (name, text) => (color && text ? `\x1b[${CODES[name]}m${sanitize(text)}\x1b[0m` : sanitize(text));
}

export function formatWarning({ file, line, message }: ReportWarning): string {
  return sanitize(`${file ? `${file}${line ? `:${line}` : ''}: ` : ''}${message}`);
}

class Terminal {
  private readonly paint: ReturnType<typeof painter>;

  constructor(private readonly options: TerminalOptions) {
    this.paint = painter(options);
  }

  report(report: Report): string[] {
    const lines: string[] = [];
    const isBrief = report.kind === 'plan' && report.pairs.length > 1 && !this.options.verbose;
    if (report.policy) {
      lines.push(this.paint('bold', `Rules: ${report.policy.files.join(', ')}`));
      for (const { text, loosens } of report.policy.notes) {
        lines.push(`  ${this.paint(loosens ? 'red' : 'dim', loosens ? 'loosens' : 'changes')}  ${sanitize(text)}`);
      }
      lines.push('');
    }
    const pairs = byEnvironment(report.pairs);
    for (const pair of pairs) {
      const body = report.kind === 'plan' ? this.plan(pair, isBrief) : this.check(pair);
      if (body.length > 0 && pairs.length > 1) {
        lines.push(this.paint('cyan', `${pair.sourceName} → ${pair.label}`), '');
      }
      for (const line of body) lines.push(line);
    }
    if (isBrief) lines.push(...this.totals(report));
    const blocked = report.kind === 'check' && !passes(report);
    lines.push(this.paint(blocked ? 'red' : 'bold', headline(report)));
    return blocked ? [...lines, ...this.nextSteps(pairs), this.paint('dim', `Digest ${report.gate?.digest}`)] : lines;
  }

  private nextSteps(pairs: PairReport[]): string[] {
    const blocked = pairs.filter((pair) => pair.violations.length > 0 || rowsOf(pair).some(({ blocks }) => blocks));
    const advice = blocked
      .map((pair) => adviceFor(pair, undefined).replace(/`|\\(?=_)/g, ''))
      .filter((text) => text !== '.');
    return [...new Set(advice), `${advice.length > 0 ? 'Or h' : 'H'}ave someone else approve the pull request.`];
  }

  /** Among many pairs, what nobody need act on is counted once for all. */
  private totals(report: Report): string[] {
    const [standing, extra] = [
      countRows(report, ({ status }) => status === 'standing'),
      countFiles(report, 'destinationOnly'),
    ];
    const old = countRows(report, isOldNews);
    const counts = [
      old > 0 && `${plural(old, 'change')} kept for longer`,
      standing > 0 && plural(standing, 'standing difference'),
      extra > 0 && `${plural(extra, 'file')} that only a destination has`,
    ];
    const said = listWords(counts.filter((count) => count !== false));
    return said ? [this.paint('dim', `${said}; --verbose lists them`)] : [];
  }

  private plan(pair: PairReport, isBrief: boolean): string[] {
    const lines: string[] = [];
    for (const file of pair.hasBaseline ? travelling(pair) : pair.files) {
      if (
        file.action === 'held' ||
        (file.action === 'destinationOnly' && !file.rows.some(({ status }) => isWaiting(status)))
      ) {
        continue;
      }
      const note = FILE_NOTES[file.action];
      lines.push(this.paint('bold', nameIn(pair, file)) + (note ? this.paint('dim', `  ${note}`) : ''));
      if (!note) for (const line of this.rows(file.rows)) lines.push(line);
      if (this.options.verbose) for (const line of this.diff(file.diff)) lines.push(line);
      if (!note || this.options.verbose) lines.push('');
    }
    if (lines.length > 0 && lines.at(-1) !== '') lines.push('');
    if (pair.hasBaseline) for (const line of this.kept(pair, isBrief)) lines.push(line);
    const violations = pair.violations.map((violation) => this.violation(violation));
    return [...lines, ...spaced(this.aside(pair, isBrief)), ...spaced(violations)];
  }

  /** The files that a sync leaves alone. */
  private aside(pair: PairReport, isBrief: boolean): string[] {
    const held = pair.files
      .filter((file) => file.action === 'held')
      .map((file) => `${this.paint('cyan', 'held')}  ${sanitize(`${file.name}: ${file.reason}`)}`);
    const extra = pair.files.filter((file) => file.action === 'destinationOnly').map((file) => file.name);
    const listed = this.options.verbose || extra.length <= 3 ? `: ${extra.join(', ')}` : ' (--verbose lists them)';
    return [
      ...held,
      ...(extra.length > 0 && !isBrief
        ? [this.paint('dim', `${plural(extra.length, 'file')} only in ${pair.label}${listed}`)]
        : []),
    ];
  }

  /** What a baseline keeps: each reason with its remedy, and then a count of what stands. */
  private kept(pair: PairReport, isBrief: boolean): string[] {
    const { verbose } = this.options;
    const rows = rowsOf(pair).filter((row) => verbose || !isOldNews(row));
    const old = verbose || isBrief ? [] : rowsOf(pair).filter(isOldNews);
    const summary =
      old.length > 0 ? [this.paint('dim', `Kept for longer: ${countsOf(old)}; --verbose lists them`), ''] : [];
    const sections = [...WAITING, ...FOLDED].flatMap((status) => {
      const found = rows.filter((row) => row.status === status);
      const { section } = STATUSES[status];
      if (found.length === 0 || section === 'none' || (isBrief && status === 'standing')) return [];
      const title = `${section.title(pair.label)} (${found.length})`;
      if (!isWaiting(status) && !verbose) return [this.paint('dim', `${title}; --verbose lists them`), ''];
      const shown = verbose ? found : found.slice(0, MOST_WAITING);
      const remedy = isWaiting(status) ? remedyFor(status, found) : undefined;
      const ending = [
        ...(shown.length < found.length ? [`and ${found.length - shown.length} more; --verbose lists them`] : []),
        ...(remedy ? [remedy.words.replaceAll('`', '')] : []),
        ...(remedy?.choice ? [`  ${remedy.choice}`] : []),
      ];
      return [
        this.paint('cyan', title),
        ...collect(shown, ({ file }) => file).flatMap((inFile) => [
          `  ${this.paint('bold', nameIn(pair, { name: inFile[0].name, path: inFile[0].file }))}`,
          ...this.rows(inFile, () => ' '),
        ]),
        ...ending.map((line) => this.paint('dim', `  ${line}`)),
        '',
      ];
    });
    return [...sections, ...summary];
  }

  private check(pair: PairReport): string[] {
    if (!isTouched(pair) && !this.options.verbose) return [];
    const rows = rowsOf(pair).filter((row) => this.options.verbose || isNews(row));
    const files = collect(rows, (row) => row.file).flatMap((group) => [
      this.paint('bold', group[0].file),
      ...this.rows(group),
      '',
    ]);
    const manifests = pair.manifests.flatMap(({ environment, name, rows: changes, notes, caveats }) => {
      const shown = changes.filter(({ isRoutine }) => !isRoutine || this.options.verbose);
      const stamps = changes.length - shown.length;
      const folded =
        stamps > 0 ? [`${plural(stamps, 'chart, version or checksum label')} too; --verbose lists them.`] : [];
      return [
        this.paint('bold', `In the ${environment} cluster: ${name}`),
        ...this.rows(shown),
        ...caveats.map((caveat) => `  ${sanitize(caveat)}`),
        ...[...folded, ...notes].map((note) => this.paint('dim', `  ${note}`)),
        '',
      ];
    });
    const renames = pair.files.flatMap(({ renamedFrom, path }) =>
      renamedFrom ? [`${this.paint('dim', 'renamed')}  ${sanitize(`${renamedFrom} → ${path}`)}`] : [],
    );
    return [
      ...spaced(renames),
      ...files,
      ...manifests,
      ...spaced(pair.violations.map((violation) => this.violation(violation))),
    ];
  }

  private rows(rows: Row[], signOf = signOfRow): string[] {
    const groups = groupRows(rows);
    const widest = Math.max(WIDEST_PATH, this.options.width - ROOM_FOR_VALUES);
    const widthOf = (textOf: (row: Row) => string) =>
      groups.reduce((most, [row]) => (textOf(row).length > widest ? most : Math.max(most, textOf(row).length)), 0);
    const [signWidth, pathWidth] = [widthOf(signOf), widthOf(settingOf)];
    return groups.flatMap((group) =>
      this.row(
        group,
        signOf(group[0]).padEnd(signWidth),
        sanitize(settingOf(group[0])).padEnd(pathWidth),
        pathWidth || Infinity,
      ),
    );
  }

  /** On one line where it fits and its values begin in their column, else with each value below. */
  private row(group: RowGroup, sign: string, setting: string, column: number): string[] {
    const [row] = group;
    const start = `  ${this.paint(row.blocks ? 'red' : (SIGN_COLORS[sign.trim()] ?? STATUSES[row.status].color), sign)} ${setting}  `;
    const notes = [...(group.length > 1 ? [`and ${plural(group.length - 1, 'more place')}`] : []), ...notesOf(row)];
    const end = notes.length > 0 ? this.paint('dim', `  (${notes.join('; ')})`) : '';
    const presence = row.focus && row.focus.kind !== 'keys' ? undefined : presenceOf(row);
    if (row.path === '$' && presence) return [start + presence + end];

    const [old = [], updated = []] = excerpts(shownValues(row), {
      lines: 8,
      width: Math.max(40, this.options.width - 10),
    });
    const between = wordsBetweenValues(row);
    const fits =
      setting.length <= column &&
      old.length <= 1 &&
      updated.length <= 1 &&
      [sign, setting, ...old, ...updated].join('').length + between.length + 5 <= this.options.width;
    const paint = (lines: string[], color: Color, margin = '') => lines.map((line) => this.paint(color, margin + line));
    if (!fits) return [start.trimEnd() + end, ...paint(old, 'red', '      - '), ...paint(updated, 'green', '      + ')];
    const lead = presence && old.length + updated.length > 0 && row.status !== 'planned' ? `${presence}: ` : '';
    const values = [...paint(old, 'red'), ...paint(updated, 'green')].join(between);
    return [start + lead + (values || (presence ?? '')) + end];
  }

  private violation(violation: ViolationReport): string {
    return `${this.paint('red', 'stop')}  ${sanitize(describeViolation(violation))} ${this.paint('dim', `(${violation.rule.type})`)}`;
  }

  private diff(diff: string): string[] {
    return diff
      .split(/\r?\n/)
      .slice(2, -1)
      .map((line) => this.paint(SIGN_COLORS[line.charAt(0)] ?? 'dim', `    ${line}`));
  }
}

/** Several pairs of one environment may each have a `values.yaml`. */
function nameIn({ files }: PairReport, { name, path }: Pick<FileReport, 'name' | 'path'>): string {
  return namesakesAmong(files).has(name) ? path : name;
}

const namesakesAmong = remembering((files: FileReport[]) => {
  return new Set([...counted(files.map(({ name }) => name))].flatMap(([name, count]) => (count > 1 ? [name] : [])));
});

/** Such as "3 stale, 1 hotfix". */
function countsOf(rows: Row[]): string {
  return [...counted(rows.map(({ status }) => status))].map(([status, count]) => `${count} ${status}`).join(', ');
}

/** The files that a sync writes, each with only the rows that it writes. */
function travelling({ files }: PairReport): FileReport[] {
  return files
    .filter(({ action }) => action !== 'none')
    .map((file) => ({ ...file, rows: file.rows.filter(({ status }) => status === 'planned') }));
}

/** An arrow would say that a kept value is going to change. */
function wordsBetweenValues({ status }: Row): string {
  return isKept(status) ? ' stays, not ' : ' → ';
}

function signOfRow({ status, old, updated }: Row): string {
  if (status !== 'planned') return status;
  if (old === undefined) return '+';
  return updated === undefined ? '-' : '~';
}

/** Says which value is missing, if one is. */
function presenceOf({ old, updated, writes, status }: Row): string | undefined {
  const isChange = writes || status === 'planned' || status === 'resolved';
  if (updated === undefined && old === undefined) return 'left out';
  if (updated === undefined) return isChange ? 'removed' : 'not in the source';
  if (old === undefined) return isChange ? 'added' : 'only in the source';
  return undefined;
}

function spaced(lines: string[]): string[] {
  return lines.length > 0 ? [...lines, ''] : [];
}
