import { lineStart } from '../source.ts';
import { children, original, type Entry, type Mapping, type Node, type Slot } from '../tree.ts';
import { spellInline } from './inline.ts';
import { atMargin, commentAfter, gapAbove, marginAt, withMargin } from './lines.ts';
import type { Syntax } from './syntax.ts';
import { asWritten, isRepeated, tableOf } from './written.ts';

/** Where statements are written. */
export interface Placement {
  /** The keys from the top of the file. */
  path: string[];
  /** The keys from the section that holds the statement. */
  keys: string[];
  margin: string;
}

export function below({ path, keys, margin }: Placement, key: string): Placement {
  return { path: [...path, key], keys: [...keys, key], margin };
}

/** Whether a value is written under a header, and not as an assignment. */
export function needsHeader(value: Node, { keys }: Placement, syntax: Syntax): boolean {
  // Under a block's type there can only be more blocks.
  if (syntax.nests && keys.length > 1) return true;
  const table = tableOf(value);
  if (table?.madeBy === 'dotted-key') return false;
  return table !== undefined || isRepeated(value);
}

/** Writes the statements of values that the text does not have yet. */
export class StatementPrinter {
  constructor(private readonly syntax: Syntax) {}

  /** Whole lines, without the comment above the first. */
  print(slot: Slot, at: Placement, isItem = false): string {
    const { value } = slot;
    if (!isItem && !needsHeader(value, at, this.syntax)) return this.assignments(slot, at);
    if (value.kind === 'list') return this.joined(value.items, at.margin, (item) => this.print(item, at, true));
    if (value.kind === 'scalar') return this.assignments(slot, at);
    return this.isOnlyPrefix(value, at) ? this.members(value, at) : this.section(value, at, isItem);
  }

  private assignments(slot: Slot, at: Placement): string {
    const { value } = slot;
    if (value.kind === 'map' && tableOf(value)?.madeBy === 'dotted-key' && value.entries.size > 0) {
      return this.joined([...value.entries.values()], at.margin, (entry) =>
        this.assignments(entry, below(at, entry.key.text)),
      );
    }
    const written = asWritten(value);
    const comment = written ? commentAfter(written.source.text, written.end, this.syntax) : '';
    const key = at.keys.map((name) => this.syntax.key(name)).join('.');
    return `${at.margin}${key} = ${spellInline(value, at.margin, this.syntax)}${comment}\n`;
  }

  /** Whether a mapping needs no header of its own, since all that it holds has longer ones. */
  private isOnlyPrefix(map: Mapping, at: Placement): boolean {
    if (tableOf(map)?.madeBy !== 'longer-header') return false;
    return (
      this.syntax.nests ||
      (map.entries.size > 0 && children(map).every(({ value }) => needsHeader(value, at, this.syntax)))
    );
  }

  private section(map: Mapping, at: Placement, isItem: boolean): string {
    const { text } = map.source;
    const { nests } = this.syntax;
    const [section, second] = tableOf(map)?.sections ?? [];
    if (nests && section && !second && !map.revised) {
      const copy = text.slice(section.start, section.end) + commentAfter(text, section.end, this.syntax);
      return `${at.margin}${withMargin(copy, marginAt(text, section.start), at.margin)}\n`;
    }
    const comment = section ? commentAfter(text, section.body, this.syntax) : '';
    const header = `${at.margin}${this.syntax.header(nests ? at.keys : at.path, isItem)}${comment}\n`;
    const body = this.members(map, { path: at.path, keys: [], margin: nests ? `${at.margin}  ` : at.margin }, true);
    return header + body + (nests ? `${at.margin}}\n` : '');
  }

  /** Where sections do not nest, an assignment after a header would belong to it. So assignments come first. */
  private members(map: Mapping, at: Placement, hasHeader = false): string {
    const rank = ({ value }: Entry) => Number(!this.syntax.nests && needsHeader(value, at, this.syntax));
    const entries = [...map.entries.values()].sort((a, b) => rank(a) - rank(b));
    const printed = this.joined(entries, at.margin, (entry) => this.print(entry, below(at, entry.key.text)));
    return (
      (hasHeader && entries[0] ? this.gap(entries[0], at.margin).replace(/^\n+/, rank(entries[0]) ? '\n' : '') : '') +
      printed
    );
  }

  private joined<T extends Slot>(slots: T[], margin: string, print: (slot: T) => string): string {
    return slots.map((slot, at) => (at > 0 ? this.gap(slot, margin) : '') + print(slot)).join('');
  }

  /** The comments and blank lines that stand above a slot in its own file. */
  private gap(slot: Slot, margin: string): string {
    const { source, start, value } = original(slot);
    if (!asWritten(value) && !tableOf(value) && !isRepeated(value)) return '';
    const lines = gapAbove(source.text, start, this.syntax);
    return lines.join('').length === lineStart(source.text, start) ? '' : atMargin(lines, margin);
  }
}
