import type { Verdict } from '../../commands/check/check.ts';
import { disableAutoMerge, enableAutoMerge, hasMergeQueue, type Proposal } from '../../github/proposals.ts';
import { asUnarmed, wasDeclinedOnce } from '../../promotion/memory.ts';
import type { Promotion } from '../../promotion/plan.ts';
import type { Wave } from '../../promotion/waves.ts';
import { countRows } from '../../report/model.ts';
import type { Job } from '../job.ts';
import { rewrite } from './body.ts';
import { optional } from './decorate.ts';

/** Whether a promotion may merge by itself, and if the config asks for that in vain, why not. */
export type Arming = { allowed: true } | { allowed: false; why?: string };

export function armingOf(promotion: Promotion, { blockers, report }: Verdict, wave: Wave): Arming {
  const { pair, carried, memory, isBackport } = promotion;
  if (!pair.promote.autoMerge || isBackport) return { allowed: false };
  const others = carried.filter(({ isVersion }) => !isVersion);
  const reasons: [boolean, string][] = [
    [blockers.any, 'only an approval lets it through the gate'],
    // The gate lets a person end a hotfix, but a promotion must not end one by itself.
    [countRows(report, ({ reason }) => reason === 'ends-hotfix') > 0, 'it ends a hotfix'],
    [carried.some(({ change }) => change.provenance?.revert), 'it brings back a release that was reverted'],
    [memory.unsure, 'the list of declined changes was lost or altered'],
    [
      wasDeclinedOnce(
        memory,
        carried.map(({ id }) => id),
      ),
      'a change like one of these was declined before',
    ],
    [wave.skipped, 'an earlier wave went without one of its changes'],
    [
      pair.promote.autoMergeScope === 'versions' && (others.length > 0 || carried.length === 0),
      'it changes more than versions',
    ],
    [
      others.some(({ change }) => change.provenance?.origin !== 'source'),
      'history cannot say where one of its changes came from',
    ],
  ];
  const why = reasons.find(([applies]) => applies)?.[1];
  return why === undefined ? { allowed: true } : { allowed: false, why };
}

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
