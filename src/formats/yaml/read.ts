import { COLLECTION_STYLE, CHOMPING_MODE, EVENT_ID, getScalarValue } from 'js-yaml';
import type { AliasEvent, DocumentEvent, Event, MappingEvent, ScalarEvent, SequenceEvent } from 'js-yaml';
import type { Warning } from '../../errors/warnings.ts';
import { plainType } from '../scalars.ts';
import { lineStart, nextLine, type Source } from '../source.ts';
import type { Entry, Mapping, Node, Scalar, ScalarStyle, ScalarType, Sequence, Slot, YamlFile } from '../tree.ts';
import { readEvents } from './events.ts';
import { resolveEntries } from './merge-keys.ts';

const MAX_ALIASED_VALUES = 2_000_000;
const MAX_ALIAS_CHAIN = 50;
const STYLES: ScalarStyle[] = ['plain', 'plain', 'single', 'double', 'literal', 'folded'];
const CORE_TAG = /^(?:!!|!<tag:yaml\.org,2002:)(str|int|float|bool|null|map|seq|merge|timestamp)>?$/;
const TAGGED_TYPES: Record<string, ScalarType> = { int: 'number', float: 'number', bool: 'boolean', null: 'null' };

interface Anchor {
  /** Unset until the anchored value ends. */
  node?: Node;
  /** How many values an alias to it expands to. */
  size: number;
  /** The longest chain of aliases within its value. */
  aliasDepth: number;
}

type ValueEvent = ScalarEvent | MappingEvent | SequenceEvent;

export function readYaml(source: Source, json = false): YamlFile {
  const file = new Reader(source).readFile(json);
  if (json && file.documents.length > 0) assertJson(source);
  return file;
}

/** JSON needs its own check, because YAML would read a `//` comment or a missing quote as part of a value. */
function assertJson(source: Source): void {
  try {
    JSON.parse(source.text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(String(error))?.[1] ?? 0);
    throw source.error(offset, 'not valid JSON. Remove comments and trailing commas, or add the file to `exclude`.');
  }
}

/** Builds the tree from events, and finds the punctuation that events leave out. */
class Reader {
  private readonly text: string;
  private readonly events: Event[];
  private readonly warnings: Warning[] = [];
  private readonly anchorNames = new Set<string>();
  private anchors = new Map<string, Anchor>();
  /** The index of the next event. */
  private next = 0;
  /** The offset in the text just past the last token read. */
  private at = 0;
  private aliasedValues = 0;
  private aliasDepth = 0;

  constructor(private readonly source: Source) {
    this.text = source.text;
    this.events = readEvents(source);
  }

  readFile(json: boolean): YamlFile {
    const parts: YamlFile['parts'] = [];
    while (this.next < this.events.length) parts.push(this.readDocument(parts.length === 0));
    const documents = parts
      .map((part) => part.slot)
      .filter(({ value }) => value.kind !== 'scalar' || value.type !== 'null');
    return { source: this.source, json, documents, parts, anchors: this.anchorNames, warnings: this.warnings };
  }

  private readDocument(first: boolean): YamlFile['parts'][number] {
    const { explicitStart } = this.events[this.next++] as DocumentEvent;
    let body = this.at;
    let token = this.skip(body);
    while (/^\.\.\.(?:\s|$)/.test(this.text.slice(token, token + 4))) {
      token = this.skip((body = nextLine(this.text, token)));
    }
    const start = explicitStart ? lineStart(this.text, token) : body;
    if (explicitStart) {
      while (this.text[token] === '%') token = this.skip(nextLine(this.text, token));
      body = token + 3;
    }
    this.anchors = new Map();
    const slot = this.readSlot(body, body, body);
    this.next++;
    return { start: first ? 0 : start, marked: explicitStart, slot };
  }

  private readSlot(previous: number, start: number, inner: number): Slot {
    const event = this.events[this.next++] as ValueEvent | AliasEvent;
    const { source } = this;
    if (inner >= 0) this.at = inner;
    if (event.type === EVENT_ID.ALIAS) {
      const alias = this.text.slice(event.anchorStart, event.anchorEnd);
      const value = this.resolveAlias(alias, event);
      return { source, value, previous, start, inner, content: inner, end: this.at, alias };
    }
    const content = (this.at = Math.max(this.at, event.anchorEnd, event.tagEnd));
    const value = event.anchorStart < 0 ? this.readValue(event) : this.readAnchored(event);
    return { source, value, previous, start, inner, content, end: this.at, alias: undefined };
  }

  private resolveAlias(name: string, event: AliasEvent): Node {
    const anchor = this.anchors.get(name);
    if (!anchor?.node) {
      const remedy = 'Define the anchor above it, or quote the value if it is text.';
      throw this.source.error(event.anchorStart - 1, `an alias with no finished anchor before it. ${remedy}`);
    }
    this.aliasedValues += anchor.size;
    if (this.aliasedValues > MAX_ALIASED_VALUES) {
      throw this.source.error(
        event.anchorStart - 1,
        `aliases expand to over ${MAX_ALIASED_VALUES} values. Nest fewer of them.`,
        'limit',
      );
    }
    this.aliasDepth = Math.max(this.aliasDepth, anchor.aliasDepth + 1);
    if (anchor.aliasDepth >= MAX_ALIAS_CHAIN) {
      throw this.source.error(
        event.anchorStart - 1,
        `aliases nest more than ${MAX_ALIAS_CHAIN} deep. Nest fewer of them.`,
        'limit',
      );
    }
    this.at = event.anchorEnd;
    return anchor.node;
  }

  private readAnchored(event: ValueEvent): Node {
    const name = this.text.slice(event.anchorStart, event.anchorEnd);
    const anchor: Anchor = { size: 0, aliasDepth: 0 };
    const outerDepth = this.aliasDepth;
    this.aliasDepth = 0;
    const before = this.next + this.aliasedValues;
    this.anchors.set(name, anchor);
    this.anchorNames.add(name);
    anchor.node = this.readValue(event);
    anchor.node.anchor = name;
    anchor.size = this.next + this.aliasedValues - before + 1;
    anchor.aliasDepth = this.aliasDepth;
    this.aliasDepth = Math.max(this.aliasDepth, outerDepth);
    return anchor.node;
  }

  private readValue(event: ValueEvent): Node {
    let node: Node;
    if (event.type === EVENT_ID.SCALAR) node = this.readScalar(event);
    else if (event.type === EVENT_ID.MAPPING) node = this.readMapping(event);
    else node = this.readSequence(event);
    if (event.tagStart >= 0) this.applyTag(node, event);
    return node;
  }

  private applyTag(node: Node, event: ValueEvent): void {
    const tag = this.text.slice(event.tagStart, event.tagEnd);
    const core = CORE_TAG.exec(tag)?.[1];
    if (!core && tag !== '!') node.tag = tag;
    if (node.kind !== 'scalar') return;
    node.type = TAGGED_TYPES[core ?? ''] ?? 'string';
    if (node.type !== 'string' && node.type !== plainType(node.text)) {
      throw this.source.error(event.tagStart, `the value does not fit its tag ${tag}. Correct it, or remove the tag.`);
    }
  }

  private readScalar(event: ScalarEvent): Scalar {
    const style = STYLES[event.style]!;
    const text = getScalarValue(this.text, event);
    let { valueStart: start, valueEnd: end } = event;
    if (start < 0) start = end = this.at;
    else if (style === 'single' || style === 'double') [start, end] = [start - 1, end + 1];
    else if (style !== 'plain') [start, end] = this.blockRange(event);
    this.at = end;
    const type = style === 'plain' ? plainType(text) : 'string';
    const { source } = this;
    return {
      kind: 'scalar',
      source,
      start,
      end,
      anchor: undefined,
      tag: undefined,
      type,
      text,
      style,
      indent: event.indent,
    };
  }

  /** From the `|` or `>` to the end of the last line that is part of the value. */
  private blockRange(event: ScalarEvent): [number, number] {
    const start = this.skip(this.at);
    let end = event.valueEnd;
    while (end > event.valueStart) {
      const line = lineStart(this.text, end - 1);
      const length = this.text.slice(line, end).replace(/\r?\n$/, '').length;
      const blank = event.indent < 0 || length <= event.indent;
      if (!blank || event.chomping === CHOMPING_MODE.KEEP) return [start, line + length];
      end = line;
    }
    // With no lines, it ends after the header, which has up to two indicators such as `2-`.
    return [start, start + 1 + this.text.slice(start + 1, start + 3).search(/[^-+\d]|$/)];
  }

  private readSequence(event: SequenceEvent): Sequence {
    const flow = event.style === COLLECTION_STYLE.FLOW;
    const items: Slot[] = [];
    if (flow) this.at = event.start + 1;
    while (this.collectionContinues()) {
      const start = this.nextToken(flow);
      items.push(this.readSlot(this.at, start, flow ? start : start + 1));
    }
    this.close(flow);
    return {
      kind: 'list',
      source: this.source,
      start: event.start,
      end: this.at,
      anchor: undefined,
      tag: undefined,
      flow,
      items,
    };
  }

  private readMapping(event: MappingEvent): Mapping {
    const flow = event.style === COLLECTION_STYLE.FLOW;
    // `[a: 1]` holds a mapping without braces.
    const braces = flow && this.text[event.start] === '{';
    const written: Entry[] = [];
    if (braces) this.at = event.start + 1;
    while (this.collectionContinues()) written.push(this.readEntry(flow));
    this.close(braces);
    const entries = resolveEntries(written, this.warnings);
    const { source, at: end } = this;
    return { kind: 'map', source, start: event.start, end, anchor: undefined, tag: undefined, flow, entries, written };
  }

  private readEntry(flow: boolean): Entry {
    const previous = this.at;
    const start = this.nextToken(flow);
    const { value: key, alias: keyAlias } = this.readSlot(
      previous,
      start,
      this.isIndicator(start, '?') ? start + 1 : start,
    );
    if (key.kind !== 'scalar') {
      throw this.source.error(start, 'a key that is a list or mapping. Quote it if it is text.');
    }
    const colon = this.skip(this.at);
    const hasColon = flow ? this.text[colon] === ':' : this.isIndicator(colon, ':');
    const { source, value, inner, content, end, alias } = this.readSlot(previous, start, hasColon ? colon + 1 : -1);
    const merge = key.text === '<<' && key.style === 'plain';
    return { source, value, previous, start, inner, content, end, alias, key, keyAlias, merge };
  }

  private collectionContinues(): boolean {
    return this.events[this.next]!.type !== EVENT_ID.POP;
  }

  private close(bracket: boolean): void {
    this.next++;
    if (bracket) this.at = this.nextToken(true) + 1;
  }

  private isIndicator(offset: number, character: string): boolean {
    return this.text[offset] === character && !(this.text.charCodeAt(offset + 1) > 0x20);
  }

  private nextToken(flow: boolean): number {
    const token = this.skip(this.at);
    return flow && this.text[token] === ',' ? this.skip(token + 1) : token;
  }

  /** Passes over white space and comments. */
  private skip(offset: number): number {
    const { text } = this;
    for (let comment = false; offset < text.length; offset++) {
      const code = text.charCodeAt(offset);
      if (code === 0x0a || code === 0x0d) comment = false;
      else if (code === 0x23) comment = true;
      else if (!comment && code > 0x20 && code !== 0xfeff) break;
    }
    return offset;
  }
}
