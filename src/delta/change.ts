import type { Commit } from '../history/log.ts';
import type { Slot } from '../yaml/tree.ts';
import type { Accepted } from './rules.ts';
import type { Scope } from './scope.ts';

/** Which side moved since the two last agreed. */
export type Origin = 'source' | 'destination' | 'both' | 'unknown';

export interface Provenance {
  origin: Origin;
  /** The commit that gave each side its value. The source's may be only the oldest commit read. */
  source?: Commit;
  destination?: Commit;
  /** History ended before the two sides were found to agree. */
  truncated: boolean;
}

/** One difference: the destination has `from` and should have `to`. */
export interface Change {
  scope: Scope;
  /** The destination's document, or the source's for a new one. */
  root: Slot;
  from: Slot | undefined;
  to: Slot | undefined;
  /** The nearest place in the destination. */
  near: Slot | undefined;
  /** Only the order of this list's items is meant. */
  reorder?: boolean;
  provenance?: Provenance;
  /** Why it is not written. */
  kept?: Accepted | 'hotfix' | 'soaking';
}
