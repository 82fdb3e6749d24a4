import { disableAutoMerge, enableAutoMerge, hasMergeQueue, type Proposal } from '../../github/proposals.ts';
import { asUnarmed } from '../../promotion/memory.ts';
import type { Job } from '../job.ts';
import { rewrite } from './body.ts';
import { optional } from './decorate.ts';

export async function arm(job: Job, proposal: Proposal, method: string, head: string): Promise<void> {
  if (proposal.draft || proposal.autoMerge) return;
  if (proposal.author === 'github-actions[bot]' && (await hasMergeQueue(job.github, proposal))) {
    return job.warn(
      'Auto-merge stays off: what GITHUB_TOKEN adds to a merge queue starts no workflow, and would hold the queue up. Pass an app’s token as github-token.',
    );
  }
  await optional(
    job,
    'turn on auto-merge, which needs "Allow auto-merge" in the repository’s settings and a required check',
    () => enableAutoMerge(job.github, proposal, method, head),
  );
}

/**
 * Turns auto-merge off, and notes in the body that it was not a person who did.
 * @param whoever also if a person turned it on, as before a push that they have not seen
 */
export async function disarm(job: Job, proposal: Proposal | undefined, { whoever = false } = {}): Promise<void> {
  if (!proposal?.autoMerge || job.dryRun || (!whoever && proposal.autoMerge === 'person')) return;
  await disableAutoMerge(job.github, proposal);
  proposal.autoMerge = undefined;
  await rewrite(job, proposal, (section) => section && { ...section, text: asUnarmed(section.text) });
}
