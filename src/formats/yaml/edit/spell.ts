import { meaning, plainType } from '../../scalars.ts';
import type { Scalar, ScalarStyle } from '../../tree.ts';

export type SpellingContext = 'block' | 'flow' | 'json';

// eslint-disable-next-line no-control-regex -- these are the characters that need an escape
export const UNPRINTABLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff\p{Surrogate}]/u;
const EVERY_UNPRINTABLE = new RegExp(UNPRINTABLE, 'gu');
const BREAKS_PLAIN = /^[\s,[\]{}#&*!|>'"%@`]|^[-?:](?:\s|$)|^(?:---|\.\.\.)|:(?:\s|$)|\s#|\s$|[\n\t]/;
/** Strings to Helm, but dates, base-60 numbers or huge floats to other readers. */
const AMBIGUOUS =
  /^(?:\d{4}-\d\d?-\d\d?(?:[Tt ].*)?|[-+]?\d[\d_]*(?::[0-5]?\d)+(?:\.[\d_]*)?|[-+]?[\d.]+[eE][-+]?\d+|=|<<)$/;

/** A scalar on one line, in the style of the one it replaces wherever that keeps its meaning. */
export function spell(scalar: Scalar, context: SpellingContext, replaced?: Scalar): string {
  if (scalar.type !== 'string') {
    return context === 'json' || (context === 'flow' && scalar.text === '') ? meaning(scalar) : scalar.text;
  }
  if (context === 'json') return asWritten(scalar, 'double', context) ?? JSON.stringify(scalar.text);
  if (scalar.quoting) return scalar.quoting === 'none' ? scalar.text : doubleQuote(scalar.text);
  const styles = replaced?.type === 'string' ? [replaced.style, scalar.style] : [scalar.style];
  for (const style of styles) {
    const spelled = asWritten(scalar, style, context) ?? inStyle(scalar.text, style, context);
    if (spelled !== undefined) return spelled;
  }
  return doubleQuote(scalar.text);
}

/** Keys are compared as text, so one such as `on` or `80` keeps its spelling and gains no quotes. */
export function spellKey(key: Scalar, context: SpellingContext): string {
  if (context === 'json') return JSON.stringify(key.text);
  return key.text === '' ? '""' : spell(key, context);
}

/** The scalar's own bytes, escapes included, if they are in this style and fit here. */
function asWritten(scalar: Scalar, style: ScalarStyle, context: SpellingContext): string | undefined {
  if (scalar.base || scalar.start < 0 || scalar.style !== style) return undefined;
  const raw = scalar.source.text.slice(scalar.start, scalar.end);
  if (raw.includes('\n') || style === 'literal' || style === 'folded') return undefined;
  if (context === 'json') return /\\[^"\\/bfnrtu]|\t/.test(raw) ? undefined : raw;
  if (style === 'plain') return isPlain(raw, context) || (scalar.tag && /^\w+$/.test(raw)) ? raw : undefined;
  // Helm refuses JSON's `\/` and surrogate escapes.
  return style === 'double' && /\\(?:\/|ud)/i.test(raw) ? undefined : raw;
}

function inStyle(text: string, style: ScalarStyle, context: SpellingContext): string | undefined {
  if (style === 'double') return doubleQuote(text);
  if (text.includes('\n') || UNPRINTABLE.test(text)) return undefined;
  if (style === 'single') return `'${text.replaceAll("'", "''")}'`;
  return style === 'plain' && isPlain(text, context) && !AMBIGUOUS.test(text) ? text : undefined;
}

export function isPlain(text: string, context: SpellingContext): boolean {
  return plainType(text) === 'string' && !BREAKS_PLAIN.test(text) && !(context === 'flow' && /[,[\]{}?]|^:/.test(text));
}

function doubleQuote(text: string): string {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(EVERY_UNPRINTABLE, escape);
}
