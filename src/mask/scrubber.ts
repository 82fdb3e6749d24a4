import { escapeRegex } from '../delta/pattern.ts';
import { plainType } from '../yaml/scalars.ts';
import { MASK } from './data.ts';
import { isPlaceholder } from './names.ts';

const LONGEST_IN_REGEX = 200;

interface Search {
  /** How many values it was built from. */
  size: number;
  short: RegExp | undefined;
  long: string[];
}

/** Remembers secrets, and removes them from any text, also where they are escaped, URL-encoded or in base64. */
export class Scrubber {
  private readonly values = new Set<string>();
  private search: Search | undefined;

  remember(secret: string): void {
    const value = secret.trim();
    if (isTooCommon(value) || this.values.has(value)) return;
    if (value.includes('\n')) {
      // A diff shows lines one by one. Only those that look like key material are distinctive enough.
      for (const line of value.split('\n')) if (/^\s*[^\s-]\S{11,}\s*$/.test(line)) this.remember(line);
      return;
    }
    this.values.add(value).add(JSON.stringify(value).slice(1, -1)).add(value.replaceAll("'", "''"));
    if (value.length >= 8) for (const encoded of encodingsOf(value)) this.values.add(encoded);
  }

  scrub(text: string): string {
    if (this.values.size === 0 || text.length < 4) return text;
    if (this.search?.size !== this.values.size) this.search = searchFor(this.values);
    const { short, long } = this.search;
    for (const value of long) text = text.replaceAll(value, MASK);
    return short ? text.replace(short, MASK) : text;
  }
}

/** Removing such a value everywhere would damage harmless text. U+FFFD marks base64 that held binary data. */
function isTooCommon(value: string): boolean {
  return (
    value.length < 4 ||
    (plainType(value) !== 'string' && value.length < 6) ||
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

/** The longest values go first, so that a secret which contains another is removed whole. */
function searchFor(secrets: Set<string>): Search {
  const values = [...secrets].sort((a, b) => b.length - a.length);
  // A short value would turn up inside harmless words.
  const source = (value: string) =>
    value.length < 8 ? `(?<![A-Za-z\\d])${escapeRegex(value)}(?![A-Za-z\\d])` : escapeRegex(value);
  const short = values.filter((value) => value.length <= LONGEST_IN_REGEX).map(source);
  return {
    size: values.length,
    short: short.length > 0 ? new RegExp(short.join('|'), 'g') : undefined,
    long: values.slice(0, values.length - short.length),
  };
}
