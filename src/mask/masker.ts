import type { Content } from '../delta/content.ts';
import type { Cursor } from '../delta/cursor.ts';
import { escapeRegex } from '../delta/pattern.ts';
import type { MaskRule } from '../delta/rules.ts';
import { isTrue, plainType } from '../yaml/scalars.ts';
import { mergedSlots } from '../yaml/merge-keys.ts';
import { nextLine, type Source } from '../yaml/source.ts';
import { isBlockScalar, textAt, writtenSlots, type Node, type Scalar, type Slot } from '../yaml/tree.ts';
import { MASK, Spelled, type Data } from './data.ts';
import { findByLayout, findEmbedded, hide, type Span } from './embedded.ts';
import { sensitivityOf, type Sensitivity } from './sensitivity.ts';
import { isPlaceholder, isSecretName } from './names.ts';

const LONGEST_IN_REGEX = 200;
const MOST_REMEMBERED = 5000;
const NONE: Span[] = [];

/**
 * Hides secrets in two steps. `learnContent` marks them where they stand, which `data` and `text` honour;
 * once every file is learnt, `scrub` removes them wherever else they recur.
 */
export class Masker {
  /** The parts to hide in each scalar; `true` for all of it. */
  private readonly marks = new WeakMap<Scalar, true | Span[]>();
  private readonly values = new Set<string>();
  private readonly harmless = new Set<string>();
  private readonly learnt = new WeakSet<Source>();
  private readonly anchors = new WeakSet<Node>();
  private scrubber?: { size: number; short: RegExp | undefined; long: string[] };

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
    if (!node) return undefined;
    if (node.kind === 'list') return node.items.map((item) => this.data(item.value)!);
    if (node.kind === 'map') {
      return Object.fromEntries([...node.entries].map(([key, entry]) => [key, this.data(entry.value)!]));
    }
    const mark = this.marks.get(node);
    if (mark === true || (node.base && this.marks.get(node.base) === true)) return MASK;
    const text = mark ? hide(node.text, mark) : node.text;
    if (node.tag) return new Spelled(`${node.tag} ${text}`);
    if (node.type === 'number') return String(Number(text)) === text ? Number(text) : new Spelled(text);
    return node.type === 'string' ? text : node.type === 'null' ? null : isTrue(node);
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
    if (this.values.size === 0 || text.length < 4) return text;
    const { short, long } =
      this.scrubber?.size === this.values.size ? this.scrubber : (this.scrubber = this.buildScrubber());
    for (const value of long) text = text.replaceAll(value, MASK);
    return short ? text.replace(short, MASK) : text;
  }

  private buildScrubber() {
    const values = [...this.values].sort((a, b) => b.length - a.length);
    // A short value would turn up inside harmless words.
    const source = (value: string) =>
      value.length < 8 ? `(?<![A-Za-z\\d])${escapeRegex(value)}(?![A-Za-z\\d])` : escapeRegex(value);
    const short = values.filter((value) => value.length <= LONGEST_IN_REGEX).map(source);
    return {
      size: values.length,
      short: short.length > 0 ? new RegExp(short.join('|'), 'g') : undefined,
      long: values.slice(0, values.length - short.length),
    };
  }

  private visit(node: Node, cursor: Cursor<MaskRule>, inherited: Sensitivity): void {
    const ruled =
      cursor.here.length === 0 ? undefined : cursor.here.every((rule) => rule.reveal) ? 'revealed' : 'forced';
    const sensitivity = ruled ?? inherited;
    if (node.kind === 'scalar') return this.scalar(node, sensitivity);
    // A revised tree shares most of its nodes with trees that are learnt already, and an alias all of them.
    if (sensitivity === 'plain' && !cursor.leadsTo() && !node.revised) {
      if (this.learnt.has(node.source) || this.anchors.has(node)) return;
      if (node.anchor !== undefined) this.anchors.add(node);
    }
    if (node.kind === 'list') {
      for (const [at, { value }] of node.items.entries()) {
        // `[--password, hunter2]`
        const flag =
          sensitivity === 'plain' ? /^--([\w-]+)$/.exec(textAt(node.items[at - 1]?.value) ?? '')?.[1] : undefined;
        const followsFlag = flag !== undefined && isSecretName(flag) && !textAt(value)?.startsWith('-');
        this.visit(value, cursor.item(at, value), followsFlag ? 'secret' : sensitivity);
      }
      return;
    }
    for (const [key, entry] of node.entries) {
      if (key.length >= 16) this.mark(entry.key, this.embedded(key));
      this.visit(entry.value, cursor.key(key), sensitivityOf(entry, node, sensitivity));
    }
    if (node.revised || (node.written.length === node.entries.size && !node.written.some(({ merge }) => merge))) return;
    // What a duplicate or an override shadows still shows in a diff.
    for (const entry of node.written) {
      if (entry.merge) for (const { value } of mergedSlots(entry)) this.visit(value, cursor, sensitivity);
      else if (node.entries.get(entry.key.text) !== entry) {
        this.visit(entry.value, cursor.key(entry.key.text), sensitivityOf(entry, node, sensitivity));
      }
    }
  }

  /** The same strings recur across files, and most hold nothing. */
  private embedded(text: string): Span[] {
    if (text.length < 6 || this.harmless.has(text)) return NONE;
    const spans = [...findEmbedded(text), ...(text.includes('\n') ? findByLayout(text, isSecretName) : [])];
    if (this.harmless.size > MOST_REMEMBERED) this.harmless.clear();
    if (spans.length === 0) this.harmless.add(text);
    return spans;
  }

  private scalar(node: Scalar, sensitivity: Sensitivity): void {
    const { text, type } = node;
    if (sensitivity === 'revealed' || type === 'null') return;
    const isSecret =
      sensitivity === 'forced' ||
      (!['plain', 'named', 'generator'].includes(sensitivity) &&
        type !== 'boolean' &&
        !isPlaceholder(text || (node.tag ?? '')));
    if (type === 'string') this.mark(node, this.embedded(text));
    if (!isSecret || (sensitivity === 'nested' && type !== 'string')) return;
    this.marks.set(node, true);
    if (sensitivity !== 'nested' || (text.length >= 8 && /\d/.test(text))) this.remember(text);
    // An unquoted password that begins with `!` reads as a tag.
    if (node.tag && text === '') this.remember(node.tag);
    if (sensitivity === 'literal') this.remember(text.slice(text.indexOf('=') + 1));
    if (sensitivity === 'encoded') this.remember(Buffer.from(text, 'base64').toString());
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

  private findInText(text: string, rules: Cursor<MaskRule>, remember = true): Span[] {
    const masked = rules
      .rules()
      .flatMap(({ reveal, path }) => (reveal ? [] : path.filter((segment) => segment.kind === 'key').slice(-1)));
    const isHidden = (name: string) => isSecretName(name) || masked.some(({ key }) => key === name);
    const spans = [...findEmbedded(text, isHidden), ...findByLayout(text, isHidden)];
    if (remember) for (const [start, end] of spans) this.rememberEmbedded(text.slice(start, end));
    return spans;
  }

  /** What a guess found in running text is often an ordinary word, which must not vanish everywhere. */
  private rememberEmbedded(value: string): void {
    if (!/^[A-Za-z]{0,7}$/.test(value)) this.remember(value.replace(/^(["'])(.*)\1$/, '$2'));
  }

  private remember(secret: string): void {
    const value = secret.trim();
    const isCommon =
      value.length < 4 ||
      (plainType(value) !== 'string' && value.length < 6) ||
      isPlaceholder(value) ||
      value.includes('\ufffd');
    if (isCommon || this.values.has(value)) return;
    if (value.includes('\n')) {
      for (const line of value.split('\n')) if (/^\s*[^\s-]\S{11,}\s*$/.test(line)) this.remember(line);
      return;
    }
    this.values.add(value).add(JSON.stringify(value).slice(1, -1)).add(value.replaceAll("'", "''"));
    if (value.length < 8) return;
    const bytes = Buffer.from(value);
    this.values.add(bytes.toString('base64')).add(encodeURIComponent(bytes.toString()));
    // Within longer base64, as in `user:password`, it can begin at any of three offsets.
    for (const skip of [0, 1, 2]) {
      this.values.add(bytes.subarray(skip, bytes.length - ((bytes.length - skip) % 3)).toString('base64'));
    }
  }

  /** The comment beside a secret often holds the one before. */
  private commentSpans(node: Scalar): Span[] {
    if (this.marks.get(node) !== true) return [];
    const { text } = node.source;
    const lead = /^[ \t]+#/.exec(text.slice(node.end, nextLine(text, node.end)));
    return lead ? [[node.end + lead[0].length, nextLine(text, node.end)]] : [];
  }

  private writtenSpans(node: Scalar): Span[] {
    const mark = this.marks.get(node);
    if (!mark) return [];
    const start = isBlockScalar(node) ? Math.min(nextLine(node.source.text, node.start), node.end) : node.start;
    if (mark === true) return [[start, node.end]];
    const raw = node.source.text.slice(start, node.end);
    const spans: Span[] = [];
    for (const part of mark.flatMap(([from, to]) => node.text.slice(from, to).match(/\S.*/g) ?? [])) {
      // Escaped or folded, the part cannot be found, so all of the value goes.
      if (raw.split(part).length !== node.text.split(part).length) return [[start, node.end]];
      for (let at = raw.indexOf(part); at >= 0; at = raw.indexOf(part, at + part.length)) {
        spans.push([start + at, start + at + part.length]);
      }
    }
    return spans;
  }
}
