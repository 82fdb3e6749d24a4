import type { Sequence, Slot } from '../formats/tree.ts';
import type { Commit } from '../history/log.ts';
import type { Gap } from '../lists/sequence.ts';
import type { Accepted } from '../paths/rules.ts';
import type { Scope } from '../paths/scope.ts';

/** Which side moved since the two last agreed. */
export type Origin = 'source' | 'destination' | 'both' | 'unknown';

export interface Provenance {
  origin: Origin;
  /** The commit that gave each side its value. The source's may be only the oldest commit read. */
  source?: Commit;
  destination?: Commit;
  /** What the source's file was called when it got its value. */
  sourcePath?: string;
  /** The source's commits since it had the destination's value, newest first. */
  steps?: Commit[];
  /** The source's commits that it has since rolled back. */
  undone?: Commit[];
  /** The destination's commit reverts a promotion. `fixed`: the source has changed a part of that since. */
  revert?: 'waiting' | 'fixed';
  /** The revert restored a value that the source never had. No fix in the source is a reason to replace that again. */
  restoresOwn?: boolean;
  /** History ended before the two sides were found to agree. */
  truncated: boolean;
}

/** Why a sync leaves a difference alone. docs/baseline.md explains each. */
export type KeptReason =
  | 'standing'
  | 'hotfix'
  | 'conflict'
  | 'own'
  | 'needs-value'
  | 'incomplete'
  | 'stale'
  | 'new-component'
  | 'untraced'
  | 'declined'
  | 'soaking'
  | 'unproven';

/** One difference: the destination has `from` and should have `to`. */
export interface Change {
  scope: Scope;
  /** The destination's document, or the source's for a new one. */
  root: Slot;
  /** The source's document, if it has one. */
  sourceRoot: Slot | undefined;
  from: Slot | undefined;
  to: Slot | undefined;
  /** For a list of scalars: the source's own list. `to` has the destination's skipped entries in it. */
  wanted?: Sequence;
  /** Where to point in the destination: the value itself, or the parent of a new one. */
  near: Slot | undefined;
  /** The change is to the order of a list's items. Changes to the items themselves are listed apart. */
  reorder?: boolean;
  provenance?: Provenance;
  /** With a baseline: the commit whose set it belongs to. */
  sourceCommit?: Commit;
  /** Neither side has touched it for a long time, so reports only count it. */
  isOld?: boolean;

  /** Why the destination keeps its value, if it does. */
  kept?: Accepted | KeptReason;

  /** More on why it is kept. */
  note?: string;
  /** Set if only some entries or lines of the value are meant: their places in `from` (`a`) and in the source's value (`b`). */
  pieces?: { source: Slot; gaps: Gap[] };
}

/** Sees each change before it is applied, and gives the change to apply: as it is, kept, or with a part of its value. */
export type ChangeReview = (change: Change) => Change;

/** The note on a change that nobody declined itself. */
export const GOES_WITH_DECLINED = 'it goes with a change that is left out';
