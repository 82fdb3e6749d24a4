import { nextLine, splitLines } from '../../source.ts';
import type { Scalar } from '../../tree.ts';

/**
 * The bytes of a string that is written over several lines, with only what differs replaced. Its header, its
 * line breaks and the spaces on its blank lines stay. Undefined where it has to be written anew.
 */
export function spliceText(old: Scalar, text: string): string | undefined {
  const raw = old.source.text.slice(old.start, old.end);
  if (!raw.includes('\n')) return undefined;
  return old.style === 'literal' ? spliceLines(old, raw, text) : spliceWords(old, raw, text);
}

function spliceLines(old: Scalar, raw: string, text: string): string | undefined {
  const margins = (value: string) => [/^\n* */.exec(value)?.[0], value.slice(value.trimEnd().length)].join('|');
  // The header says how the text begins and ends.
  if (margins(old.text) !== margins(text) || text.includes('\r') || old.indent < 0) return undefined;
  const header = raw.slice(0, nextLine(raw, 0));
  const eol = header.endsWith('\r\n') ? '\r\n' : '\n';
  const written = splitLines(raw.slice(header.length)).map((line) => line.replace(/\r?\n$/, ''));
  const blanks = written.filter((line) => line.length <= old.indent);
  const lines = text.replace(/\n$/, '').split('\n');
  const indented = lines.map((line) => (line === '' ? (blanks.shift() ?? '') : ' '.repeat(old.indent) + line));
  return header + indented.join(eol);
}

/** Folding turns line breaks into spaces, so words can be swapped in place while the spaces between them stay. */
function spliceWords(old: Scalar, raw: string, text: string): string | undefined {
  const spacing = (value: string) => value.replace(/\S+/g, 'x');
  if (old.style === 'folded' || spacing(old.text) !== spacing(text)) return undefined;
  const quote = old.style === 'plain' ? '' : raw.charAt(0);
  const escaped = (word: string) => (quote === '"' ? JSON.stringify(word).slice(1, -1) : word.replaceAll("'", "''"));
  const wordsOf = (value: string) => (value.match(/\S+/g) ?? []).map((word) => (quote ? escaped(word) : word));
  const body = raw.slice(quote.length, raw.length - quote.length);
  if (wordsOf(old.text).join(' ') !== body.trim().replace(/\s+/g, ' ')) return undefined;
  const words = wordsOf(text).reverse();
  return quote + body.replace(/\S+/g, () => words.pop() ?? '') + quote;
}
