import type { Change, KeptReason, Origin, Provenance } from '../delta/change.ts';
import type { FilePair } from '../delta/pairing.ts';
import type { FilePlan } from '../delta/plan.ts';
import type { Division, InnerEdit } from '../edits/edit.ts';
import type { Warning } from '../errors/warnings.ts';
import type { Node, Slot } from '../formats/tree.ts';
import type { Commit } from '../history/log.ts';
import type { VersionStep } from '../meaning/versions.ts';
import type { Accepted } from '../paths/rules.ts';
import type { Side } from '../paths/side.ts';

export interface PlannedFile {
  file: FilePair;
  plan: FilePlan;
}

/** A file's differences, each with what is to become of it. A review never changes; holding a part back makes a new one. */
export interface Review extends Readonly<PlannedFile> {
  readonly parts: readonly Part[];
  /** Set if the whole file must not come or go. An empty file has no part that could say so. */
  readonly hold?: Hold;
  readonly warnings?: Warning[];
}

/** What travels or waits as one: a change, or one entry or hunk of it. */
export interface Part {
  readonly change: Change;
  /** Which of the plan's changes it belongs to. */
  readonly index: number;
  /** Set for an entry or a hunk. `division` has the others of its list or text. */
  readonly edit?: InnerEdit;
  readonly division?: Division;
  readonly provenance?: Provenance;
  /** Set if it has been compared with a baseline. */
  readonly past?: Past;
  /** Set if the source has changed it since the baseline, or if it is a version that travels. */
  readonly sets?: Membership;
  readonly hold?: Hold;
  /** For a version that travels: what came with it, and stays behind. */
  readonly lacks?: string;
  /** It would be kept, but a person has asked for it. This is the id of their request. */
  readonly askedAs?: string;
}

/** A set is what one commit of the source changed in one component. A value that was changed twice is in two. */
export interface Membership {
  /** The set that it is listed under, and whose age it has: its last, or for what is new, the one that added it. */
  main: Commit;
  /** Newest first. */
  all: Commit[];
}

/** Why something does not travel. */
export interface Hold {
  /** `unlisted`: nobody asked about it, so no report mentions it. */
  kept: KeptReason | Accepted | 'unlisted';
  note?: string;
  /** It waits only because something else does. */
  isSecondHand?: boolean;
  /** It would travel, but the sync is for other services. */
  isNotWanted?: boolean;
  /** Writing it would do harm, so nobody is offered that. */
  isUnsafe?: boolean;
  /** What to show as the source's value, where the planned one would mislead. */
  to?: Slot;
  /** The source's commit that made it, if the source has since taken that back. */
  takenBack?: Commit;
}

/** Which sides have changed a value since the baseline. */
export interface Movement {
  sourceMoved: boolean;
  destinationMoved: boolean;
  /** The two sides agreed on it at the baseline. */
  agreed: boolean;
}

/** What the baseline and history say of one part. */
export interface Past extends Movement {
  atBaseline: Record<Side, Node | undefined>;
  /** Set if both sides hold a version of one thing. */
  version: VersionStep | undefined;
  /** Undefined if history was not asked, and `untraced` if it ran out before it could say. */
  origin?: Origin | 'untraced';
  /** The destination gained what holds this key or entry, and left it out although the source had it. */
  leftOut?: boolean;
  /** Each side has always had a value of its own here, so both may change it without any conflict. */
  neverShared?: boolean;
  /** The destination's last change took a version that the source had passed through. */
  trails?: boolean;
  /** How many first parents back each side last changed it. An edit in the working tree is at -1. */
  changedAt?: Partial<Record<Side, number>>;
  /** Neither side has touched it for a long time. */
  isOld?: boolean;
}

/** A review in which only the accepted differences are held so far. */
export function reviewOf({ file, plan }: PlannedFile): Review {
  const parts = plan.changes.map((change, index) => ({ change, index, hold: change.kept && { kept: change.kept } }));
  return { file, plan, parts };
}

export function travelling({ parts }: Review): Part[] {
  return parts.filter(({ hold }) => !hold);
}

/** Whether the sync creates this file. */
export function arrives(review: Review): boolean {
  return review.plan.action === 'add' && !review.hold && (review.parts.length === 0 || travelling(review).length > 0);
}

/** Whether the sync deletes this file. */
export function leaves({ plan, hold, parts }: Review): boolean {
  return plan.action === 'delete' && !hold && parts.every((part) => !part.hold);
}

/** Whether only one side has the file, so that it comes or goes whole. */
export function isOneSided({ plan }: PlannedFile): boolean {
  return !plan.source || !plan.destination;
}

/** Decides which changes of some plans are written. */
export type Reviewer = (planned: PlannedFile[]) => Review[];

/** What the working tree changes in the source is a set too. */
export const UNCOMMITTED: Commit = { id: '', time: Infinity, subject: '' };

/** The component, and the region of it, that a file is in. Empty if the pair has no `*`. */
export function componentNameOf({ bound }: FilePair): string {
  return bound.join('/');
}
