import { identical } from '../../equal.ts';
import { columnAt, lineStart } from '../../source.ts';
import {
  children,
  isBlockScalar,
  isEntry,
  isRegion,
  original,
  type Entry,
  type Mapping,
  type Node,
  type NonEmpty,
  type Scalar,
  type Sequence,
  type Slot,
} from '../../tree.ts';
import { commentBeside, indentOf, isBlank, linesAbove } from '../comments.ts';
import { inheritedEntries, mergedSlots } from '../merge-keys.ts';
import type { Anchors } from './anchors.ts';
import { asBlock, type BlockScalarText } from './block-scalar.ts';
import { nestedIndent, type Indentation } from './indentation.ts';
import { spell, spellKey, type SpellingContext } from './spell.ts';

/** Where a block value goes: after `prefix` (a key and colon, a dash, or nothing at the root), which stands at `column`. */
export interface BlockPosition {
  prefix: string;
  column: number;
  comment: string;
  /** The value that stood here, whose anchor and style carry over. */
  replaced?: Node;
}

export function pad(line: string, column: number): string {
  return line === '' ? line : ' '.repeat(column) + line;
}

/** Writes values that the destination does not have yet: with their own comments, in its indentation. */
export class Printer {
  constructor(
    private readonly anchors: Anchors,
    private readonly indentation: (kind: keyof Indentation) => number | undefined,
    /** Block scalars can swallow the comments and blank lines after them; this avoids them. */
    private readonly cautious: boolean,
  ) {}

  /** The lines of a new entry or item, without the comment above it. */
  slot(slot: Slot, column: number): string[] {
    const prefix = isEntry(slot) ? `${spellKey(slot.key, 'block')}:` : '-';
    return this.value(slot, { prefix, column, comment: slot.comment ?? commentBeside(slot) });
  }

  value(slot: Slot, place: BlockPosition): string[] {
    const { value } = slot;
    const { replaced } = place;
    if (!replaced?.anchor && this.anchors.holds(slot.alias, value)) {
      return [firstLine(place, `*${slot.alias}`) + place.comment];
    }
    const anchor = replaced ? replaced.anchor : this.freeAnchor(slot);
    const properties = [anchor && `&${anchor}`, value.tag].filter(Boolean).join(' ');
    const lines = this.valueLines(slot, place, properties);
    this.anchors.define(anchor, value);
    return lines;
  }

  /** An entry or item of a flow collection, on one line. */
  flowSlot(slot: Slot, context: SpellingContext): string {
    const key = isEntry(slot) ? `${spellKey(slot.key, context)}: ` : '';
    if (this.anchors.holds(slot.alias, slot.value)) return `${key}*${slot.alias}`;
    return key + this.inline(slot.value, context);
  }

  inline(value: Node, context: SpellingContext, replaced?: Scalar): string {
    return (value.tag ? `${value.tag} ` : '') + this.content(value, context, replaced);
  }

  /** @param properties the value's anchor and tag */
  private valueLines(slot: Slot, place: BlockPosition, properties: string): string[] {
    const { value } = slot;
    const oldScalar = place.replaced?.kind === 'scalar' ? place.replaced : undefined;
    const block = value.kind === 'scalar' && !this.cautious ? asBlock(value, oldScalar) : undefined;
    if (block) return this.blockScalar(block, place, properties);
    // A template's region has its indentation written into it, so what holds it must keep its own too.
    const region = children(value).find((child) => holdsRegion(child.value));
    if (value.kind !== 'scalar' && (region || (!value.flow && children(value).length > 0))) {
      const column = region ? writtenColumn(region) : place.column + this.indentFor(slot, place.prefix);
      const body = this.collection(value, column, slot.alias);
      return withHeading(body, place, properties);
    }
    const [first, ...rest] = flowAsWritten(value, place.column) ?? [this.content(value, 'block', oldScalar)];
    const lines = [firstLine(place, properties, first), ...rest];
    return lines.map((line, at) => (at === lines.length - 1 ? line + place.comment : line));
  }

  private blockScalar({ header, lines }: BlockScalarText, place: BlockPosition, properties: string): string[] {
    const indent = this.blockScalarIndent(place);
    return [firstLine(place, properties, header) + place.comment, ...lines.map((line) => pad(line, indent))];
  }

  private blockScalarIndent({ prefix, column, replaced }: BlockPosition): number {
    if (replaced && isBlockScalar(replaced) && replaced.indent > column) return replaced.indent;
    return column + (prefix === '-' ? 2 : (this.indentation('map') ?? 2));
  }

  private content(value: Node, context: SpellingContext, replaced?: Scalar): string {
    if (value.kind === 'scalar') return spell(value, context, replaced);
    const inner = children(value).map((slot) => this.flowSlot(slot, context === 'json' ? context : 'flow'));
    const space = value.flow && inner.length > 0 && value.source.text[value.start + 1] === ' ' ? ' ' : '';
    const text = space + inner.join(', ') + space;
    return value.kind === 'map' ? `{${text}}` : `[${text}]`;
  }

  private freeAnchor({ value, alias }: Slot): string | undefined {
    return alias === undefined && value.anchor && this.anchors.isFree(value.anchor) ? value.anchor : undefined;
  }

  private indentFor(slot: Slot, prefix: string): number {
    if (prefix === '' || prefix === '-') return prefix.length * 2;
    const own = original(slot).value.kind === slot.value.kind ? nestedIndent(slot) : undefined;
    if (slot.value.kind === 'map') return this.indentation('map') ?? (this.indentation('list') || own || 2);
    return this.indentation('list') ?? (own === 0 ? 0 : (this.indentation('map') ?? own ?? 2));
  }

  private collection(node: Mapping | Sequence, column: number, alias: string | undefined): string[] {
    const { merges, slots } = node.kind === 'map' ? this.inherit(node, alias) : { merges: [], slots: node.items };
    const lines = merges.map((merge) => pad(merge, column));
    for (const slot of slots) {
      const above = linesAbove(slot).map((line) => pad(line.trim(), column));
      // Drop blank lines at the top, and after a `|+` scalar, where they would become part of its value.
      while (above[0] === '' && (lines.length === 0 || lines.at(-1) === '')) above.shift();
      for (const line of [...above, ...this.slot(slot, column)]) lines.push(line);
    }
    return lines;
  }

  /** A mapping's `<<` lines and the entries left to write. It keeps each merge whose anchor this file has, and an alias can become one. */
  private inherit(map: Mapping, alias: string | undefined): { merges: string[]; slots: Entry[] } {
    const shared = this.anchors.mergeable(alias, map);
    const groups = shared ? [[alias]] : map.written.filter((entry) => entry.merge).map(aliasesOf);
    const inherited = new Map<string, Entry>();
    const merges: string[] = [];
    for (const group of groups) {
      const usable = group.flatMap((name) => {
        const merged = this.anchors.mergeable(name, map);
        return merged ? [{ name, merged }] : [];
      });
      if (usable.length === 0) continue;
      for (const [key, entry] of inheritedEntries(usable.map(({ merged }) => merged))) inherited.set(key, entry);
      const names = usable.map(({ name }) => `*${name}`).join(', ');
      merges.push(usable.length > 1 ? `<<: [${names}]` : `<<: ${names}`);
    }
    const own = new Set(shared ? [] : map.written);
    const isNeeded = (entry: Entry) =>
      own.has(original(entry)) || !identical(inherited.get(entry.key.text)?.value, entry.value);
    return { merges, slots: [...map.entries.values()].filter(isNeeded) };
  }
}

/** A region may have taken the slot of another value, so its own line tells where it stands. */
function writtenColumn({ source, start, value }: Slot): number {
  if (!isRegion(value)) return columnAt(source.text, start);
  return indentOf(value.source.text.slice(lineStart(value.source.text, value.start), value.start));
}

export function holdsRegion(node: Node): boolean {
  return isRegion(node) || children(node).some(({ value }) => holdsRegion(value));
}

function firstLine({ prefix, column }: BlockPosition, ...words: string[]): string {
  return pad([prefix, ...words].filter(Boolean).join(' '), column);
}

/** Puts the key or dash above a block collection's lines, or on the first of them as in `- a: 1`. */
function withHeading(body: string[], place: BlockPosition, properties: string): string[] {
  const { prefix, comment } = place;
  if (properties || comment) return [firstLine(place, properties) + comment, ...body];
  const [first] = body;
  if (prefix === '-' && first?.match(/^\s*[^\s#]/)) return [firstLine(place, first.trimStart()), ...body.slice(1)];
  return prefix ? [firstLine(place), ...body] : body;
}

function aliasesOf(merge: Entry): (string | undefined)[] {
  return mergedSlots(merge).map((slot) => slot.alias);
}

/** An untouched flow collection keeps its own text, moved to `column`. */
function flowAsWritten(node: Node, column: number): NonEmpty<string> | undefined {
  if (node.kind === 'scalar' || !node.flow || node.revised) return undefined;
  const { text } = node.source;
  const [first, ...rest] = text.slice(node.start, node.end).split(/\r?\n/);
  if (!first?.match(/^[[{]/) || /[&*]|\\[/u]/.test(first + rest.join())) return undefined;
  const margin = indentOf(text.slice(lineStart(text, node.start), node.start));
  const moved = (line: string) => column + Math.max(indentOf(line) - margin, /^\s*[\]}]/.test(line) ? 0 : 1);
  return [first, ...rest.map((line) => (isBlank(line) ? '' : pad(line.trimStart(), moved(line))))];
}
