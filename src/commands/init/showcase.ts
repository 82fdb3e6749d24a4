import { EnvdeltaError, ErrorList } from '../../errors/errors.ts';
import { Baselines } from '../../project/baselines.ts';
import type { Project } from '../../project/workspace.ts';
import { excerpts } from '../../report/excerpt.ts';
import { countRows, passes, rowsOf, shownValues } from '../../report/model.ts';
import { plural } from '../../report/text.ts';
import { settingOf } from '../../report/wording.ts';
import { diff } from '../diff/diff.ts';
import { replay } from '../replay/replay.ts';

const MOST_CHANGES = 5;
const MERGES = 30;
/** The replay stops early after this long, and says how many merges it judged. */
const REPLAY_MS = 4000;

export type Progress = (verb: string, noun: string) => (done: number, total: number) => void;

/** What the new config does on this repository: the first promotion, and the gate's verdicts on the last merges. */
export function showcase(project: Project, progress: Progress): string[] {
  return [firstPromotion, recentMerges].flatMap((show) => {
    try {
      return ['', ...show(project, progress)];
    } catch (error) {
      // The config is written, and the user can mend what this names.
      if (!(error instanceof EnvdeltaError || error instanceof ErrorList)) throw error;
      return ['', `The config could not be tried out: ${error.message}`];
    }
  });
}

function firstPromotion(project: Project, progress: Progress): string[] {
  const report = diff(project, {
    baselines: new Baselines(project),
    format: 'none',
    progress: progress('Comparing', 'files'),
  });
  const rows = report.pairs.flatMap(rowsOf).filter(({ status }) => status === 'planned');
  const standing = countRows(report, ({ status }) => status === 'standing');
  const carried = rows.length > 0 ? plural(rows.length, 'change') : 'nothing';
  const lines = rows.slice(0, MOST_CHANGES).map((row) => {
    const values = excerpts(shownValues(row), { lines: 2, width: 60 }).map((lines) => lines?.[0] ?? 'none');
    return `  ${row.file}  ${settingOf(row)}  ${values.join(' → ')}`;
  });
  return [
    `The first promotion would carry ${carried}, and leave ${plural(standing, 'standing difference')} alone${rows.length > 0 ? ':' : '.'}`,
    ...lines,
    ...(rows.length > lines.length ? [`  and ${rows.length - lines.length} more; \`envdelta diff\` lists them`] : []),
  ];
}

function recentMerges(project: Project, progress: Progress): string[] {
  const pairs = project.pairs.filter(({ destination }) => !project.pairs.some(({ source }) => source === destination));
  const options = { last: MERGES, deadline: Date.now() + REPLAY_MS, progress: progress('Replaying', 'merges') };
  const { merges } = replay({ ...project, pairs }, options);
  if (merges.length === 0) return ['No past merge to production was found to try the gate on.'];
  const stopped = merges.filter((merge) => 'error' in merge || !passes(merge.report)).length;
  const more = stopped > 0 ? ' `envdelta replay` says why.' : '';
  return [`Of your last ${plural(merges.length, 'production merge')}, ${stopped} would have needed approval.${more}`];
}
