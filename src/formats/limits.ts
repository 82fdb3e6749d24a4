import type { FileError } from '../errors/errors.ts';
import type { Source } from './source.ts';

export const MAX_DEPTH = 200;
/** This bounds the memory that one file takes. */
export const MAX_VALUES = 400_000;

export function tooDeep(source: Source, offset: number): FileError {
  return source.error(offset, `nested more than ${MAX_DEPTH} levels deep. Flatten it.`, 'limit');
}

export function tooMany(source: Source): FileError {
  return source.error(0, `more than ${MAX_VALUES} keys and values. Split the file, or add it to \`exclude\`.`, 'limit');
}
