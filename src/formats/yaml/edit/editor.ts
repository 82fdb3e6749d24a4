import { identical } from '../../equal.ts';
import { columnAt, lineEnding, nextLine } from '../../source.ts';
import {
  children,
  firstBlockSlot,
  isBlockCollection,
  isBlockScalar,
  isEntry,
  isNonEmpty,
  withValue,
  writtenSlots,
  type Mapping,
  type Node,
  type NonEmpty,
  type Scalar,
  type Sequence,
  type Slot,
  type YamlFile,
} from '../../tree.ts';
import { commentBeside, gapStart, linesAbove, startsLine } from '../comments.ts';
import { Anchors } from './anchors.ts';
import { layOutBlock, type LaidOutSlot, type LayoutHints } from './block-layout.ts';
import { asBlock } from './block-scalar.ts';
import { layOutFlow, marginOf } from './flow-layout.ts';
import { detectIndentation, type Indentation } from './indentation.ts';
import { printJson, printJsonSlot, type JsonLayout } from './json.ts';
import { holdsRegion, Printer } from './print.ts';
import { spell, spellKey, UNPRINTABLE, type SpellingContext } from './spell.ts';
import { spliceText } from './splice-text.ts';
import { stepsFor } from './steps.ts';

export interface EditOptions {
  /** The text that new values come from. */
  sourceText?: string;
  /** For a second attempt: writes no new block scalar, and copies no text without looking inside it. */
  cautious?: boolean;
}

/**
 * Rebuilds a document from its own text, slot by slot and in output order. An anchored value is edited
 * like any other. An alias to it stays only if the anchor then still holds the value that the alias must have.
 */
export class Editor {
  readonly eol: string;
  /** The file's text, always ending in a line break. */
  readonly text: string;
  private readonly anchors: Anchors;
  private readonly printer: Printer;
  private readonly around: LayoutHints;
  private fileIndentation?: Indentation;
  private near?: { siblings: Slot[]; indentation: Indentation };
  private siblings: Slot[] = [];

  constructor(
    private readonly file: YamlFile,
    private readonly options: EditOptions,
  ) {
    const { text } = file.source;
    this.eol = lineEnding(text);
    this.text = text === '' || text.endsWith('\n') ? text : text + this.eol;
    this.anchors = new Anchors(file.anchors);
    this.printer = new Printer(this.anchors, (kind) => this.indentation(kind), options.cautious ?? false);
    this.around = { eol: this.eol, isShared: (comment) => options.sourceText?.includes(comment.trim()) ?? false };
  }

  /** The text that replaces a document from `slot.start` through its last line. */
  document(slot: Slot, target: Node): string {
    this.anchors.clear();
    return this.blockSlot(slot, target, { root: true });
  }

  newDocument(slot: Slot): string {
    this.anchors.clear();
    if (this.file.json) return printJson(slot.value, this.jsonLayout('')) + this.eol;
    return this.join(this.printer.value(slot, { prefix: '', column: 0, comment: '' }));
  }

  private blockSlot(slot: Slot, target: Node, { root, comment }: { root?: boolean; comment?: string }): string {
    const { value: old } = slot;
    const end = nextLine(this.text, slot.end);
    if (old === target && comment === undefined && this.canCopy(slot)) return this.text.slice(slot.start, end);
    const context = this.file.json ? 'json' : 'block';
    const slots = writtenSlots(old);
    if (slot.alias === undefined && isBlockCollection(old) && isNonEmpty(slots) && isEditable(old, target)) {
      const [first] = slots;
      const head =
        this.headOf(slot, context) + this.text.slice(slot.inner, startsLine(first) ? gapStart(first) : first.start);
      const body = layOutBlock(slots, this.pieces(old, slots, target, context), this.around);
      this.anchors.define(old.anchor, target);
      return head + body;
    }
    const head = this.headOf(slot, context);
    const inPlace = this.inPlace(slot, target, context);
    const rest = this.text.slice(slot.end, end);
    const recommented = comment === undefined || isBlockScalar(old) ? rest : rest.replace(/^[^\r\n]*/, () => comment);
    if (inPlace !== undefined) return head + inPlace + recommented;
    return root ? this.rewriteRoot(slot, target) : this.rewrite(slot, target, head, comment);
  }

  /** Whether an unchanged slot can be copied as it is. One with an anchor or an alias has to be walked through. */
  private canCopy({ start, end }: Slot): boolean {
    return !this.options.cautious && (this.file.anchors.size === 0 || !/[&*]/.test(this.text.slice(start, end)));
  }

  /** The key and colon, or the dash. */
  private headOf(slot: Slot, context: SpellingContext): string {
    const written = this.text.slice(slot.start, slot.inner < 0 ? slot.end : slot.inner);
    if (!isEntry(slot)) return written;
    if (slot.keyAlias === undefined) this.anchors.define(slot.key.anchor, slot.key);
    else if (!this.anchors.holds(slot.keyAlias, slot.key)) return `${spellKey(slot.key, context)}:`;
    return written;
  }

  /** The text from `slot.inner` to `slot.end`, where the value can keep its shape. */
  private inPlace(slot: Slot, target: Node, context: SpellingContext): string | undefined {
    const { value: old } = slot;
    if (slot.inner < 0) return identical(old, target) ? '' : undefined;
    if (slot.alias !== undefined) {
      const name = this.anchors.holds(slot.alias, target) ? slot.alias : this.anchors.find(target);
      return name && this.text.slice(slot.inner, slot.end - slot.alias.length) + name;
    }
    const before = this.text.slice(slot.inner, old.start);
    const content = old.kind === 'scalar' ? this.scalar(old, target, context, before) : this.flow(old, target, context);
    if (content === undefined) return undefined;
    this.anchors.define(old.anchor, target);
    return before + content;
  }

  private scalar(old: Scalar, target: Node, context: SpellingContext, before: string): string | undefined {
    if (target.kind !== 'scalar' || target.tag !== old.tag) return undefined;
    if (this.options.cautious && isBlockScalar(old) && this.text.slice(old.start, old.start + 3).includes('+')) {
      return undefined;
    }
    if (identical(old, target) && hasQuotingOf(old, target)) {
      return this.text.slice(old.start, old.end);
    }
    const spliced = areOrdinaryText(old, target) && !this.options.cautious ? spliceText(old, target.text) : undefined;
    if (spliced !== undefined) return spliced;
    const retagged = target.type !== old.type && before.includes('!');
    if (retagged || isBlockScalar(old) || old.start === old.end || (context === 'block' && asBlock(target, old))) {
      return undefined;
    }
    return spell(target, context, old) || undefined;
  }

  private flow(old: Mapping | Sequence, target: Node, context: SpellingContext): string | undefined {
    if (!old.flow || holdsRegion(target)) return undefined;
    const bracketed = old.kind === 'list' || this.text[old.start] === '{';
    const slots = writtenSlots(old);
    if (bracketed && isNonEmpty(slots) && (isEditable(old, target) || identical(old, target))) {
      const pieces = this.pieces(old, slots, target, context === 'json' ? context : 'flow');
      return pieces.length > 0 ? layOutFlow(old, slots, pieces, this.eol) : undefined;
    }
    const raw = this.text.slice(old.start, old.end);
    return identical(old, target) && !/[*&]/.test(raw) ? raw : undefined;
  }

  private pieces(
    old: Mapping | Sequence,
    slots: NonEmpty<Slot>,
    target: Node,
    context: SpellingContext,
  ): LaidOutSlot[] {
    const pieces: LaidOutSlot[] = [];
    for (const step of stepsFor(old, target, this.anchors)) {
      this.siblings = slots;
      if (step.old) {
        const text =
          context === 'block'
            ? this.blockSlot(step.old, step.value, step)
            : this.flowSlot(step.old, step.value, context);
        pieces.push({ slot: step.old, isNew: false, text, comment: step.comment });
      } else pieces.push({ slot: step.added, isNew: true, text: this.newSlot(step.added, slots[0], context) });
    }
    return pieces;
  }

  private newSlot(slot: Slot, sibling: Slot, context: SpellingContext): string {
    if (context === 'block') {
      // A mapping from a flow list had to use flow style there. Among block items it takes block style.
      const unfolds = slot.inner === slot.start && slot.value.kind === 'map' && isBlockCollection(sibling.value);
      const item = unfolds ? withValue(slot, { ...slot.value, flow: false } as Mapping) : slot;
      return this.join(this.printer.slot(item, columnAt(this.text, sibling.start)));
    }
    if (context === 'json' && startsLine(sibling)) return printJsonSlot(slot, this.jsonLayout(marginOf(sibling)));
    return this.printer.flowSlot(slot, context);
  }

  private flowSlot(slot: Slot, target: Node, context: SpellingContext): string {
    if (slot.value === target && this.canCopy(slot)) return this.text.slice(slot.start, slot.end);
    const head = this.headOf(slot, context);
    const inPlace = this.inPlace(slot, target, context);
    if (inPlace !== undefined) return head + inPlace;
    const old = slot.alias === undefined ? slot.value : undefined;
    const value =
      context === 'json' && startsLine(slot)
        ? printJson(target, this.jsonLayout(marginOf(slot)))
        : this.printer.inline(target, context, old?.kind === 'scalar' ? old : undefined);
    this.anchors.define(old?.anchor, target);
    return head + flowSeparator(slot) + (old?.anchor ? `&${old.anchor} ` : '') + value;
  }

  /** Replaces a value whose shape changes. The key, the anchor and the comments beside them stay. */
  private rewrite(slot: Slot, target: Node, head: string, comment = commentBeside(slot)): string {
    const column = columnAt(this.text, slot.start);
    const prefix = slot.inner < 0 && isEntry(slot) ? `${spellKey(slot.key, 'block')}:` : head;
    const replaced = slot.alias === undefined ? slot.value : undefined;
    const lines = this.printer.value(withValue(slot, target), {
      prefix,
      column,
      comment,
      replaced,
    });
    // Comments between a key and a value on a later line.
    const passed = isBlockCollection(slot.value) && replaced ? [] : this.commentsWithin(slot, column);
    return this.join([...lines, ...passed]).slice(column);
  }

  private commentsWithin({ inner, value, alias, end }: Slot, column: number): string[] {
    const between = inner < 0 ? '' : this.text.slice(inner, alias === undefined ? value.start : end);
    return (between.match(/(?<=\s)#[^\r\n]*/g) ?? []).map((comment) => ' '.repeat(column) + comment);
  }

  private rewriteRoot(slot: Slot, target: Node): string {
    const first = firstBlockSlot(slot.value);
    const marked = slot.start > 0 && this.text[slot.start - 1] !== '\n';
    const above = first ? linesAbove(first).join('') : leadingComments(this.text.slice(slot.start, slot.value.start));
    return (marked ? this.eol : '') + above + this.newDocument(withValue(slot, target));
  }

  /** As the slots around the one being written are indented, or else as the file is. */
  private indentation(kind: keyof Indentation): number | undefined {
    const { siblings } = this;
    if (this.near?.siblings !== siblings) {
      this.near = { siblings, indentation: detectIndentation(siblings.slice(0, 50), 2) };
    }
    return this.near.indentation[kind] ?? (this.fileIndentation ??= this.indentationOfFile())[kind];
  }

  private indentationOfFile(): Indentation {
    const { map, list } = detectIndentation(this.file.documents);
    if (list !== undefined) return { map, list };
    // If this file has no list to imitate and the source does not indent its lists, new lists are not indented.
    return { map, list: /^( *)[^\s#-].*:\r?\n\1- /m.test(this.options.sourceText ?? '') ? 0 : undefined };
  }

  private jsonLayout(margin: string): JsonLayout {
    return { margin, unit: /\n([ \t]+)/.exec(this.text)?.[1] ?? '  ', eol: this.eol };
  }

  private join(lines: string[]): string {
    return lines.join(this.eol) + this.eol;
  }
}

function hasQuotingOf({ style }: Scalar, { quoting }: Scalar): boolean {
  return quoting === undefined || style === (quoting === 'double' ? 'double' : 'plain');
}

function areOrdinaryText(old: Scalar, target: Scalar): boolean {
  return old.type === 'string' && target.type === 'string' && !target.quoting && !UNPRINTABLE.test(target.text);
}

function isEditable(old: Node, target: Node): boolean {
  return old.kind === target.kind && old.tag === target.tag && children(target).length > 0;
}

/** What goes between a flow slot's head and its new value. A key written alone, as in `{a}`, still needs its colon. */
function flowSeparator(slot: Slot): string {
  if (slot.inner < 0) return ': ';
  return isEntry(slot) ? ' ' : '';
}

function leadingComments(text: string): string {
  return /^(?:\s*#.*\r?\n)+/.exec(text)?.[0] ?? '';
}
