import { plainType } from '../formats/scalars.ts';
import { remembered } from '../lists/remembered.ts';
import { isPlaceholder } from '../meaning/secrets/names.ts';
import { MASK } from './data.ts';

/** No shorter value is remembered, so each has this many characters to be looked up by. */
const SHORTEST = 4;
/** Longer values are looked up a second time by this many characters, so that few lengths are tried at any place. */
const HEAD = 64;

/**
 * Remembers secrets, and removes them from any text, also where they are escaped, URL-encoded or in base64.
 * The time that this takes does not grow with the number of secrets.
 */
export class Scrubber {
  private readonly values = new Set<string>();
  /** The lengths of the values, up to `HEAD`, by their first characters. */
  private readonly lengths = new Map<number, Set<number>>();
  private readonly longLengths = new Map<string, Set<number>>();

  /** @param isPublic whether a remembered value may show after all */
  constructor(private readonly isPublic: (value: string) => boolean) {}

  remember(secret: string): void {
    const value = secret.trim();
    if (this.values.has(value) || isTooCommon(value)) return;
    if (value.includes('\n')) {
      // A diff shows lines one by one. Only those that look like key material are distinctive enough.
      for (const line of value.split('\n')) if (/^[^\s-]\S{11,}$/.test(line.trim())) this.remember(line);
      return;
    }
    const spellings = [value, JSON.stringify(value).slice(1, -1), value.replaceAll("'", "''")];
    for (const spelling of [...spellings, ...(value.length >= 8 ? encodingsOf(value) : [])]) this.add(spelling);
  }

  scrub(text: string): string {
    if (this.values.size === 0) return text;
    let output = '';
    let copied = 0;
    for (let at = 0; at + SHORTEST <= text.length; at++) {
      const length = this.secretAt(text, at);
      if (length === 0) continue;
      // Where two secrets overlap, both go.
      if (at >= copied) output += text.slice(copied, at) + MASK;
      copied = Math.max(copied, at + length);
      if (length > HEAD) at += length - HEAD;
    }
    return output + text.slice(copied);
  }

  private add(value: string): void {
    this.values.add(value);
    remembered(this.lengths, openingOf(value, 0), () => new Set()).add(Math.min(value.length, HEAD));
    if (value.length >= HEAD) remembered(this.longLengths, value.slice(0, HEAD), () => new Set()).add(value.length);
  }

  /** The length of the longest secret that begins at `at`, or 0. */
  private secretAt(text: string, at: number): number {
    const lengths = this.lengths.get(openingOf(text, at));
    if (!lengths) return 0;
    const long = lengths.has(HEAD) ? (this.longLengths.get(text.slice(at, at + HEAD)) ?? []) : [];
    let longest = 0;
    for (const length of [...lengths, ...long]) {
      const found = text.slice(at, at + length);
      if (found.length <= longest || !this.values.has(found)) continue;
      // A short value would turn up inside harmless words.
      const isInWord = found.length < 8 && /[A-Za-z\d]/.test(text.charAt(at - 1) + text.charAt(at + found.length));
      if (!isInWord && !this.isPublic(found)) longest = found.length;
    }
    return longest;
  }
}

/** A number that stands for the characters from `at` on. Others may share it. */
function openingOf(text: string, at: number): number {
  let hash = 0;
  for (let next = at; next < at + SHORTEST; next++) hash = (hash * 131 + text.charCodeAt(next)) & 0x3fffffff;
  return hash;
}

/** Removing such a value everywhere would damage harmless text. U+FFFD marks base64 that held binary data. */
function isTooCommon(value: string): boolean {
  return (
    value.length < SHORTEST ||
    (value.length < 6 && plainType(value) !== 'string') ||
    isPlaceholder(value) ||
    value.includes('\ufffd')
  );
}

function encodingsOf(value: string): string[] {
  const bytes = Buffer.from(value);
  // Within longer base64, as in `user:password`, the value can begin at any of three offsets.
  const withinBase64 = [0, 1, 2].map((skip) =>
    bytes.subarray(skip, bytes.length - ((bytes.length - skip) % 3)).toString('base64'),
  );
  return [bytes.toString('base64'), encodeURIComponent(bytes.toString()), ...withinBase64];
}
