import type { Node, Slot } from '../formats/tree.ts';
import type { Gap } from '../lists/sequence.ts';
import type { Scope } from '../paths/scope.ts';

/**
 * The smallest part of a change from one version of a value to another: a key, an entry of a list, or a hunk of a
 * text. The gate judges each by itself, and a sync carries or keeps each by itself. Each can be looked up in a third
 * version, which makes the comparison three-way.
 */
export type Edit = ValueEdit | InnerEdit;

/** An edit within a list of scalars or a text. */
export type InnerEdit = EntryEdit | OrderEdit | HunkEdit;

/**
 * What a third version has at the place of an edit: what stood there before, what stands there after, or something
 * else. `partly` means that it has an added entry in another place, or lacks some of the entries that are reordered.
 * Two versions have the same thing there if their readings are equal.
 */
export type Reading = 'before' | 'after' | 'partly before' | 'partly after' | `other ${string}`;

interface Located {
  /** The value that is edited, or the list or text that holds the edit. */
  scope: Scope;
  /** @param third the value at `scope` in another version */
  read(third: Node | undefined): Reading;
}

/** A value that is added, removed or replaced whole. */
export interface ValueEdit extends Located {
  kind: 'value';
  before: Node | undefined;
  after: Node | undefined;
}

interface Inner extends Located {
  /** The places of its entries or lines: `a` before the edit, and `b` after it. */
  gap: Gap;
  removed: string[];
  added: string[];
}

/** An entry that leaves or joins a list of scalars. It does both where one version takes the place of another. */
export interface EntryEdit extends Inner {
  kind: 'entry';
  before: Slot | undefined;
  after: Slot | undefined;
}

/** The entries that stay in a list of scalars change places. */
export interface OrderEdit extends Inner {
  kind: 'order';
}

/** Lines of a text, counted from 0. The end is exclusive. */
export type LineRange = [from: number, to: number];

/** Neighbouring lines of a text that change together. */
export interface HunkEdit extends Inner {
  kind: 'hunk';
  /** Shared by the edits that were made by dividing one hunk into its lines. */
  hunk: number;
  /** The lines of a third version that stand where the hunk does. */
  rangeIn(third: Node | undefined): LineRange | undefined;
  /** The line of a third version at which the hunk's new lines stand, or would. */
  indexIn(third: Node | undefined): number | undefined;
  /** Whether a third version made this very edit in going from `older` to `newer`, whatever lines it has beside it. */
  isMadeBetween(older: Node | undefined, newer: Node | undefined): boolean;
  /** Whether a third version made a larger edit there, and this one leaves in place some of the lines that it took away. */
  isHalfOf(older: Node | undefined, newer: Node | undefined): boolean;
}

/** The difference between two lists or two texts, as edits of which any may be taken. */
export interface Division {
  edits: InnerEdit[];
  /** The old value with some of the edits made. Undefined if they do not fit in. */
  apply(edits: InnerEdit[]): Node | undefined;
}
