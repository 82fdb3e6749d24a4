import type { ConfiguredPair } from '../config/load.ts';
import { judgeFile } from '../gate/stop-rules.ts';
import { MAX_COMMITS } from '../history/trace.ts';
import { MAX_VERSIONS } from '../history/walk.ts';
import type { ReportBuilder } from '../report/builder.ts';
import { plural } from '../report/text.ts';
import type { Planned } from './planning.ts';

/** Adds one planned file to a report, with the stop rules' judgement of it. */
export function record(builder: ReportBuilder, pair: ConfiguredPair, { file, plan, output }: Planned): void {
  const report = builder.pair(pair);
  builder.learn(plan);
  for (const warning of plan.warnings) builder.warnings.push(warning);
  if (plan.action === 'none' && plan.changes.length === 0 && output === plan.destination) {
    if (output) report.unchanged.push(file.name);
    return;
  }
  report.files.push(builder.planned(file, plan, output));
  if (output === plan.destination || plan.action === 'none') return;
  const { violations, warnings } = judgeFile(file.path, plan.destination, output, plan.rules);
  for (const violation of violations) report.violations.push(builder.violation(file, violation));
  for (const warning of warnings) builder.warnings.push(warning);
}

export function warnOfShortHistory(builder: ReportBuilder, count: number): void {
  if (count === 0) return;
  const remedy = `It is read back ${MAX_VERSIONS} versions of a file at most, and ${plural(MAX_COMMITS, 'commit')} or to the baseline, and a shallow clone needs \`git fetch --unshallow\`.`;
  builder.warnings.push({
    code: 'history-ran-out',
    message: `History ran out before ${plural(count, 'difference')} could be traced, so a hotfix there would go unnoticed. ${remedy}`,
  });
}
