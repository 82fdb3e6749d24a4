import { columnAt, lineEnding, splitLines, type Source } from '../../source.ts';
import {
  firstBlockSlot,
  isBlockCollection,
  isBlockScalar,
  isEntry,
  writtenSlots,
  type Node,
  type Scalar,
  type Slot,
  type YamlFile,
} from '../../tree.ts';
import { gapAbove, gapStart, indentOf, isBlank, isComment, startsLine } from '../comments.ts';
import { readBack } from './edit-file.ts';

interface ShiftedLine {
  text: string;
  /** How many columns it moves: to the right, or to the left if negative. */
  shift: number;
}

/** Indents each level `width` spaces from the one above it. Nothing within a line changes. */
export function reindent(file: YamlFile, width: number): YamlFile {
  const indenter = new Indenter(file.source, width);
  for (const document of file.documents) indenter.indentDocument(document);
  return withText(file, indenter.text());
}

class Indenter {
  private readonly lines: ShiftedLine[];

  constructor(
    private readonly source: Source,
    private readonly width: number,
  ) {
    this.lines = splitLines(source.text).map((text) => ({ text, shift: 0 }));
  }

  indentDocument({ value }: Slot): void {
    const first = firstBlockSlot(value);
    if (first) this.shiftCollection(value, first, startsLine(first) ? -columnOf(first) : 0, this.lineAfter(value.end));
  }

  text(): string {
    return this.lines.map(shifted).join('');
  }

  /** @param shift how far the line of the slot's key or dash moves */
  private indentValue(slot: Slot, shift: number): void {
    if (slot.alias !== undefined) return;
    const { value } = slot;
    const wantedColumn = columnOf(slot) + shift + (isEntry(slot) ? this.width : 2);
    const first = firstBlockSlot(value);
    if (first) {
      const end = this.pastComments(this.lineAfter(value.end), Math.max(columnOf(first), columnOf(slot) + 1));
      this.shiftCollection(value, first, startsLine(first) ? wantedColumn - columnOf(first) : shift, end);
    } else if (isBlockScalar(value) && value.indent >= 0 && !hasIndentationIndicator(value)) {
      for (const line of this.lines.slice(this.lineAfter(value.start), this.lineAfter(value.end))) {
        line.shift = wantedColumn - value.indent;
      }
    }
  }

  /** @param end the index of the first line that is not part of the collection */
  private shiftCollection(collection: Node, first: Slot, shift: number, end: number): void {
    const start = startsLine(first) ? this.lineAfter(gapStart(first)) - 1 : this.lineAfter(first.start);
    const column = columnOf(first);
    for (const line of this.lines.slice(start, end)) {
      // A comment to the left of the collection does not move with it.
      if (!isComment(line.text) || indentOf(line.text) >= column) line.shift = shift;
    }
    for (const child of writtenSlots(collection)) this.indentValue(child, shift);
  }

  /** The index of the first line from `start` that is not a comment indented by at least `column`. */
  private pastComments(start: number, column: number): number {
    const isInside = (line: ShiftedLine | undefined) => line && isComment(line.text) && indentOf(line.text) >= column;
    let end = start;
    while (isInside(this.lines[end])) end++;
    return end;
  }

  /** The index of the line after the one that holds `offset`, which equals that line's 1-based number. */
  private lineAfter(offset: number): number {
    return this.source.lineAt(offset);
  }
}

function columnOf({ source, start }: Slot): number {
  return columnAt(source.text, start);
}

/** A header such as `|2` fixes the content's indentation, so changing that would change the value. */
function hasIndentationIndicator({ source, start }: Scalar): boolean {
  return /^\S*\d/.test(source.text.slice(start, start + 3));
}

function shifted({ text, shift }: ShiftedLine): string {
  if (/^\r?\n$/.test(text)) return text;
  return shift > 0 ? ' '.repeat(shift) + text : text.slice(Math.min(-shift, indentOf(text)));
}

/** Puts a blank line between top-level keys, or between second-level keys where there is only one on top. */
export function separateKeys(file: YamlFile): YamlFile {
  const { text } = file.source;
  let output = '';
  let copied = 0;
  for (const { value: root } of file.documents) {
    const map = mappingToSeparate(root);
    if (map.kind !== 'map' || map.flow) continue;
    for (const [at, entry] of map.written.entries()) {
      const previous = map.written[at - 1];
      if (!previous) continue;
      const { tail, loose } = gapAbove(entry, false);
      if (loose.some(isBlank) || (tail.length === 0 && keepsBlankLines(previous))) continue;
      const offset = gapStart(entry) + tail.join('').length;
      output += text.slice(copied, offset) + lineEnding(text);
      copied = offset;
    }
  }
  return withText(file, output + text.slice(copied));
}

function mappingToSeparate(root: Node): Node {
  const only = root.kind === 'map' && root.written.length === 1 ? root.written[0] : undefined;
  return only && only.alias === undefined ? only.value : root;
}

/** Whether the slot ends in a `|+` scalar, which would take a blank line into its value. */
function keepsBlankLines({ value, alias, source }: Slot): boolean {
  if (alias !== undefined) return false;
  const last = isBlockCollection(value) ? writtenSlots(value).at(-1) : undefined;
  if (last) return keepsBlankLines(last);
  return isBlockScalar(value) && /^.\d?\+/.test(source.text.slice(value.start, value.start + 3));
}

function withText(file: YamlFile, text: string): YamlFile {
  const read = text === file.source.text ? file : readBack(file, text, file.documents);
  if (read) return read;
  throw file.source.error(
    0,
    'formatting would change a value. Nothing was written. Pass --skip-format, or add the file to `exclude`.',
    'unsafe-edit',
  );
}
