import { rulesInForce } from '../../commands/check/rules-in-force.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import type { Job } from '../job.ts';
import { pullOf, spanOf, spanOfQueue } from '../span.ts';

/** The Action's `pairs` mode: the names to fan a matrix out over. For a pull request they come from the base, like the rules. */
export async function listPairs(job: Job): Promise<string[]> {
  const { workspace, remote, event } = job;
  const group = event.payload.merge_group;
  const pull = await pullOf(job);
  const span = (pull && spanOf(job, pull)) ??
    (group && spanOfQueue(job, group)) ?? { base: event.commit, head: event.commit };
  const snapshotOf = (commit: string) => new RevisionSnapshot(workspace.git, remote.ensure(commit));
  return rulesInForce(workspace, snapshotOf(span.base), snapshotOf(span.head)).pairs.map((pair) => pair.base.name);
}
