import { appendFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as core from '@actions/core';
import type { Annotation } from '../report/annotations.ts';
import { renderHtml } from '../report/html/render.ts';
import { renderJson } from '../report/json.ts';
import { code, link, prose, table } from '../report/markdown/escape.ts';
import { renderFailure, renderMarkdown } from '../report/markdown/render.ts';
import type { Links } from '../report/markdown/tables.ts';
import { waitList } from '../report/markdown/waits.ts';
import { countFiles, countRows, passes, violationsOf, type Report } from '../report/model.ts';
import { COUNT_OUTPUTS, STATUSES } from '../report/statuses.ts';
import { formatWarning, renderTerminal } from '../report/terminal.ts';
import { sanitize } from '../report/text.ts';
import type { Promoted } from './modes/promote.ts';

/** The runner drops a summary of over 1 MiB without a word. */
const SUMMARY_BUDGET = 900_000;
const LOG_LINES = 500;

export const log = {
  info: (message: string) => core.info(sanitize(message)),
  warn: (message: string) => core.warning(sanitize(message)),
  fail: (message: string) => core.setFailed(sanitize(message)),
};

/** Writes the log, the job summary, the report files and the outputs. */
export function present(report: Report, links: Links, preface = ''): void {
  const lines = renderTerminal(report, { color: false, width: 160, verbose: false }).trimEnd().split('\n');
  log.info(
    (lines.length > LOG_LINES
      ? [...lines.slice(0, LOG_LINES), '… the job summary has the rest', ...lines.slice(-2)]
      : lines
    ).join('\n'),
  );
  for (const warning of report.warnings.slice(0, 50)) log.info(`warning: ${formatWarning(warning)}`);
  writeSummary(preface + renderMarkdown(report, { links, budget: SUMMARY_BUDGET - Buffer.byteLength(preface) }));

  const folder = mkdtempSync(join(process.env.RUNNER_TEMP ?? tmpdir(), 'envdelta-'));
  const save = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));

  setOutputs({
    verdict: passes(report) ? 'pass' : 'blocked',
    digest: report.gate?.digest ?? '',
    ...Object.fromEntries(
      COUNT_OUTPUTS.map((output) => [output, countRows(report, (row) => STATUSES[row.status].output === output)]),
    ),
    policy: report.policy?.files.length ?? 0,
    violations: violationsOf(report).length,
    added: countFiles(report, 'add'),
    changed: countFiles(report, 'change'),
    deleted: countFiles(report, 'delete'),
    'report-json': save('envdelta.json', renderJson(report)),
    'report-html': save('envdelta.html', renderHtml(report)),
    pairs: report.pairs.map(({ name }) => name),
  });
}

export function presentFailure(error: Error): void {
  log.fail(error.message);
  setOutputs({ verdict: 'error' });
  writeSummary(renderFailure(error.message));
}

/** For a token that cannot create check runs. The runner shows ten of each level. */
export function annotate(annotations: Annotation[]): void {
  const commands = { failure: core.error, warning: core.warning, notice: core.notice };
  for (const { path, line, level, title, message } of annotations.slice(0, 9)) {
    commands[level](sanitize(message), { file: sanitize(path), startLine: line, title });
  }
}

export function describePulls(pulls: Promoted[], dryRun: boolean): string {
  const rows = pulls
    .slice(0, 500)
    .map(({ pair, component, outcome, because, number, url, error }) => [
      prose(pair),
      component === undefined ? '' : code(component),
      [outcome, prose((error ?? because ?? '').slice(0, 500))].filter(Boolean).join(': '),
      number ? link(String(number), url) : '',
    ]);
  if (rows.length === 0) return '';
  const waits = pulls.flatMap((pull) => pull.waits ?? []);
  const waiting = waits.length > 0 ? `**What waits**\n\n${waitList(waits, 500)}\n\n` : '';
  const outcomes = table(['Pair', 'Component', 'Outcome', 'Pull request'], rows);
  return `### Promotion${dryRun ? ' (dry run)' : ''}\n\n${outcomes}\n\n${waiting}`;
}

export function setOutputs(outputs: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(outputs)) core.setOutput(name, value);
}

function writeSummary(markdown: string): void {
  if (process.env.GITHUB_STEP_SUMMARY) appendFileSync(process.env.GITHUB_STEP_SUMMARY, markdown);
}
