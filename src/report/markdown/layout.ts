import type { Row } from '../model.ts';

const SEGMENT = /\.[^.[]+|(?:\[(?:"(?:[^"\\]|\\.)*"|[^\]"]*(?:"(?:[^"\\]|\\.)*")?)\])+/g;

/** A printed path in its parts. Joined, they give the path again, without its `$`. */
export function segmentsOf(path: string): string[] {
  return path.slice(1).match(SEGMENT) ?? [];
}

/** The file that a row links to: the source's, for a change that only the source has. */
export function linkedFile(row: Row): Pick<Row, 'file' | 'name' | 'line'> {
  return row.status === 'pending' && row.sourceAt ? { ...row.sourceAt, name: row.sourceAt.file } : row;
}
