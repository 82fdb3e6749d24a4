import type { Scalar, ScalarType } from './tree.ts';

// These follow go-yaml v2, the reader behind Helm and kubectl: YAML 1.1 without base-60 numbers or dates.
const TRUE = new Set('y Y yes Yes YES true True TRUE on On ON'.split(' '));
const FALSE = new Set('n N no No NO false False FALSE off Off OFF'.split(' '));
const NULL = new Set(['~', 'null', 'Null', 'NULL']);
const NOT_FINITE = /^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
const PREFIXED = /^[-+]?0(?:x[\da-f]+|o[0-7]+|b[01]+)$/i;
const DECIMAL = /^[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:e[-+]?\d+)?$/i;

/** The type that Helm gives an unquoted scalar. */
export function plainType(text: string): ScalarType {
  if (text === '') return 'null';
  const first = text.charCodeAt(0);
  if (first >= 0x2b && first <= 0x39) return isNumber(text) ? 'number' : 'string';
  if (text.length > 5) return 'string';
  if (NULL.has(text)) return 'null';
  return TRUE.has(text) || FALSE.has(text) ? 'boolean' : 'string';
}

function isNumber(text: string): boolean {
  const digits = text.includes('_') ? text.replaceAll('_', '') : text;
  if (DECIMAL.test(digits)) return Number.isFinite(Number(digits));
  return PREFIXED.test(digits) || NOT_FINITE.test(text);
}

export function isTrue(scalar: Scalar): boolean {
  return TRUE.has(scalar.text);
}

/** The value of a number's spelling, in which a leading zero means octal. */
export function numberValue(text: string): number {
  const size = unsignedValue(text.replaceAll('_', '').replace(/^[-+]/, ''));
  return text.startsWith('-') ? -size : size;
}

function unsignedValue(digits: string): number {
  if (/^\.inf$/i.test(digits)) return Infinity;
  return /^0[0-7]+$/.test(digits) ? parseInt(digits, 8) : Number(digits);
}

/** The scalar's text, with one spelling for null, true and false, so that `yes` equals `true`. */
export function meaning(scalar: Scalar): string {
  if (scalar.type === 'null') return 'null';
  return scalar.type === 'boolean' ? String(isTrue(scalar)) : scalar.text;
}
