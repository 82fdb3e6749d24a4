import { freezeAt } from '../../config/freeze.ts';
import { ensureComment } from '../../github/comments.ts';
import { disableAutoMerge, type Proposal } from '../../github/proposals.ts';
import { hasNewUntick, memoryOf, ticksIn, withMemory, withUnticked } from '../../promotion/memory.ts';
import { prose } from '../../report/markdown/escape.ts';
import { listWords } from '../../report/text.ts';
import type { Job } from '../job.ts';
import { disarm } from './auto-merge.ts';
import { rewrite } from './body.ts';
import { holdsWork, readOwnBranch, type Base } from './branch-state.ts';
import { addressOf, type Proposed } from './proposed.ts';
import type { PlacedPromotion } from './recall.ts';
import { textOf } from './text.ts';

/** Closes a pull request, and keeps what it remembers for the next one. */
export function closeProposal(job: Job, base: Base, proposal: Proposal, why: string): Promise<Proposed> {
  return closeWith(job, base, proposal, withMemory(`${why}\n`, { ...memoryOf(proposal), armed: false }));
}

const WAITING = /^> \*\*Waiting\.\*\* .*\n\n/m;

/** While an earlier wave is under way the branch cannot be built again. So one that must not merge as it is, is closed. */
export async function settleWaiting(
  job: Job,
  base: Base,
  { open, pair }: PlacedPromotion,
  awaited: string[],
): Promise<Proposed> {
  const said = `Newer changes go to ${listWords(awaited.map(prose))} first.`;
  if (open && (hasNewUntick(open.body) || freezeAt(pair.settings.freeze, Date.now()))) {
    return closeProposal(job, base, open, `${said} A new pull request follows when they have.`);
  }
  await disarm(job, open);
  const withNote = (text: string) => text.replace(WAITING, '').replace('\n', () => `\n> **Waiting.** ${said}\n\n`);
  if (open && !job.dryRun) {
    await rewrite(job, open, (section) => section && { ...section, text: withNote(section.text) });
  }
  return { outcome: 'waiting', ...addressOf(open) };
}

/** Where all that could go has been declined, no pull request can be open. The boxes stay in the closed one. */
export async function settleDeclined(job: Job, base: Base, promotion: PlacedPromotion): Promise<Proposed> {
  const { open, last, declined, memory } = promotion;
  if (open) return closeWith(job, base, open, textOf(job, promotion));
  const ids = new Set(declined.map(({ id }) => id));
  if (last && !job.dryRun && withUnticked(last.body, ids) !== last.body) {
    await rewrite(job, last, (section, body) => {
      if (!section || ticksIn(body) !== ticksIn(last.body)) return undefined;
      return { ...section, text: withMemory(withUnticked(section.text, ids), memory) };
    });
  }
  return { outcome: 'declined', ...addressOf(last) };
}

async function closeWith(job: Job, base: Base, proposal: Proposal, text: string): Promise<Proposed> {
  if (holdsWork(await readOwnBranch(job, proposal.branch, base))) return leaveAlone(job, proposal.branch, proposal);
  if (job.dryRun) return { outcome: 'closed', ...addressOf(proposal) };
  if (proposal.autoMerge) await disableAutoMerge(job.github, proposal);
  const section = { plan: 'none', state: 'done', text };
  const isClosed = await rewrite(
    job,
    proposal,
    (_, body) => (ticksIn(body) === ticksIn(proposal.body) ? section : undefined),
    'closed',
  );
  return { outcome: isClosed ? 'closed' : 'raced', ...addressOf(proposal) };
}

/** A branch with a person's commits is theirs to merge. */
export async function leaveAlone(job: Job, branch: string, open: Proposal | undefined): Promise<Proposed> {
  const said = `\`${branch}\` has commits that envdelta did not make, so it is no longer updated, and its boxes do nothing. Merge it, or delete the branch, and promotion starts afresh.`;
  job.warn(said);
  if (open && !job.dryRun) {
    await disarm(job, open);
    await ensureComment(job.github, {
      number: open.number,
      marker: '<!-- envdelta:edited:v1 -->',
      body: said,
      create: true,
    });
    // Deleting the branch closes its pull request, which must not then count as declined.
    await rewrite(job, open, (section) => section && { ...section, state: 'done' });
  }
  return { outcome: 'edited', ...addressOf(open) };
}
