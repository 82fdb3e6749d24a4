import type { Proposal } from '../../github/proposals.ts';
import type { Report } from '../../report/model.ts';

/** What became of one pull request. docs/promotion.md explains each outcome. */
export interface Proposed {
  outcome:
    | 'created'
    | 'updated'
    | 'unchanged'
    | 'closed'
    | 'declined'
    | 'waiting'
    | 'edited'
    | 'raced'
    | 'queued'
    | 'postponed'
    | 'failed';
  /** Why it was postponed. */
  because?: string;
  number?: number;
  url?: string;
  report?: Report;
}

export function addressOf(proposal: Proposal | undefined): Pick<Proposed, 'number' | 'url'> {
  return { number: proposal?.number, url: proposal?.url };
}
