import { Only } from '../carry/only.ts';
import { counted } from '../lists/collect.ts';
import { Baselines } from '../project/baselines.ts';
import { listFiles } from '../project/files.ts';
import { planFiles } from '../project/planning.ts';
import type { Project } from '../project/workspace.ts';
import { listWords, plural } from '../report/text.ts';

/** Says how many differences `--only` takes that a promotion would keep, and for what reasons. Undefined if none. */
export function describeOverridden(project: Project, choices: string[]): string | undefined {
  const [only, baselines] = [new Only(choices), new Baselines(project)];
  const reasons = project.pairs
    .filter(({ settings }) => settings.baseline !== undefined)
    .flatMap((pair) => [
      ...planFiles(project.snapshot, pair, only.files(listFiles(project, pair)), { baselines, format: 'none' }),
    ])
    .flatMap((planned) =>
      'plan' in planned ? planned.plan.changes.filter((change) => only.takes(planned.file, change)) : [],
    )
    .flatMap(({ kept }) => (typeof kept === 'string' ? [kept] : []));
  const kinds = listWords(
    [...counted(reasons)].map(([reason, count]) => `${count} ${reason}`),
    Infinity,
  );
  return reasons.length > 0 ? `--only overrides ${plural(reasons.length, 'kept difference')}: ${kinds}.` : undefined;
}
