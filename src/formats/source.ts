import { FileError, type FileErrorCode } from '../errors/errors.ts';
import type { Position } from '../errors/position.ts';
import { firstWhere } from '../lists/sequence.ts';

/** A decoded file. Every position in a tree is an offset into its text. */
export class Source {
  private lineStarts?: number[];

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  /** The 1-based line that holds `offset`. */
  lineAt(offset: number): number {
    const starts = (this.lineStarts ??= findLineStarts(this.text));
    return Math.max(
      1,
      firstWhere(starts, (start) => start > offset),
    );
  }

  positionAt(offset: number): Required<Position> {
    return { file: this.path, line: this.lineAt(offset), column: columnAt(this.text, offset) + 1 };
  }

  error(offset: number, reason: string, code: FileErrorCode = 'syntax'): FileError {
    return new FileError(code, reason, this.positionAt(offset));
  }
}

function findLineStarts(text: string): number[] {
  const starts = [0];
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return starts;
}

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

/** The offset just past the line break that ends the line of `offset`. */
export function nextLine(text: string, offset: number): number {
  return text.indexOf('\n', offset) + 1 || text.length;
}

export function columnAt(text: string, offset: number): number {
  return offset - lineStart(text, offset);
}

/** Splits text into lines that keep their line breaks. */
export function splitLines(text: string): string[] {
  const lines: string[] = [];
  for (let at = 0; at < text.length;) lines.push(text.slice(at, (at = nextLine(text, at))));
  return lines;
}

export function lineEnding(text: string): string {
  return text[text.indexOf('\n') - 1] === '\r' ? '\r\n' : '\n';
}
