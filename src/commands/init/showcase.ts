import type { ConfiguredPair } from '../../config/load.ts';
import { EnvdeltaError, ErrorList } from '../../errors/errors.ts';
import { Baselines } from '../../project/baselines.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import { excerpts } from '../../report/excerpt.ts';
import { countRows, passes, rowsOf, shownValues } from '../../report/model.ts';
import { plural } from '../../report/text.ts';
import { settingOf } from '../../report/wording.ts';
import { LAST_RANK, sidesAmong } from '../../suggest/discover/sides.ts';
import { recordDiff } from '../diff/diff.ts';
import { replay } from '../replay/replay.ts';

const MOST_CHANGES = 5;
const MERGES = 30;
/** Each of the two parts stops early after about this long, and says how far it came. */
const BUDGET_MS = 2500;

/** Once `init` has taken this long, it leaves the replay to the user. */
const PATIENCE_MS = 11_000;

export type Progress = (verb: string, noun: string) => (done: number, total: number) => void;

/** What the new config does to production: the first promotion, and the gate's verdicts on the last merges. */
export function showcase(whole: Project, progress: Progress, started: number): string[] {
  const project = { ...whole, pairs: productionPairs(whole.pairs) };
  return [firstPromotion, recentMerges].flatMap((show) => {
    try {
      const isLate = show === recentMerges && Date.now() - started > PATIENCE_MS;
      return [
        '',
        ...(isLate
          ? ['To see what the gate would have said of your last merges, run `envdelta replay`.']
          : show(project, progress)),
      ];
    } catch (error) {
      // The config is written, and the user can mend what this names.
      if (!(error instanceof EnvdeltaError || error instanceof ErrorList)) throw error;
      return ['', `The config could not be tried out: ${error.message}`];
    }
  });
}

function productionPairs(pairs: ConfiguredPair[]): ConfiguredPair[] {
  const ends = pairs.filter(({ destination }) => !pairs.some(({ source }) => source === destination));
  const production = ends.filter(({ destination }) => {
    const ranks = sidesAmong([], destination.split('/')).map(({ rank }) => rank);
    return ranks.length === 0 || ranks.includes(LAST_RANK);
  });
  return production.length > 0 ? production : ends;
}

function firstPromotion(project: Project, progress: Progress): string[] {
  const [builder, baselines, deadline] = [new ReportBuilder(), new Baselines(project), Date.now() + BUDGET_MS];
  for (const [at, pair] of project.pairs.entries()) {
    if (Date.now() > deadline) break;
    progress('Comparing', 'pairs')(at, project.pairs.length);
    recordDiff(builder, { ...project, pairs: [pair] }, { baselines, format: 'none' });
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

function recentMerges(project: Project, progress: Progress): string[] {
  const options = { last: MERGES, deadline: Date.now() + BUDGET_MS, progress: progress('Replaying', 'merges') };
  const { merges } = replay(project, options);
  if (merges.length === 0) return ['No past merge to production was found to try the gate on.'];
  const stopped = merges.filter((merge) => 'error' in merge || !passes(merge.report)).length;
  const more = stopped > 0 ? ' `envdelta replay` says why.' : '';
  return [`Of your last ${plural(merges.length, 'production merge')}, ${stopped} would have needed approval.${more}`];
}
