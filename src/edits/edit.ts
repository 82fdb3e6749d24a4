import type { Node, Slot } from '../formats/tree.ts';
import type { Scope } from '../paths/scope.ts';

/**
 * The smallest part of a change from one version of a value to another: a key, an entry of a list, or a
 * hunk of a text. Each can be looked up in a third version, which makes the comparison three-way.
 */
export type Edit = ValueEdit | EntryEdit | OrderEdit | HunkEdit;

/**
 * What a third version has at the place of an edit: what stood there before, what stands there after, or
 * something else. Two versions have the same thing there if their readings are equal.
 */
export type Reading = 'before' | 'after' | `other ${string}`;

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

/** An entry that joins or leaves a list of scalars. */
export interface EntryEdit extends Located {
  kind: 'entry';
  entry: Slot;
  adds: boolean;
}

/** The entries that stay in a list of scalars change places. */
export interface OrderEdit extends Located {
  kind: 'order';
}

/** Lines of a text, counted from 0. The end is exclusive. */
export type LineRange = [from: number, to: number];

/** Neighbouring lines of a text that change together. */
export interface HunkEdit extends Located {
  kind: 'hunk';
  removed: LineRange;
  added: LineRange;
  /** The lines of a third version that stand where the hunk does. */
  rangeIn(third: Node | undefined): LineRange | undefined;
  /** Whether a third version made this very edit in going from `older` to `newer`, whatever lines it has beside it. */
  isMadeBetween(older: Node | undefined, newer: Node | undefined): boolean;
  /** Whether a third version made a larger edit there, and this one leaves in place some of the lines that it took away. */
  isHalfOf(older: Node | undefined, newer: Node | undefined): boolean;
}

/** The edits of one list or text all read the same version in turn, so its preparation is done once. */
export function rememberingLast<Input, Result>(prepare: (input: Input) => Result): (input: Input) => Result {
  let last: { input: Input; result: Result } | undefined;
  return (input) => {
    if (!last || last.input !== input) last = { input, result: prepare(input) };
    return last.result;
  };
}
