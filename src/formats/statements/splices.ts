import { lineStart, nextLine } from '../source.ts';
import { isBlank } from '../yaml/comments.ts';
import type { Extent } from './written.ts';

interface Splice extends Extent {
  text: string;
  /** Of two insertions at one offset, the one with the lower rank comes first. */
  rank: number;
}

/** Changes to a text that ends in a line break. All offsets are those of the unchanged text. */
export class Splices {
  private readonly splices: Splice[] = [];
  private readonly removals: Extent[] = [];

  constructor(private readonly text: string) {}

  replace({ start, end }: Extent, text: string): void {
    this.splices.push({ start, end, text, rank: 2 });
  }

  insert(offset: number, text: string, rank: 0 | 1): void {
    this.splices.push({ start: offset, end: offset, text, rank });
  }

  removeLines(lines: Extent): void {
    this.removals.push(lines);
  }

  apply(): string {
    const removals = this.joinedRemovals().map((range) => ({ ...this.withGap(range), text: '', rank: 2 }));
    let output = '';
    let copied = 0;
    for (const { start, end, text } of [...this.splices, ...removals].sort(
      (a, b) => a.start - b.start || a.rank - b.rank,
    )) {
      output += this.text.slice(copied, Math.max(start, copied)) + text;
      copied = Math.max(copied, end);
    }
    return output + this.text.slice(copied);
  }

  private joinedRemovals(): Extent[] {
    const joined: Extent[] = [];
    for (const range of this.removals.toSorted((a, b) => a.start - b.start)) {
      const last = joined.at(-1);
      if (last && isBlank(this.text.slice(last.end, range.start))) last.end = Math.max(last.end, range.end);
      else joined.push({ ...range });
    }
    return joined;
  }

  /** A removal must not leave two blank lines in a row, or one at either end of a file or block. */
  private withGap({ start, end }: Extent): Extent {
    const above = this.text.slice(lineStart(this.text, Math.max(start - 1, 0)), start);
    const under = this.text.slice(end, nextLine(this.text, end));
    if (start > 0 && isBlank(above) && /^\s*(?:\}|$)/.test(under)) return { start: start - above.length, end };
    const isAtTop = start === 0 || /\{\s*$/.test(above);
    return { start, end: isAtTop && isBlank(under) ? end + under.length : end };
  }
}
