import { FileError } from '../../errors/errors.ts';
import { editFile } from '../edit/edit-file.ts';
import { readYaml } from '../read.ts';
import { Source } from '../source.ts';
import {
  children,
  isEntry,
  type Mapping,
  type Node,
  type Scalar,
  type Slot,
  withText,
  withValue,
  type YamlFile,
} from '../tree.ts';
import { editSettings } from './edit-settings.ts';
import { readSettings, type SettingsSyntax } from './settings.ts';

/** The text of a string that has keys. Its lines are numbered as those of the file that holds the string. */
export class InnerSource extends Source {
  constructor(readonly holder: Scalar) {
    super(holder.source.path, holder.text);
  }

  override lineAt(offset: number): number {
    const { source, start, style, syntax } = this.holder;
    if (syntax) return super.lineAt(offset);
    const header = source.lineAt(Math.max(start, 0));
    return style === 'literal' ? header + super.lineAt(offset) : header;
  }
}

/** What a string holds, and how it is written back. */
type Inner = { root: Slot } & ({ file: YamlFile } | { syntax: SettingsSyntax });

/** The first line that is no comment must begin with a key, or with a list item's key. */
const BEGINS_AS_YAML = /^(?:- +)?["']?[\w$./@-]+["']?:(?:\s|$)/;
/** In a script, a cloud-init file or a template, a line that begins with `#` has a meaning. */
const HAS_ACTIVE_COMMENT = /^#!|^#cloud-config|^[ \t]*#.*\{[{%]/m;

const known = new WeakMap<Scalar, Inner | undefined>();

/**
 * The mapping or list that a string holds: YAML, JSON, or the settings of a `.env` or `.properties` file.
 * Any other value is returned as it is.
 */
export function opened<T extends Node | undefined>(node: T): T | Node {
  return innerOf(node)?.root.value ?? node;
}

/** The slot of what a string holds. Undefined for any other value. */
export function innerSlot(node: Node | undefined): Slot | undefined {
  return innerOf(node)?.root;
}

/**
 * The string with its text edited to hold `value`, a revision of what it holds now.
 * @param sourceText the string that new values come from, as a guide to comments and indentation
 */
export function withInner(string: Node, value: Node, sourceText?: string): Node {
  const inner = innerOf(string);
  if (!inner || string.kind !== 'scalar') return value;
  if (value === inner.root.value) return string;
  const text =
    'file' in inner
      ? editFile(inner.file, [withValue(inner.root, value)], sourceText).source.text
      : editSettings(inner.root.value as Mapping, value as Mapping, inner.syntax, sourceText);
  return withText(string, text);
}

/** Whether a value is a text of several lines in which no keys can be found, such as a script or a template. */
export function isOpaqueText(node: Node | undefined): node is Scalar {
  return node?.kind === 'scalar' && isDocumentLike(node) && !innerOf(node);
}

function isDocumentLike({ text, style, untyped }: Scalar): boolean {
  return !untyped && (style === 'literal' || text.includes('\n'));
}

function innerOf(node: Node | undefined): Inner | undefined {
  if (node?.kind !== 'scalar' || node.type !== 'string' || node.tag !== undefined) return undefined;
  if (node.untyped || !(isDocumentLike(node) || /^\s*[[{]/.test(node.text))) return undefined;
  if (!known.has(node)) {
    const inner = readInner(node);
    known.set(node, inner);
    if (inner && node.base) linkToBase(inner.root.value, opened(node.base));
  }
  return known.get(node);
}

function readInner(string: Scalar): Inner | undefined {
  const { syntax, text } = string;
  if (syntax === 'opaque') return undefined;
  const source = new InnerSource(string);
  const settings = syntax === 'env' || syntax === 'properties' ? readSettings(source, syntax) : undefined;
  if (settings && syntax && syntax !== 'text') {
    const root = { source, previous: 0, start: 0, inner: 0, content: 0, end: text.length, alias: undefined };
    return { root: { ...root, value: settings }, syntax };
  }
  const json = /^\s*(?:\{\s*["}]|\[\s*[[{])/.test(text);
  if (!json && !looksLikeYaml(text)) return undefined;
  const file = tryToRead(source, json);
  const [root, second] = file?.documents ?? [];
  const isSound = file && root && !second && file.warnings.length === 0;
  return isSound && hasKeys(root.value, json) ? { root, file } : undefined;
}

function looksLikeYaml(text: string): boolean {
  const firstLine = /^[ \t]*(?!---\s*$)([^\s#].{0,300})/m.exec(text)?.[1] ?? '';
  return BEGINS_AS_YAML.test(firstLine) && !HAS_ACTIVE_COMMENT.test(text);
}

function tryToRead(source: Source, json: boolean): YamlFile | undefined {
  try {
    return readYaml(source, json);
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}

/** Much prose parses as YAML. It gives itself away by keys with spaces, or by plain text that runs over several lines. */
function hasKeys(root: Node, json: boolean): boolean {
  const slots = children(root);
  if (root.kind !== 'map') return slots.some(({ value }) => value.kind !== 'scalar');
  const runsOn = ({ value }: Slot) =>
    value.kind === 'scalar' &&
    value.style === 'plain' &&
    value.source.text.slice(value.start, value.end).includes('\n');
  return json || !slots.some((slot) => runsOn(slot) || (isEntry(slot) && /\s/.test(slot.key.text)));
}

/** Transforms rewrite a string as text. This lets each value inside it tell what it was before, as any other can. */
function linkToBase(node: Node, base: Node | undefined): void {
  if (node.kind === 'scalar') {
    if (base?.kind === 'scalar' && base.text !== node.text) node.base = base;
  } else if (node.kind === 'map' && base?.kind === 'map') {
    for (const [key, { value }] of node.entries) linkToBase(value, base.entries.get(key)?.value);
  } else if (node.kind === 'list' && base?.kind === 'list' && base.items.length === node.items.length) {
    for (const [at, { value }] of node.items.entries()) linkToBase(value, base.items[at]?.value);
  }
}
