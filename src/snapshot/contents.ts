import { AccessError, FileError } from '../errors/errors.ts';
import { readContent, type Content } from '../formats/content.ts';
import { fileOf } from '../formats/part-path.ts';
import type { Slot } from '../formats/tree.ts';
import type { Snapshot } from './snapshot.ts';

export function contentAt(snapshot: Snapshot, path: string, bytes = snapshot.read(path)): Content {
  return readContent(path, bytes, snapshot.isUnlocked(fileOf(path)));
}

/**
 * The documents of a file that is only consulted. None if it is missing or broken, which its own pair reports.
 * @param having a file whose text lacks this is not parsed
 */
export function documentsIfReadable(snapshot: Snapshot, path: string, having = /^/): Slot[] {
  try {
    const bytes = snapshot.readIfFile(path);
    return bytes && having.test(bytes.toString()) ? readContent(path, bytes).documents : [];
  } catch (error) {
    if (error instanceof FileError || error instanceof AccessError) return [];
    throw error;
  }
}
