import type { Report } from '../report/model.ts';
import type { FileWrite } from '../snapshot/write.ts';
import { diff, type DiffOptions } from './diff/diff.ts';
import { distinctWrites, writeFor } from '../project/planning.ts';
import type { Project } from '../project/workspace.ts';

export interface Sync {
  report: Report;
  writes: FileWrite[];
}

/** The plan that `diff` shows, with the checked bytes that carry it out. Nothing is written here. */
export function planSync(project: Project, options: DiffOptions = {}): Sync {
  const writes: FileWrite[] = [];
  const report = diff(project, {
    ...options,
    inspect(planned, pair) {
      const write = writeFor(project.snapshot, pair, planned);
      if (write) writes.push(write);
    },
  });
  return { report, writes: distinctWrites(writes) };
}
