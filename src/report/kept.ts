import type { KeptReason } from '../delta/change.ts';
import { shortPath } from '../paths/path.ts';
import type { Row } from './model.ts';
import type { RowStatus } from './statuses.ts';

/** How a person settles a difference that a baseline keeps, besides taking it with `--only`. Backticks mark code. */
const REMEDIES = {
  'needs-value': 'Add a transform for it, write the right value by hand, or list it under `skipPath`',
  conflict: 'Give both sides one value, or record the difference under `accepted`',
  incomplete: 'Settle what they came with, and they follow',
  hotfix: 'Make the same change in the source, or record it under `accepted`',
  own: 'Make the change by hand if it applies, or list the path under `skipPath`',
  'new-component': 'Create its first file by hand, or list it under `exclude`',
  untraced: 'Fetch more history, or move the baseline forward',
} satisfies Partial<Record<KeptReason, string>>;

export type Waiting = keyof typeof REMEDIES;

/** The reasons for which a difference waits for a person, the most pressing first. */
export const WAITING = Object.keys(REMEDIES) as Waiting[];

export function isWaiting(status: RowStatus): status is Waiting {
  return status in REMEDIES;
}

export function isKept(status: RowStatus): status is KeptReason {
  return isWaiting(status) || ['stale', 'standing', 'soaking', 'unproven', 'declined'].includes(status);
}

/** How to settle the rows that wait for one reason, and a command that takes one of them anyway. */
export function remedyFor(reason: Waiting, rows: Row[]): { words: string; choice?: string } {
  // `--only` takes a list or text whole, and so would drop the parts of it that are the destination's own.
  const example = rows.find(({ focus }) => !focus);
  if (!example) return { words: `${REMEDIES[reason]}.` };
  const choice = example.path === '$' ? example.name : `${example.name}:${shortPath(example.path)}`;
  const quoted = /^[\w./:-]+$/.test(choice) ? choice : `'${choice.replaceAll("'", `'\\''`)}'`;
  return { words: `${REMEDIES[reason]}. To take one anyway:`, choice: `envdelta run --only ${quoted}` };
}

/** Whether a kept change has been left alone for so long that a report only counts it. */
export function isOldNews({ status, isOld }: Row): boolean {
  return status === 'stale' || (isOld === true && isWaiting(status));
}
