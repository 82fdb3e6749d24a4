import type { Gap } from '../delta/match/sequence.ts';
import type { Node } from '../formats/tree.ts';
import type { Edit } from './edit.ts';

/** A part of the difference between a destination's list or text and its source's, which can be taken by itself. */
export interface Piece extends Pick<Edit, 'read'> {
  /** Its entries or lines in the destination (`a`) and in the source (`b`). */
  gaps: Gap[];
  removed: string[];
  added: string[];
  /** In a text, the pieces of one hunk share a number. */
  hunk?: number;
}

/** The same for a piece however often its list or text is divided. */
export function pieceKey(piece: Piece | undefined): string {
  return JSON.stringify([piece?.removed, piece?.added]);
}

/** The difference between two lists or two texts, in pieces. */
export interface Division {
  pieces: Piece[];
  /** The destination's value with some pieces taken from the source. Undefined if they do not fit in. */
  apply(pieces: Piece[]): Node | undefined;
}
