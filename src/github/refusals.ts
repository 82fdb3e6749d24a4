import { asError } from '../errors/errors.ts';

/**
 * GitHub gives these refusals the same status as others, so only its wording tells them apart.
 * The first that matches wins.
 */
const REFUSALS = [
  { code: 'branch-exists', wording: /Reference already exists/i },
  { code: 'pull-request-exists', wording: /already exists/i },
  { code: 'pull-requests-forbidden', wording: /not permitted to create/i },
  { code: 'queued', wording: /queued for merging|added to a merge queue/i },
  { code: 'no-permission', wording: /Resource not accessible by/i },
  { code: 'locked', wording: /is locked/i },
  { code: 'new-label', wording: /permission to create labels/i },
  { code: 'mergeable-already', wording: /is in (?:clean|unstable|has_hooks) status/i },
  { code: 'too-heavy', wording: /resource limits|time[d ]*out/i },
  { code: 'rate-limit', wording: /rate limit/i },
] as const;

export type Refusal = (typeof REFUSALS)[number]['code'];

export function refusalOf(error: unknown): Refusal | undefined {
  const { message } = asError(error);
  return REFUSALS.find(({ wording }) => wording.test(message))?.code;
}
