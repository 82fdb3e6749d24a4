import { editProposal, rereadProposal, type Proposal } from '../../github/proposals.ts';
import type { Job } from '../job.ts';

/**
 * Stored in pull-request bodies, so every later release must read it. The state is `new` until labels
 * and reviewers are set, and `done` once envdelta has closed the pull request or left it to a person.
 */
const SECTION = /<!-- envdelta:promotion:v1 (\w+) (new|open|done) -->[^]*<!-- envdelta:end -->/;

export function readSection(body: string): { plan: string; state: string } | undefined {
  const [, plan, state] = SECTION.exec(body) ?? [];
  return plan && state ? { plan, state } : undefined;
}

export function sectionOf(plan: string, state: 'new' | 'open' | 'done', text: string): string {
  return `<!-- envdelta:promotion:v1 ${plan} ${state} -->\n${text}<!-- envdelta:end -->`;
}

/** What a person wrote around our section stays. */
export function withSection(body: string, section: string): string {
  return SECTION.test(body) ? body.replace(SECTION, () => section) : [body, section].filter(Boolean).join('\n\n');
}

/** Replaces our section in the body as it is at this moment. False if the pull request has been closed meanwhile. */
export async function rewrite(
  { github }: Job,
  listed: Proposal,
  change: (section: string) => string,
  state?: 'closed',
): Promise<boolean> {
  const current = await rereadProposal(github, listed);
  if (current) {
    await editProposal(github, current, {
      body: withSection(current.body, change(SECTION.exec(current.body)?.[0] ?? '')),
      state,
    });
  }
  return current !== undefined;
}
