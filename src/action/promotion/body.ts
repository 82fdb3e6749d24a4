import { isDeepStrictEqual } from 'node:util';
import { editProposal, rereadProposal, type Proposal } from '../../github/proposals.ts';
import { readSection, withSection, type BodySection } from '../../promotion/body.ts';
import type { Job } from '../job.ts';

/**
 * Changes our section in the body as it is at this moment. What the listed body says already costs no request.
 * @param change is given the whole body too. It gives undefined to leave the body alone.
 * @returns false if it was left alone, or if the pull request has been closed or reopened meanwhile
 */
export async function rewrite(
  { github }: Job,
  listed: Proposal,
  change: (section: BodySection | undefined, body: string) => BodySection | undefined,
  state?: 'closed',
): Promise<boolean> {
  const written = readSection(listed.body);
  if (!state && written && isDeepStrictEqual(change(written, listed.body), written)) return true;
  const current = await rereadProposal(github, listed);
  if (!current) listed.open = !listed.open;
  const section = current && change(readSection(current.body), current.body);
  if (!current || !section) return false;
  const body = withSection(current.body, section);
  if (state || !isDeepStrictEqual(section, readSection(current.body))) {
    await editProposal(github, current, { body, state });
  }
  Object.assign(listed, { body, open: listed.open && !state });
  return true;
}

const NOTE = /^> \*\*(?:Waiting|Auto-merge is off)\.\*\* .*\n(?:>.*\n)*\n/m;

/** Says at the top of a pull request that is not built again why it stands still. */
export function noteOn(
  job: Job,
  proposal: Proposal,
  title: 'Waiting' | 'Auto-merge is off',
  note: string,
): Promise<boolean> {
  const quoted = `> **${title}.** ${note.replaceAll('\n', '\n> ').replaceAll('> \n', '>\n')}`;
  const withNote = (text: string) => text.replace(NOTE, '').replace('\n', () => `\n${quoted}\n\n`);
  return rewrite(job, proposal, (section) => section && { ...section, text: withNote(section.text) });
}
