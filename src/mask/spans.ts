import { nextLine } from '../formats/source.ts';
import { isBlockScalar, type Scalar } from '../formats/tree.ts';
import type { Span } from '../meaning/secrets/span.ts';

/** Replaces each span with `***`, line by line, so that the text keeps its number of lines. */
export function hide(text: string, spans: Span[]): string {
  const parts: string[] = [];
  let copied = 0;
  for (const [start, end] of spans.toSorted(([a], [b]) => a - b)) {
    if (end <= copied) continue;
    const from = Math.max(start, copied);
    parts.push(text.slice(copied, from), text.slice(from, end).replace(/\S[^\r\n]*/g, from > start ? '' : '***'));
    copied = end;
  }
  return parts.join('') + text.slice(copied);
}

/** Where the hidden parts of a scalar stand in its file's text. `true` hides all of it. */
export function writtenSpans(node: Scalar, hidden: true | Span[]): Span[] {
  const start = isBlockScalar(node) ? Math.min(nextLine(node.source.text, node.start), node.end) : node.start;
  const places = hidden === true ? undefined : placesInFile(node, start);
  // A value whose characters cannot all be found in the text is hidden whole.
  if (hidden === true || !places) return [[start, node.end]];
  return hidden.map(([from, to]) => [places[from] ?? start, (places[to - 1] ?? node.end) + 1]);
}

/** The offset in the file of each character of a value, past quotes, indentation and simple escapes. */
function placesInFile({ text, source, style, end, untyped }: Scalar, start: number): Uint32Array | undefined {
  const places = new Uint32Array(text.length);
  const raw = source.text;
  const escape = untyped ? undefined : { double: '\\', single: "'" }[style as string];
  const isSpace = (character: string) => character <= ' ';
  let at = style === 'double' || style === 'single' ? start + 1 : start;
  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    if (isSpace(character)) {
      places[index] = at;
      continue;
    }
    while (at < end) {
      if (isSpace(raw.charAt(at))) at++;
      else if (escape === '\\' && /^\\[ntr\s]/.test(raw.slice(at, at + 2))) at += 2;
      else break;
    }
    if (raw[at] === escape) at++;
    if (raw[at] !== character) return undefined;
    places[index] = at++;
  }
  return places;
}

/** The comment beside a secret is hidden too, because it often holds the previous secret. */
export function commentSpans({ source: { text }, end }: Scalar): Span[] {
  const lead = /,?[ \t]*(?:#|\/\/|\/\*)/y;
  lead.lastIndex = end;
  return lead.test(text) ? [[lead.lastIndex, nextLine(text, end)]] : [];
}
