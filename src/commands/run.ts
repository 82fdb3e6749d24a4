import type { Project } from '../project/workspace.ts';
import { distinctWrites, writeFor } from '../project/writes.ts';
import type { Report, ReportWarning } from '../report/model.ts';
import type { FileWrite } from '../snapshot/write.ts';
import { diff, type DiffOptions } from './diff/diff.ts';
import { MirrorRisks } from './mirror-risks.ts';

export interface Sync {
  report: Report;
  writes: FileWrite[];
  /** What the sync would destroy for want of a baseline. */
  risks?: ReportWarning[];
}

/** The plan that `diff` shows, with the checked bytes that carry it out. Nothing is written here. */
export function planSync(project: Project, options: DiffOptions = {}): Sync {
  const writes: FileWrite[] = [];
  const risks = new MirrorRisks();
  const report = diff(project, {
    ...options,
    inspect(planned, pair) {
      const write = writeFor(project.snapshot, pair, planned);
      if (!options.only) risks.see(planned, pair);
      if (write) writes.push(write);
    },
  });
  return { report, writes: distinctWrites(writes), risks: risks.notes() };
}
