import { isUtf8 } from 'node:buffer';
import type { FileError } from '../errors/errors.ts';
import { Source } from './source.ts';

export interface Encoding {
  charset: 'utf-8' | 'utf-16le' | 'utf-16be' | 'latin1';
  bom: boolean;
}

export interface Decoded {
  text: string;
  encoding: Encoding;
}

/** Decodes UTF-8 or UTF-16. Anything else gives undefined, since a code page cannot be guessed. */
export function decode(bytes: Buffer): Decoded | undefined {
  const charset = detectCharset(bytes);
  const raw = charset === 'utf-8' ? decodeUtf8(bytes) : decodeUtf16(bytes, charset);
  if (raw === undefined || raw.includes('\0')) return undefined;
  const bom = raw.charCodeAt(0) === 0xfeff;
  return { text: bom ? raw.slice(1) : raw, encoding: { charset, bom } };
}

/**
 * Reads text in a code page of one byte to a character. Which one cannot be known, but read as Latin-1
 * each byte is written back as it was. Undefined for binary data.
 */
export function decodeLegacy(bytes: Buffer): Decoded | undefined {
  const text = bytes.toString('latin1');
  // eslint-disable-next-line no-control-regex -- text has none of these
  return /[\0-\x08\x0e-\x1a\x1c-\x1f]/.test(text) ? undefined : { text, encoding: { charset: 'latin1', bom: false } };
}

export function encode(text: string, { charset, bom }: Encoding): Buffer {
  const marked = bom ? `\ufeff${text}` : text;
  if (charset === 'utf-8' || charset === 'latin1') return Buffer.from(marked, charset);
  const bytes = Buffer.from(marked, 'utf16le');
  return charset === 'utf-16be' ? bytes.swap16() : bytes;
}

/** Says where and why `decode` refused these bytes. */
export function encodingError(path: string, bytes: Buffer): FileError {
  const lossy = bytes.toString();
  const offset = Math.max(0, lossy.search(/[\0\ufffd]/));
  const cause = bytes.includes(0)
    ? 'it holds NUL bytes, as UTF-32 and binary files do'
    : 'it may use a legacy code page';
  return new Source(path, lossy).error(
    offset,
    `not UTF-8 or UTF-16 text (${cause}). Save the file as UTF-8.`,
    'encoding',
  );
}

function detectCharset(bytes: Buffer): Encoding['charset'] {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a byte order mark, UTF-16 is recognised by the zero byte beside each of its first ASCII characters.
  if (isAscii(bytes[0]) && bytes[1] === 0 && isAscii(bytes[2]) && bytes[3] === 0) return 'utf-16le';
  if (bytes[0] === 0 && isAscii(bytes[1]) && bytes[2] === 0 && isAscii(bytes[3])) return 'utf-16be';
  return 'utf-8';
}

function isAscii(byte = 0): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte === 0x0a || byte === 0x0d;
}

function decodeUtf8(bytes: Buffer): string | undefined {
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

function decodeUtf16(bytes: Buffer, charset: Encoding['charset']): string | undefined {
  if (bytes.length % 2 !== 0) return undefined;
  const text = (charset === 'utf-16be' ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  return /\p{Surrogate}/u.test(text) ? undefined : text;
}
