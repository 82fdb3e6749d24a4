import { clip } from '../excerpt.ts';
import type { Report, ReportWarning } from '../model.ts';
import { checkBlocks, type Paragraph } from './check.ts';
import { code, fenced, folded, link, prose } from './escape.ts';
import { planBlocks } from './plan.ts';
import { Tables, type Detail, type Links } from './tables.ts';

export interface MarkdownOptions {
  links?: Links;
  /** The most UTF-8 bytes. */
  budget?: number;
  /** Give dates, not ages, so that the text stays the same from run to run. */
  timeless?: boolean;
}

export const FULL_DETAIL: Detail = {
  pairs: Infinity,
  blocking: Infinity,
  rows: Infinity,
  diffLines: Infinity,
  diffs: Infinity,
};
/** Detail goes in this order: diffs, then rows that do not block, then rows that do, then whole pairs. */
const DETAILS: Detail[] = [
  FULL_DETAIL,
  { pairs: Infinity, blocking: Infinity, rows: Infinity, diffLines: 60, diffs: 20 },
  { pairs: Infinity, blocking: Infinity, rows: Infinity, diffLines: 0, diffs: 0 },
  ...[1000, 100, 20, 0].map((rows) => ({ pairs: Infinity, blocking: Infinity, rows, diffLines: 0, diffs: 0 })),
  ...[1000, 200, 100, 40, 15, 5].map((blocking) => ({ pairs: Infinity, blocking, rows: 0, diffLines: 0, diffs: 0 })),
  ...[50, 10, 1, 0].map((pairs) => ({ pairs, blocking: Math.min(pairs, 3), rows: 0, diffLines: 0, diffs: 0 })),
];

export function renderMarkdown(report: Report, options: MarkdownOptions = {}): string {
  const draw = report.kind === 'check' ? checkBlocks : planBlocks;
  // A check has named these with their environment already.
  const warnings = report.warnings.filter(({ code }) => report.kind !== 'check' || code !== 'not-rendered');
  return fit(options, (tables) => [...draw(report, tables), warningsBlock(warnings, tables)]);
}

export function renderFailure(message: string, { run }: Links = {}): string {
  const advice =
    'Nothing was verified, so the gate stays shut. An error cannot be approved: correct it and push again.';
  return `${['### ❌ envdelta could not check this', fenced(clip(message, 0, 6000)), advice, run && `<sub>${link('Workflow run', run)}</sub>`].filter(Boolean).join('\n\n')}\n`;
}

/** Draws with ever less detail until the text is within its budget. */
export function fit(
  { links = {}, budget = Infinity, timeless }: MarkdownOptions,
  draw: (tables: Tables) => Paragraph[],
): string {
  let text = '';
  for (const detail of DETAILS) {
    const tables = new Tables(detail, links, timeless ? undefined : Date.now());
    const blocks = draw(tables);
    const rest = `Shortened to fit GitHub’s limit. The rest is in the ${link('run', links.run)}’s job summary and \`report-json\`, or run \`envdelta\` locally.`;
    const footer = tables.shortened ? rest : links.run && `<sub>${link('Full report', links.run)} · envdelta</sub>`;
    text = `${[...blocks, footer].filter(Boolean).join('\n\n')}\n`;
    if (Buffer.byteLength(text) <= budget) break;
  }
  return text;
}

export function warningsBlock(all: ReportWarning[], tables: Tables): Paragraph {
  const warnings = all.filter((warning) => !warning.old);
  const line = ({ file, line: at, message }: ReportWarning) =>
    (file ? `${code(clip(file, 0, 200) + (at ? `:${at}` : ''))} ` : '') + prose(clip(message, 0, 500));
  return (
    warnings.length > 0 &&
    folded(
      `${warnings.every(({ note }) => note) ? 'Notes' : '⚠️ Warnings'} (${warnings.length})`,
      tables.list(warnings.map(line), 'warning', Math.max(3, tables.detail.rows)),
    )
  );
}
