import { editProposal, rereadProposal, type Proposal } from '../../github/proposals.ts';
import { readSection, withSection, type BodySection } from '../../promotion/body.ts';
import type { Job } from '../job.ts';

/**
 * Changes our section in the body as it is at this moment.
 * @param change is given the whole body too. It gives undefined to leave the body alone.
 * @returns false if it was left alone, or if the pull request has been closed or reopened meanwhile
 */
export async function rewrite(
  { github }: Job,
  listed: Proposal,
  change: (section: BodySection | undefined, body: string) => BodySection | undefined,
  state?: 'closed',
): Promise<boolean> {
  const current = await rereadProposal(github, listed);
  const section = current && change(readSection(current.body), current.body);
  if (!current || !section) return false;
  const isSame = JSON.stringify(section) === JSON.stringify(readSection(current.body));
  if (state || !isSame) await editProposal(github, current, { body: withSection(current.body, section), state });
  return true;
}
