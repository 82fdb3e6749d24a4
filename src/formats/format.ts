import type { FileError } from '../errors/errors.ts';
import type { Source } from './source.ts';
import type { Node, Slot } from './tree.ts';

/** A way to write keys and values. Everything outside `formats/` sees only the tree that it reads. */
export interface Format {
  /** Whether a file of this name may be written in this format. */
  claims(path: string): boolean;
  /**
   * Undefined if the text is in another format. If it should be in this one and cannot be read safely by key,
   * a `FileError` says where.
   */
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

/** For an edited text that, when it is read back, does not hold what it should. */
export function unsafeEdit(source: Source): FileError {
  const remedy = 'Nothing was written. Change this file by hand or add it to `exclude`, and please report the layout.';
  return source.error(0, `the edited text would not mean what was planned. ${remedy}`, 'unsafe-edit');
}
