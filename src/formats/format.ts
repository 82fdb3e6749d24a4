import type { Source } from './source.ts';
import type { Node, Slot } from './tree.ts';

/** A way to write keys and values. Everything outside `formats/` sees only the tree that it reads. */
export interface Format {
  /** Whether a file of this name may be written in this format. */
  claims(path: string): boolean;
  /** Undefined if the text is not in this format, or cannot be edited safely by key. */
  read(source: Source): ParsedText | undefined;
}

export interface ParsedText {
  root: Slot;
  /**
   * The text, edited to hold a revision of the root's value. Only the bytes of what changes are touched.
   * @param model the text that new values come from, as a guide to comments and indentation
   */
  edit(value: Node, model?: string): string;
}
