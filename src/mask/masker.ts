import type { Content } from '../delta/content.ts';
import type { Cursor } from '../delta/cursor.ts';
import type { MaskRule } from '../delta/rules.ts';
import { isTrue } from '../yaml/scalars.ts';
import { mergedSlots } from '../yaml/merge-keys.ts';
import { nextLine, type Source } from '../yaml/source.ts';
import { isBlockScalar, textAt, writtenSlots } from '../yaml/tree.ts';
import type { Mapping, Node, Scalar, Sequence, Slot } from '../yaml/tree.ts';
import { MASK, Spelled, type Data } from './data.ts';
import { findEmbedded, hide, unquote, type Span } from './embedded.ts';
import { findByLayout } from './layout.ts';
import { isPlaceholder, isSecretName } from './names.ts';
import { Scrubber } from './scrubber.ts';
import { sensitivityOf, type Sensitivity } from './sensitivity.ts';

const MOST_HARMLESS_CACHED = 5000;
const NONE: Span[] = [];

/**
 * Hides secrets in two steps. `learnContent` marks them where they stand, which `data` and `text` honour;
 * once every file is learnt, `scrub` removes them wherever else they recur.
 */
export class Masker {
  /** The parts to hide in each scalar; `true` for all of it. */
  private readonly marks = new WeakMap<Scalar, true | Span[]>();
  private readonly scrubber = new Scrubber();
  private readonly harmless = new Set<string>();
  private readonly learnt = new WeakSet<Source>();
  private readonly anchors = new WeakSet<Node>();

  /** @param documents the content's own documents, or a revision of them */
  learnContent(content: Content, rules: Cursor<MaskRule>, documents = content.documents): void {
    if (content.encrypted) for (const { value } of documents) this.hideAll(value);
    else if (content.kind === 'yaml') {
      for (const { value } of documents) this.visit(value, rules, 'plain');
      if (documents === content.documents) this.learnt.add(content.source);
    } else if (content.kind !== 'binary') {
      for (const { value } of documents) this.mark(value as Scalar, this.findInText((value as Scalar).text, rules));
    }
  }

  data(node: Node | undefined): Data | undefined {
    return node && this.toData(node);
  }

  /** A learnt file's text with its secrets hidden, on the same lines. Undefined if none of it may be shown. */
  text(content: Content, rules: Cursor<MaskRule>): string | undefined {
    if (content.kind === 'binary' || content.encrypted) return undefined;
    const { text } = content.source;
    if (content.kind !== 'yaml') return hide(text, this.findInText(text, rules));
    const spans: Span[] = [];
    const visit = ({ value, alias }: Slot) => {
      if (value.kind === 'scalar') spans.push(...this.writtenSpans(value), ...this.commentSpans(value));
      else if (alias === undefined) writtenSlots(value).forEach(visit);
    };
    content.documents.forEach(visit);
    for (const comment of text.matchAll(/(?<!\S)#.*(?:\r?\n[ \t]*#.*)*/g)) {
      // Without their `#`, commented-out settings read as the text they were.
      const found = this.findInText(comment[0].replace(/^([ \t]*)#/gm, '$1 '), rules, false);
      for (const [start, end] of found) spans.push([comment.index + start, comment.index + end]);
    }
    return hide(text, spans);
  }

  scrub(text: string): string {
    return this.scrubber.scrub(text);
  }

  private toData(node: Node): Data {
    if (node.kind === 'list') return node.items.map((item) => this.toData(item.value));
    if (node.kind === 'map') {
      return Object.fromEntries([...node.entries].map(([key, entry]) => [key, this.toData(entry.value)]));
    }
    const mark = this.marks.get(node);
    if (mark === true || (node.base && this.marks.get(node.base) === true)) return MASK;
    const text = mark ? hide(node.text, mark) : node.text;
    if (node.tag) return new Spelled(`${node.tag} ${text}`);
    switch (node.type) {
      case 'string':
        return text;
      case 'number':
        return String(Number(text)) === text ? Number(text) : new Spelled(text);
      case 'boolean':
        return isTrue(node);
      case 'null':
        return null;
    }
  }

  private visit(node: Node, cursor: Cursor<MaskRule>, inherited: Sensitivity): void {
    const sensitivity = sensitivityByRule(cursor.here) ?? inherited;
    if (node.kind === 'scalar') return this.visitScalar(node, sensitivity);
    // A revised tree shares most of its nodes with trees that are learnt already, and an alias all of them.
    if (sensitivity === 'plain' && !cursor.leadsTo() && !node.revised) {
      if (this.learnt.has(node.source) || this.anchors.has(node)) return;
      if (node.anchor !== undefined) this.anchors.add(node);
    }
    if (node.kind === 'list') this.visitList(node, cursor, sensitivity);
    else this.visitMapping(node, cursor, sensitivity);
  }

  private visitList({ items }: Sequence, cursor: Cursor<MaskRule>, sensitivity: Sensitivity): void {
    let previous: Node | undefined;
    for (const [at, { value }] of items.entries()) {
      const isSecret = sensitivity === 'plain' && isSecretArgument(previous, value);
      this.visit(value, cursor.item(at, value), isSecret ? 'secret' : sensitivity);
      previous = value;
    }
  }

  private visitMapping(map: Mapping, cursor: Cursor<MaskRule>, sensitivity: Sensitivity): void {
    for (const [key, entry] of map.entries) {
      if (key.length >= 16) this.mark(entry.key, this.embedded(key));
      this.visit(entry.value, cursor.key(key), sensitivityOf(entry, map, sensitivity));
    }
    if (map.revised || (map.written.length === map.entries.size && !map.written.some(({ merge }) => merge))) return;
    // A value that a duplicate key or a `<<` override replaces is still in the text, and so shows in a diff.
    for (const entry of map.written) {
      if (entry.merge) for (const { value } of mergedSlots(entry)) this.visit(value, cursor, sensitivity);
      else if (map.entries.get(entry.key.text) !== entry) {
        this.visit(entry.value, cursor.key(entry.key.text), sensitivityOf(entry, map, sensitivity));
      }
    }
  }

  private visitScalar(node: Scalar, sensitivity: Sensitivity): void {
    const { text, type } = node;
    if (sensitivity === 'revealed' || type === 'null') return;
    if (type === 'string') this.mark(node, this.embedded(text));
    if (!isWhollySecret(node, sensitivity)) return;
    this.marks.set(node, true);
    // Many values under a key such as `credentials` are ordinary words, which must not vanish everywhere.
    if (sensitivity !== 'nested' || (text.length >= 8 && /\d/.test(text))) this.scrubber.remember(text);
    // An unquoted password that begins with `!` reads as a tag.
    if (node.tag && text === '') this.scrubber.remember(node.tag);
    if (sensitivity === 'literal') this.scrubber.remember(text.slice(text.indexOf('=') + 1));
    if (sensitivity === 'encoded') this.scrubber.remember(Buffer.from(text, 'base64').toString());
  }

  /** The same strings recur across files, so those that hold no secret are searched only once. */
  private embedded(text: string): Span[] {
    if (text.length < 6 || this.harmless.has(text)) return NONE;
    const spans = [...findEmbedded(text), ...(text.includes('\n') ? findByLayout(text, isSecretName) : [])];
    if (this.harmless.size > MOST_HARMLESS_CACHED) this.harmless.clear();
    if (spans.length === 0) this.harmless.add(text);
    return spans;
  }

  private hideAll(node: Node): void {
    if (node.kind === 'scalar') this.marks.set(node, true);
    else for (const slot of writtenSlots(node)) this.hideAll(slot.value);
  }

  private mark(node: Scalar, spans: Span[]): void {
    if (spans.length === 0 || this.marks.get(node) === true) return;
    this.marks.set(node, spans);
    for (const [start, end] of spans) this.rememberEmbedded(node.text.slice(start, end));
  }

  /** Text has no paths, so a `maskPath` hides every value whose name is the path's last key. */
  private findInText(text: string, rules: Cursor<MaskRule>, remember = true): Span[] {
    const masked = rules
      .rules()
      .flatMap(({ reveal, path }) => (reveal ? [] : path.filter((segment) => segment.kind === 'key').slice(-1)));
    const isHidden = (name: string) => isSecretName(name) || masked.some(({ key }) => key === name);
    const spans = [...findEmbedded(text, isHidden), ...findByLayout(text, isHidden)];
    if (remember) for (const [start, end] of spans) this.rememberEmbedded(text.slice(start, end));
    return spans;
  }

  /** A match in running text is often an ordinary word, which must not vanish everywhere. */
  private rememberEmbedded(value: string): void {
    if (!/^[A-Za-z]{0,7}$/.test(value)) this.scrubber.remember(unquote(value));
  }

  /** The comment beside a secret is hidden too, because it often holds the previous secret. */
  private commentSpans(node: Scalar): Span[] {
    if (this.marks.get(node) !== true) return [];
    const { text } = node.source;
    const lead = /^[ \t]+#/.exec(text.slice(node.end, nextLine(text, node.end)));
    return lead ? [[node.end + lead[0].length, nextLine(text, node.end)]] : [];
  }

  /** Where the hidden parts of a scalar stand in its file's text. */
  private writtenSpans(node: Scalar): Span[] {
    const mark = this.marks.get(node);
    if (!mark) return [];
    const start = isBlockScalar(node) ? Math.min(nextLine(node.source.text, node.start), node.end) : node.start;
    if (mark === true) return [[start, node.end]];
    const raw = node.source.text.slice(start, node.end);
    const spans: Span[] = [];
    for (const part of mark.flatMap(([from, to]) => node.text.slice(from, to).match(/\S.*/g) ?? [])) {
      // A part that is written with escapes or folded cannot be found in the text, so the whole value is hidden.
      if (raw.split(part).length !== node.text.split(part).length) return [[start, node.end]];
      for (let at = raw.indexOf(part); at >= 0; at = raw.indexOf(part, at + part.length)) {
        spans.push([start + at, start + at + part.length]);
      }
    }
    return spans;
  }
}

/** Where both name a path, `maskPath` wins over `revealPath`. */
function sensitivityByRule(rules: MaskRule[]): Sensitivity | undefined {
  if (rules.length === 0) return undefined;
  return rules.every((rule) => rule.reveal) ? 'revealed' : 'forced';
}

/** Such as the second item of `[--password, hunter2]`. */
function isSecretArgument(previous: Node | undefined, item: Node): boolean {
  const flag = /^--([\w-]+)$/.exec(textAt(previous) ?? '')?.[1];
  return flag !== undefined && isSecretName(flag) && !textAt(item)?.startsWith('-');
}

function isWhollySecret({ type, text, tag }: Scalar, sensitivity: Sensitivity): boolean {
  if (sensitivity === 'forced') return true;
  if (sensitivity === 'plain' || sensitivity === 'named' || sensitivity === 'generator') return false;
  if (type === 'boolean' || (sensitivity === 'nested' && type !== 'string')) return false;
  return !isPlaceholder(text || (tag ?? ''));
}
