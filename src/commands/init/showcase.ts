import { EnvdeltaError, ErrorList } from '../../errors/errors.ts';
import { Baselines } from '../../project/baselines.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import { excerpts } from '../../report/excerpt.ts';
import { countRows, rowsOf, shownValues } from '../../report/model.ts';
import { plural } from '../../report/text.ts';
import { settingOf } from '../../report/wording.ts';
import { recordDiff } from '../diff/diff.ts';
import { productionPairs } from './production.ts';
import { stoppedAmong, type Progress, type Tried } from './trial.ts';

const MOST_CHANGES = 5;
/** On a large repository, the first promotion is worked out only until this many files have been compared. */
const MOST_FILES = 1000;

/** What the new config does to production: the first promotion, and the gate's verdicts on the last merges. */
export function showcase(whole: Project, { merges }: Tried, progress: Progress): string[] {
  const project = { ...whole, pairs: productionPairs(whole.pairs) };
  try {
    return ['', ...firstPromotion(project, progress), '', verdictOn(merges)];
  } catch (error) {
    // The config is written, and the user can mend what this names.
    if (!(error instanceof EnvdeltaError || error instanceof ErrorList)) throw error;
    return ['', verdictOn(error)];
  }
}

function firstPromotion(project: Project, progress: Progress): string[] {
  const [builder, baselines] = [new ReportBuilder(), new Baselines(project)];
  let compared = 0;
  for (const [at, pair] of project.pairs.entries()) {
    if (compared > MOST_FILES) break;
    progress('Comparing', 'pairs')(at, project.pairs.length);
    recordDiff(builder, { ...project, pairs: [pair] }, { baselines, format: 'none', inspect: () => void compared++ });
  }
  const report = builder.finish('plan');
  const { length } = report.pairs;
  const where = length < project.pairs.length ? ` in the first ${length} of ${project.pairs.length} pairs` : '';
  const rows = report.pairs.flatMap(rowsOf).filter(({ status }) => status === 'planned');
  const standing = countRows(report, ({ status }) => status === 'standing');
  const carried = rows.length > 0 ? plural(rows.length, 'change') : 'nothing';
  const lines = rows.slice(0, MOST_CHANGES).map((row) => {
    const values = excerpts(shownValues(row), { lines: 2, width: 60 }).map((lines) => lines?.[0] ?? 'none');
    return `  ${row.file}  ${settingOf(row)}  ${values.join(' → ')}`;
  });
  return [
    `The first promotion to production would carry ${carried}${where}, and leave ${plural(standing, 'standing difference')} alone${rows.length > 0 ? ':' : '.'}`,
    ...lines,
    ...(rows.length > lines.length ? [`  and ${rows.length - lines.length} more; \`envdelta diff\` lists them`] : []),
  ];
}

function verdictOn(merges: Tried['merges']): string {
  if (merges instanceof Error) return `The config could not be tried out: ${merges.message}`;
  if (merges.length === 0) return 'No past merge to production was found to try the gate on.';
  const stopped = stoppedAmong(merges);
  const more = stopped > 0 ? ' `envdelta replay` says why.' : '';
  return `Of your last ${plural(merges.length, 'production merge')}, ${stopped} would have needed approval.${more}`;
}
