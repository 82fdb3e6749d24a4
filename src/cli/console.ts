import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { renderJson } from '../report/json.ts';
import type { Report, ReportWarning } from '../report/model.ts';
import { formatWarning, renderMatrices, renderTerminal, type TerminalOptions } from '../report/terminal.ts';
import { sanitize } from '../report/text.ts';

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

const QUIET_MS = 400;

/** Standard output carries only the report; all else goes to standard error. */
export class Console {
  private readonly started = Date.now();
  private lastShown = 0;

  constructor(private readonly flags: OutputFlags) {}

  get isInteractive(): boolean {
    return process.stdin.isTTY && process.stderr.isTTY && !process.env.CI && !this.flags.quiet;
  }

  async show(report: Report): Promise<void> {
    const { json, markdown, html, reportOutput, matrix, quiet } = this.flags;
    this.clearProgress();
    if (html || reportOutput) await this.saveHtml(report);
    if (json) this.print(renderJson(report));
    else if (markdown) this.print((await import('../report/markdown/render.ts')).renderMarkdown(report));
    else if (!quiet && !html && !reportOutput) {
      this.warn(report.warnings);
      this.print(
        matrix && report.matrix
          ? renderMatrices(report.matrix, this.terminal())
          : renderTerminal(report, this.terminal()),
      );
    }
  }

  print(text: string): void {
    process.stdout.write(text);
  }

  warn(warnings: ReportWarning[]): void {
    const most = this.flags.verbose ? Infinity : 30;
    for (const warning of warnings.slice(0, most)) {
      this.say(`${warning.note ? 'note' : 'warning'}: ${formatWarning(warning)}`);
    }
    if (warnings.length > most) this.say(`warning: and ${warnings.length - most} more; --verbose lists them`);
  }

  say(message: string, { always = false } = {}): void {
    this.clearProgress();
    if (always || !this.flags.quiet) process.stderr.write(`${sanitize(message)}\n`);
  }

  /** Shows only at a terminal, and only once a run has turned out to be long. */
  progress(verb: string): (done: number, total: number) => void {
    return (done, total) => {
      if (!process.stderr.isTTY || this.flags.quiet) return;
      const now = Date.now();
      if (now - this.started < QUIET_MS || now - this.lastShown < 80) return;
      this.lastShown = now;
      process.stderr.write(`\r\x1b[K${verb} ${done} of ${total} files`);
    };
  }

  private clearProgress(): void {
    if (this.lastShown > 0) process.stderr.write('\r\x1b[K');
    this.lastShown = 0;
  }

  private terminal(): TerminalOptions {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    const wanted = FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY && TERM !== 'dumb';
    return {
      color: this.flags.color !== false && !NO_COLOR && wanted,
      width: process.stdout.columns || 120,
      verbose: this.flags.verbose ?? false,
    };
  }

  private async saveHtml(report: Report): Promise<void> {
    const { reportOutput: wanted } = this.flags;
    const isFolder =
      wanted === undefined || (existsSync(wanted) ? statSync(wanted).isDirectory() : !/\.html?$/i.test(wanted));
    const file = isFolder ? join(wanted ?? mkdtempSync(join(tmpdir(), 'envdelta-')), 'envdelta.html') : wanted;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, (await import('../report/html/render.ts')).renderHtml(report));
    this.say(`Wrote ${file}`);
    if (wanted !== undefined || !this.isInteractive) return;
    const opener = { darwin: 'open', win32: 'explorer' }[process.platform as string] ?? 'xdg-open';
    // Without a desktop, the path above is enough.
    spawn(opener, [file], { detached: true, stdio: 'ignore' })
      .on('error', () => {})
      .unref();
  }
}
