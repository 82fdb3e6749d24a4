import { explainError, isRateLimit, statusOf } from '../../github/client.ts';
import { addLabels, requestReviews, type Proposal } from '../../github/proposals.ts';
import { slug } from '../../promotion/names.ts';
import type { Promotion } from '../../promotion/plan.ts';
import type { Job } from '../job.ts';

/** Sets the labels and reviewers of a new pull request. */
export async function decorate(job: Job, proposal: Proposal, { pair }: Promotion): Promise<void> {
  const { labels, reviewers } = pair.promote;
  if (labels.length > 0) await optional(job, 'add the labels', () => addLabels(job.github, proposal, labels));
  const names = reviewers.map((name) => name.replace(/^@/, ''));
  const people = names.filter((name) => !name.includes('/') && name !== proposal.author);
  const teams = names.filter((name) => name.includes('/')).map((name) => name.slice(name.indexOf('/') + 1));
  if (people.length > 0) {
    await optional(job, 'request the reviewers', () => requestReviews(job.github, proposal, { reviewers: people }));
  }
  // Apart, because GitHub refuses the whole request if the token cannot see a team.
  if (teams.length > 0) {
    await optional(job, 'ask the teams for a review, which needs a token that can read them', () =>
      requestReviews(job.github, proposal, { team_reviewers: teams }),
    );
  }
}

/** A refusal costs only a warning; an outage stops the run, so that the next one tries again. */
export async function optional(job: Job, action: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if ((statusOf(error) ?? 0) >= 500 || isRateLimit(error)) throw error;
    job.warn(explainError(error, action, 'pull-requests: write'));
  }
}

/** A title or commit message with its placeholders filled in. */
export function filled(template: string, { pair, component }: Promotion): string {
  const values = {
    source: pair.sourceName,
    destination: pair.label,
    component: component === undefined ? pair.name : component.replace(/[^\w./-]+/g, '-') || slug(component),
  };
  return template.replace(/\{(source|destination|component)\}/g, (_, key: keyof typeof values) => values[key]);
}
