import { children, isBlockScalar, isEntry, original, withValue, type Node, type Scalar, type Slot } from '../tree.ts';
import { atMargin, beginsLine, commentAbove, commentAfter, marginAt, withMargin } from './lines.ts';
import type { Syntax } from './syntax.ts';
import { asWritten } from './written.ts';

/** An item or entry between brackets, with the text that moves with it. */
interface Element {
  /** White space and comments before it. */
  lead: string;
  body: string;
  comma: string;
  /** The comment after it on its line. */
  comment: string;
  /** Another one followed it in the old text. */
  wasInner?: boolean;
}

/**
 * A value as it stands after `=`. Whatever has been written before keeps its text.
 * @param margin the indentation of the line on which it begins
 * @param replaced the value that stood here, whose quotes carry over
 */
export function spellInline(value: Node, margin: string, syntax: Syntax, replaced?: Node): string {
  const written = asWritten(value);
  if (value.kind === 'scalar') return spellScalar(value, written as Scalar | undefined, syntax, replaced);
  if (!written) return onOneLine(value, margin, syntax);
  return withMargin(revise(written, value, syntax), marginAt(written.source.text, written.start), margin);
}

function spellScalar(value: Scalar, written: Scalar | undefined, syntax: Syntax, replaced: Node | undefined): string {
  const old = replaced?.kind === 'scalar' && replaced.type === 'string' ? replaced : undefined;
  const takesQuotes = syntax.keepsQuotes && value.type === 'string' && old && old.style !== written?.style;
  const isAsWritten = written?.text === value.text && !takesQuotes;
  return isAsWritten ? textOf(written) : syntax.scalar(value, old ?? written);
}

function textOf({ source, start, end }: Node): string {
  return source.text.slice(start, end);
}

function onOneLine(value: Node, margin: string, syntax: Syntax): string {
  const inner = children(value)
    .map((slot) => newBody(withoutHeredoc(slot), margin, syntax))
    .join(', ');
  if (value.kind === 'list') return `[${inner}]`;
  return inner === '' ? '{}' : `{ ${inner} }`;
}

/** A heredoc needs lines of its own. Without a place in a text, the value is spelled anew. */
function withoutHeredoc(slot: Slot): Slot {
  return isBlockScalar(slot.value) ? withValue(slot, { ...slot.value, style: 'double', start: -1 }) : slot;
}

function newBody(slot: Slot, margin: string, syntax: Syntax): string {
  return (isEntry(slot) ? `${syntax.key(slot.key.text)} = ` : '') + spellInline(slot.value, margin, syntax);
}

/** The text of a list or mapping, edited to hold a revision of it. */
function revise(old: Node, target: Node, syntax: Syntax): string {
  if (old === target) return textOf(old);
  const { text } = old.source;
  const [slots, wanted] = [children(old), children(target)];
  const bodyOf = (slot: Slot, { value }: Slot) =>
    text.slice(slot.start, slot.value.start) + spellInline(value, marginAt(text, slot.value.start), syntax, slot.value);
  const { elements, closing } = elementsOf(old, syntax);
  const [first] = slots;
  const model = first ?? wanted[0];
  const isMultiLine = model !== undefined && model.start >= 0 && beginsLine(model.source.text, model.start);
  if (!first && !isMultiLine && closing.trim() === '') return onOneLine(target, marginAt(text, old.start), syntax);

  const margin = first ? marginAt(text, first.start) : `${marginAt(text, old.start)}  `;
  const revised = wanted.map((slot) => {
    const element = elements.get(original(slot));
    if (element) return { ...element, body: bodyOf(original(slot), slot) };
    return newElement(slot, margin, isMultiLine, syntax);
  });
  const end = first || closing.includes('\n') ? closing : `${closing}\n${marginAt(text, old.start)}`;
  const body = joined(revised, [...elements.values()], old.kind === 'list', margin);
  const needsBreak = /\n\s*\w+$|(?:#|\/\/)[^\n"]*$/.test(body) && !end.includes('\n');
  const isEmptied = revised.length === 0 && end.trim() === '';
  return text.charAt(old.start) + body + (needsBreak ? '\n' : '') + (isEmptied ? '' : end) + text.charAt(old.end - 1);
}

/** Cuts the text between the brackets into elements, and what is left before the closing bracket. */
function elementsOf(old: Node, syntax: Syntax): { elements: Map<Slot, Element>; closing: string } {
  const { text } = old.source;
  const slots = children(old);
  const trail = new RegExp(String.raw`^(\s*,)?([ \t]*(?:${syntax.commentMark}).*)?`);
  const elements = new Map<Slot, Element>();
  let at = old.start + 1;
  for (const [index, slot] of slots.entries()) {
    const [whole, comma = '', comment = ''] = trail.exec(text.slice(slot.end, slots[index + 1]?.start ?? old.end - 1))!;
    elements.set(slot, {
      lead: text.slice(at, slot.start),
      body: '',
      comma,
      comment,
      wasInner: index < slots.length - 1,
    });
    at = slot.end + whole.length;
  }
  return { elements, closing: text.slice(at, old.end - 1) };
}

function newElement(slot: Slot, margin: string, isMultiLine: boolean, syntax: Syntax): Element {
  const body = newBody(isMultiLine ? slot : withoutHeredoc(slot), margin, syntax);
  if (!isMultiLine) return { lead: ' ', body, comma: '', comment: '' };
  const { source, start, end, value } = original(slot);
  const hasComments = asWritten(value) !== undefined && beginsLine(source.text, start);
  const above = hasComments ? atMargin(commentAbove(source.text, start, syntax), margin) : '';
  return {
    lead: `\n${above}${margin}`,
    body,
    comma: '',
    comment: hasComments ? commentAfter(source.text, end, syntax) : '',
  };
}

/** Joins elements with commas as the old ones were: HCL's mappings often have none, and a last comma is a matter of taste. */
function joined(elements: Element[], old: Element[], isList: boolean, margin: string): string {
  const hasCommas = isList || old.some(({ comma }) => comma !== '');
  const hasLastComma = old.length === 0 ? isList : old.at(-1)?.comma !== '';
  const leads = elements.map(({ lead }, at) => {
    if (at === 0) return opening(lead, old[0]?.lead);
    const isInComment = !lead.includes('\n') && elements[at - 1]?.comment !== '';
    return isInComment ? `\n${margin}` : lead || ' ';
  });
  const commaAfter = ({ body, comma, wasInner }: Element, at: number) => {
    const next = leads[at + 1];
    // One mapping may have commas on some lines only.
    const isWanted = wasInner && !isList ? comma !== '' : hasCommas;
    const isNeeded = next === undefined ? hasLastComma : isWanted || !next.includes('\n');
    // Nothing may follow the word that ends a heredoc.
    const isHeredoc = /\n\s*\w+$/.test(body);
    if (!isNeeded || (isHeredoc && !isList && !comma)) return '';
    return isHeredoc && !comma.includes('\n') ? `\n${margin},` : comma || ',';
  };
  return elements.map((element, at) => leads[at] + element.body + commaAfter(element, at) + element.comment).join('');
}

/** What stands between the bracket and the first element: its own comments, in the spacing that the old first one had. */
function opening(lead: string, oldLead = lead): string {
  if (lead === oldLead) return lead;
  return lead.trim() === '' && oldLead.trim() === '' ? oldLead : lead.replace(/^\n+/, '\n');
}
