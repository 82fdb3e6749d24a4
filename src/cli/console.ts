import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { WarningCode } from '../errors/warnings.ts';
import { renderJson } from '../report/json.ts';
import type { Report, ReportWarning } from '../report/model.ts';
import { renderBoard } from '../report/terminal-board.ts';
import { formatWarning, renderTerminal, type TerminalOptions } from '../report/terminal.ts';
import { sanitize } from '../report/text.ts';
import { groupWarnings } from '../report/warning-groups.ts';
import type { Io } from './io.ts';

export interface OutputFlags {
  json?: boolean;
  markdown?: boolean;
  html?: boolean;
  reportOutput?: string;
  matrix?: boolean;
  quiet?: boolean;
  verbose?: boolean;
  color?: boolean;
}

const MOST_OF_A_KIND = 5;
const QUIET_MS = 400;
const HTML_NAME = 'envdelta.html';

/** Standard output carries only the report; all else goes to standard error. */
export class Console {
  private readonly started = Date.now();
  private lastShown = 0;

  constructor(
    private readonly flags: OutputFlags,
    private readonly io: Io,
  ) {}

  get isInteractive(): boolean {
    const { stdin, stderr, env } = this.io;
    return Boolean(stdin.isTTY && stderr.isTTY) && !env.CI && !this.flags.quiet;
  }

  /** @param thrownNext warnings that follow the report as errors, so that a terminal need not show them twice */
  async show(report: Report, thrownNext?: WarningCode): Promise<void> {
    const { json, markdown, html, reportOutput, matrix, quiet } = this.flags;
    this.clearProgress();
    if (html || reportOutput) await this.saveHtml(report);
    if (json) this.print(renderJson(report));
    else if (markdown) this.print((await import('../report/markdown/render.ts')).renderMarkdown(report));
    else if (!quiet && !html && !reportOutput) {
      this.warn(report.warnings.filter(({ code }) => code !== thrownNext));
      this.print(
        matrix && report.matrix ? renderBoard(report, this.terminal()) : renderTerminal(report, this.terminal()),
      );
    }
  }

  print(text: string): void {
    this.clearProgress();
    this.io.stdout.write(text);
  }

  warn(warnings: ReportWarning[]): void {
    const most = this.flags.verbose ? Infinity : MOST_OF_A_KIND;
    for (const { title, warnings: alike } of groupWarnings(warnings)) {
      const level = alike.every(({ note }) => note) ? 'note' : 'warning';
      // Each note on rendering says something else, and there are few.
      const shown = level === 'note' ? alike.slice(0, most * 6) : alike.slice(0, most);
      for (const warning of shown) this.say(`${warning.note ? 'note' : 'warning'}: ${formatWarning(warning)}`);
      if (shown.length < alike.length) {
        this.say(`${level}: ${title}: ${alike.length - shown.length} more; --verbose lists them`);
      }
    }
  }

  say(message: string, { always = false } = {}): void {
    this.clearProgress();
    if (always || !this.flags.quiet) this.io.stderr.write(`${sanitize(message)}\n`);
  }

  /** Asks a question whose default answer is yes. */
  async confirm(summary: string, question: string): Promise<boolean> {
    const { createInterface } = await import('node:readline/promises');
    const terminal = createInterface({ input: this.io.stdin, output: this.io.stderr });
    this.say(summary);
    const answer = await terminal.question(`\n${question} [Y/n] `).catch(() => 'n');
    terminal.close();
    return !/^\s*n/i.test(answer);
  }

  /** Shows only at a terminal, and only once a run has turned out to be long. */
  progress(verb: string, noun = 'files'): (done: number, total: number) => void {
    return (done, total) => {
      if (!this.io.stderr.isTTY || this.flags.quiet) return;
      const now = Date.now();
      if (now - this.started < QUIET_MS || now - this.lastShown < 80) return;
      this.lastShown = now;
      this.io.stderr.write(`\r\x1b[K${verb} ${done} of ${total} ${noun}`);
    };
  }

  private clearProgress(): void {
    if (this.lastShown > 0) this.io.stderr.write('\r\x1b[K');
    this.lastShown = 0;
  }

  terminal(): TerminalOptions {
    const { NO_COLOR, FORCE_COLOR, TERM } = this.io.env;
    const wanted = FORCE_COLOR ? FORCE_COLOR !== '0' : this.io.stdout.isTTY === true && TERM !== 'dumb';
    return {
      color: this.flags.color !== false && !NO_COLOR && wanted,
      width: this.io.stdout.columns || 120,
      wraps: this.io.stdout.isTTY === true,
      verbose: this.flags.verbose ?? false,
    };
  }

  private async saveHtml(report: Report): Promise<void> {
    const { renderHtml } = await import('../report/html/render.ts');
    const file = this.htmlPath();
    const absolute = resolve(this.io.cwd, file);
    mkdirSync(dirname(absolute), { recursive: true });
    writeFileSync(absolute, renderHtml(report, { opensOnMatrix: this.flags.matrix }));
    this.say(`Wrote ${file}`);
    if (this.flags.reportOutput !== undefined || !this.isInteractive) return;
    const opener = { darwin: 'open', win32: 'explorer' }[process.platform as string] ?? 'xdg-open';
    // Without a desktop, the path above is enough.
    spawn(opener, [file], { detached: true, stdio: 'ignore' })
      .on('error', () => {})
      .unref();
  }

  private htmlPath(): string {
    const { reportOutput: wanted } = this.flags;
    if (wanted === undefined) return join(mkdtempSync(join(tmpdir(), 'envdelta-')), HTML_NAME);
    const absolute = resolve(this.io.cwd, wanted);
    const isFolder = existsSync(absolute) ? statSync(absolute).isDirectory() : !/\.html?$/i.test(wanted);
    return isFolder ? join(wanted, HTML_NAME) : wanted;
  }
}
