import { meaning } from '../scalars.ts';
import { statementFormat } from '../statements/format.ts';
import type { Scalar } from '../tree.ts';
import { readToml } from './read.ts';

// eslint-disable-next-line no-control-regex -- only an escape can write these
const CONTROL = /[\0-\x08\x0b-\x1f\x7f]/;

export const TOML = statementFormat(/\.toml$/i, {
  read: readToml,
  nests: false,
  commentMark: '#',
  key: spellKey,
  header: (keys, isItem) => (isItem ? `[[${keys.map(spellKey).join('.')}]]` : `[${keys.map(spellKey).join('.')}]`),
  scalar: spellScalar,
  keepsQuotes: true,
});

function spellKey(name: string): string {
  return /^[\w-]+$/.test(name) ? name : quoted(name);
}

function spellScalar(value: Scalar, model: Scalar | undefined): string {
  if (value.type === 'null') throw value.source.error(Math.max(value.start, 0), 'TOML has no null. Give a value.');
  if (value.type !== 'string') return meaning(value);
  const { text } = value;
  const canBeLiteral = model?.style === 'single' && !CONTROL.test(text);
  if (!text.includes('\n')) return canBeLiteral && !text.includes("'") ? `'${text}'` : quoted(text);
  if (canBeLiteral && !text.includes("'".repeat(3))) return tripleQuoted(text, "'");
  if (model && !model.source.text.slice(model.start, model.end).includes('\n')) return quoted(text);
  const lines = text.split('\n').map((line) => quoted(line).slice(1, -1).replace(/\\./g, plainIfSafe));
  return tripleQuoted(lines.join('\n'), '"');
}

/** Between three quotes, a tab and a lone quote need no escape. */
function plainIfSafe(escape: string, offset: number, line: string): string {
  if (escape === '\\t') return '\t';
  return escape === '\\"' && !line.startsWith('\\"', offset + 2) ? '"' : escape;
}

/** A line break directly after the opening quotes is no part of the value. */
function tripleQuoted(body: string, quote: string): string {
  return `${quote.repeat(3)}\n${body}${quote.repeat(3)}`;
}

function quoted(text: string): string {
  return JSON.stringify(text).replaceAll('\x7f', '\\u007f');
}
