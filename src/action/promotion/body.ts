import { editProposal, type Proposal, rereadProposal } from '../../github/proposals.ts';
import type { Job } from '../job.ts';

/**
 * Stored in pull-request bodies, so every later release must read it. The state is `new` until labels
 * and reviewers are set, and `done` once envdelta has closed the pull request or left it to a person.
 */
const SECTION = /<!-- envdelta:promotion:v1 (\w+) (new|open|done) -->([^]*)<!-- envdelta:end -->/;

/** The part of a body that is envdelta's. */
export interface BodySection {
  plan: string;
  state: string;
  text: string;
}

export function readSection(body: string): BodySection | undefined {
  const [, plan, state, text = ''] = SECTION.exec(body) ?? [];
  // A browser saves a body with CRLF.
  return plan && state ? { plan, state, text: text.replaceAll('\r\n', '\n').replace(/^\n/, '') } : undefined;
}

/** What a person wrote around our section stays. */
export function withSection(body: string, { plan, state, text }: BodySection): string {
  const section = `<!-- envdelta:promotion:v1 ${plan} ${state} -->\n${text}<!-- envdelta:end -->`;
  return SECTION.test(body) ? body.replace(SECTION, () => section) : [body, section].filter(Boolean).join('\n\n');
}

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
