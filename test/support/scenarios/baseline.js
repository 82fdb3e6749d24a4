// Two sides with a baseline, and what a sync makes of later commits.
import { changesOf, twoSides } from '../project.js';

export const inUat = (text) => ({ 'uat/a.yaml': text });
export const inProd = (text) => ({ 'prod/a.yaml': text });

/** Commits both sides and then `earlier`, and makes that the baseline. */
export function adopted(uat, prod, { config = '', files, earlier = [] } = {}) {
  const project = twoSides(uat, prod, `baseline: start\n${config}`, files).commit();
  for (const change of earlier) project.commit(change);
  project.git('tag', 'start');
  return project;
}

/** Each listed difference as "reason path", where the reason of one that is written is `travels`. */
export async function verdicts(project, ...flags) {
  const report = await project.json('diff', ...flags);
  const { added, deleted } = report.files;
  return [
    ...changesOf(report).map(({ kept = 'travels', path }) => `${kept} ${path}`),
    ...added.map(({ path }) => `add ${path}`),
    ...deleted.map((path) => `delete ${path}`),
  ];
}
