import type { Source } from '../source.ts';
import type { Entry, Mapping, Scalar, ScalarStyle } from '../tree.ts';

/** The formats that hold one `name=value` after another. */
export type SettingsSyntax = 'env' | 'properties';

type Range = [start: number, end: number];

/** One `name=value`. `end` is where its last line ends, comment included. */
interface Assignment {
  start: number;
  end: number;
  name: string;
  nameRange: Range;
  text: string;
  valueRange: Range;
  style: ScalarStyle;
}

interface Dialect {
  /** Matches the blank and comment lines before a statement. */
  ignored: RegExp;
  /** Undefined if what begins at `start` is no statement. */
  read: (text: string, start: number) => Assignment | undefined;
  /** How a value from elsewhere, such as a fixed one, is written. */
  spell(text: string, replaced: ScalarStyle | undefined): string;
}

const ENV_NAME = /[ \t]*(?:export[ \t]+)?([A-Za-z_][\w.-]*)[ \t]*=(?:[ \t]+(?=[^\s#]))?/dy;
const PROPERTY_NAME = /[ \t\f]*((?:[^\s=:\\]|\\[^])*)[ \t\f]*(?:[=:][ \t\f]*)?/dy;
const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };
const QUOTES: Record<string, ScalarStyle> = { '"': 'double', "'": 'single' };

export const DIALECTS: Record<SettingsSyntax, Dialect> = {
  env: { ignored: /[ \t]*(?:#.*)?(?:\n|$)/y, read: readVariable, spell: spellVariable },
  properties: { ignored: /[ \t\f]*(?:[#!].*)?(?:\n|$)/y, read: readProperty, spell: spellProperty },
};

/** The settings of a text as a mapping of strings. Undefined if the text holds anything else. */
export function readSettings(source: Source, syntax: SettingsSyntax): Mapping | undefined {
  const { text } = source;
  const { ignored, read } = DIALECTS[syntax];
  const written: Entry[] = [];
  let previous = 0;
  for (let at = 0; at < text.length;) {
    if (matchAt(ignored, text, at)) {
      at = ignored.lastIndex;
      continue;
    }
    const statement = read(text, at);
    if (!statement) return undefined;
    written.push(toEntry(statement, source, previous));
    at = previous = statement.end + 1;
  }
  const entries = new Map(written.map((entry) => [entry.key.text, entry]));
  // Where a key is repeated, or Spring's `#---` or a `[section]` divides the file, its place is a part of its meaning.
  if (entries.size < written.length || /^(?:[#!]---|\[.*\])[ \t]*$/m.test(text)) return undefined;
  if (syntax === 'env' && dependsOnLaterLine(written)) return undefined;
  const whole = { source, start: 0, end: text.length, anchor: undefined, tag: undefined };
  return { ...whole, kind: 'map', flow: false, entries, written };
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function lineEnd(text: string, at: number): number {
  const end = text.indexOf('\n', at);
  return end < 0 ? text.length : end;
}

function readVariable(text: string, start: number): Assignment | undefined {
  const match = matchAt(ENV_NAME, text, start);
  const nameRange = match?.indices?.[1];
  if (!match || !nameRange) return undefined;
  const from = start + match[0].length;
  const name = { start, name: text.slice(...nameRange), nameRange };
  const style = QUOTES[text.charAt(from)];
  if (!style) {
    const end = lineEnd(text, from);
    const line = text.slice(from, end);
    const value = line.slice(0, line.search(/[ \t]#(?: |$)|$/)).trimEnd();
    // A shell would read on into the next line, and other readers would not.
    if (value.endsWith('\\')) return undefined;
    return { ...name, end, text: value, valueRange: [from, from + value.length], style: 'plain' };
  }
  const to = closingQuote(text, from) + 1;
  const end = lineEnd(text, to);
  if (to === 0 || !/^(?:[ \t]+#.*|[ \t]*)$/.test(text.slice(to, end))) return undefined;
  return { ...name, end, text: text.slice(from + 1, to - 1), valueRange: [from, to], style };
}

/** -1 if the quote is never closed. */
function closingQuote(text: string, opening: number): number {
  const quote = text[opening];
  for (let at = opening + 1; at < text.length; at++) {
    if (text[at] === quote) return at;
    if (text[at] === '\\' && quote === '"') at++;
  }
  return -1;
}

/** `$NAME` sees only the lines above it. Where one names a line below, the order is a part of the meaning. */
function dependsOnLaterLine(written: Entry[]): boolean {
  const lastPlaces = new Map(written.map(({ key }, at) => [key.text, at]));
  return written.some(({ value }, at) => {
    const names = value.kind === 'scalar' ? (value.text.match(/(?<=\$\{?)\w+/g) ?? []) : [];
    return names.some((name) => (lastPlaces.get(name) ?? -1) > at);
  });
}

function spellVariable(text: string, replaced: ScalarStyle | undefined): string {
  const needsQuotes = /^[\s"']|\s$|\s#|\n|\\$/.test(text);
  if (replaced === 'double' && !/["\\]/.test(text)) return `"${text}"`;
  if (!needsQuotes && replaced !== 'single') return text;
  return text.includes("'") ? `"${text}"` : `'${text}'`;
}

/** Follows `java.util.Properties`. */
function readProperty(text: string, start: number): Assignment | undefined {
  const match = matchAt(PROPERTY_NAME, text, start);
  const nameRange = match?.indices?.[1];
  if (!match || !nameRange || match[1]?.includes('\n')) return undefined;
  const from = start + match[0].length;
  let end = lineEnd(text, from);
  while (end < text.length && endsInBackslash(text, end)) end = lineEnd(text, end + 1);
  const name = unescaped(text.slice(...nameRange));
  return {
    start,
    end,
    name,
    nameRange,
    text: unescaped(text.slice(from, end)),
    valueRange: [from, end],
    style: 'plain',
  };
}

/** Whether the line that ends at `end` has an odd number of backslashes there. */
function endsInBackslash(text: string, end: number): boolean {
  let count = 0;
  while (text[end - count - 1] === '\\') count++;
  return count % 2 === 1;
}

function unescaped(raw: string): string {
  return raw.replace(/\\(?:\n[ \t\f]*|u([\da-fA-F]{4})|([^])|$)/g, (_, code?: string, character = '') =>
    code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES[character as string] ?? (character as string)),
  );
}

function spellProperty(text: string): string {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text
    .replace(/\\|^[ =:]/g, '\\$&')
    .replaceAll('\n', '\\n')
    .replace(/[^ -~]/g, escape);
}

function toEntry(statement: Assignment, source: Source, previous: number): Entry {
  const scalar = (text: string, [start, end]: Range, style: ScalarStyle): Scalar => {
    const place = { source, start, end, anchor: undefined, tag: undefined };
    return { ...place, kind: 'scalar', type: 'string', untyped: true, text, style, indent: -1 };
  };
  const key = scalar(statement.name, statement.nameRange, 'plain');
  const value = scalar(statement.text, statement.valueRange, statement.style);
  const { start, end } = statement;
  const slot = { source, value, previous, start, inner: value.start, content: value.start, end, alias: undefined };
  return { ...slot, key, keyAlias: undefined, merge: false };
}
