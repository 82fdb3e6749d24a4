import { gapAbove, gapStart, indentOf, isBlank, isComment, startsLine } from '../comments.ts';
import { columnAt, lineEnding, splitLines } from '../source.ts';
import { isBlockCollection, isBlockScalar, isEntry, writtenSlots, type Slot, type YamlFile } from '../tree.ts';
import { readBack } from './edit-file.ts';

/** Moves lines so that each level stands `width` spaces inside the last. Nothing within a line changes. */
export function reindent(file: YamlFile, width: number): YamlFile {
  const { source } = file;
  const lines = splitLines(source.text);
  const shifts = new Array<number>(lines.length).fill(0);
  const lineAt = (offset: number) => source.lineAt(offset) - 1;
  const columnOf = (slot: Slot) => columnAt(source.text, slot.start);

  const visit = (slot: Slot, shift: number, root: boolean) => {
    const { value } = slot;
    if (slot.alias !== undefined) return;
    if (
      isBlockScalar(value) &&
      !root &&
      value.indent >= 0 &&
      !/\d/.test(source.text.slice(value.start, value.start + 3).split(/\s/)[0]!)
    ) {
      const wanted = columnOf(slot) + shift + (isEntry(slot) ? width : 2);
      shifts.fill(wanted - value.indent, lineAt(value.start) + 1, lineAt(value.end) + 1);
    }
    if (!isBlockCollection(value)) return;
    const slots = writtenSlots(value);
    const first = slots[0]!;
    const wanted = root ? 0 : columnOf(slot) + shift + (isEntry(slot) ? width : 2);
    const inner = startsLine(first) ? wanted - columnOf(first) : shift;
    const from = startsLine(first) ? lineAt(gapStart(first)) : lineAt(first.start) + 1;
    let to = lineAt(value.end) + 1;
    while (
      !root &&
      isComment(lines[to] ?? '') &&
      indentOf(lines[to]!) >= Math.max(columnOf(first), columnOf(slot) + 1)
    ) {
      to++;
    }
    // A comment to the left of its collection stays where its author put it.
    for (let line = from; line < to; line++) {
      shifts[line] = isComment(lines[line]!) && indentOf(lines[line]!) < columnOf(first) ? shifts[line]! : inner;
    }
    for (const child of slots) visit(child, inner, false);
  };
  for (const document of file.documents) visit(document, 0, true);

  const move = (line: string, shift: number) =>
    /^\r?\n$/.test(line) ? line : shift > 0 ? ' '.repeat(shift) + line : line.slice(Math.min(-shift, indentOf(line)));
  return withText(file, lines.map((line, at) => move(line, shifts[at]!)).join(''));
}

/** Puts a blank line between top-level keys, or between second-level keys where there is only one on top. */
export function separateKeys(file: YamlFile): YamlFile {
  const { text } = file.source;
  let output = '';
  let copied = 0;
  for (const { value: root } of file.documents) {
    const only = root.kind === 'map' && root.written.length === 1 ? root.written[0]! : undefined;
    const map = only && only.alias === undefined ? only.value : root;
    if (map.kind !== 'map' || map.flow) continue;
    for (const [at, entry] of map.written.entries()) {
      const { tail, loose } = gapAbove(entry, at === 0);
      if (at === 0 || loose.some(isBlank) || (tail.length === 0 && keepsBlankLines(map.written[at - 1]!))) continue;
      const offset = gapStart(entry) + tail.join('').length;
      output += text.slice(copied, offset) + lineEnding(text);
      copied = offset;
    }
  }
  return withText(file, output + text.slice(copied));
}

/** Whether the slot ends in a `|+` scalar, which would take a blank line into its value. */
function keepsBlankLines({ value, alias, source }: Slot): boolean {
  if (alias !== undefined) return false;
  if (isBlockCollection(value)) return keepsBlankLines(writtenSlots(value).at(-1)!);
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
