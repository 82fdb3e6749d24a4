import { isPlain } from '../formats/yaml/edit/spell.ts';

export const MASK = '***';

/** A value that JSON would alter, such as `1.10`, `0644` or `!Ref x`. It goes into JSON as a string. */
export class Spelled {
  constructor(readonly text: string) {}

  toJSON(): string {
    return this.text;
  }
}

/** A masked value. */
export type Data = null | boolean | number | string | Spelled | Data[] | { [key: string]: Data };

export function scrubData(data: Data, scrub: (text: string) => string): Data {
  if (typeof data === 'string') return scrub(data);
  if (typeof data === 'number') return scrub(String(data)) === String(data) ? data : MASK;
  if (data instanceof Spelled) return new Spelled(scrub(data.text));
  if (Array.isArray(data)) return data.map((item) => scrubData(item, scrub));
  if (data === null || typeof data === 'boolean') return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [scrub(key), scrubData(value, scrub)]));
}

export function isContainer(data: Data | undefined): data is Data[] | { [key: string]: Data } {
  return typeof data === 'object' && data !== null && !(data instanceof Spelled);
}

/** A value as one line of YAML, quoted wherever it could be mistaken. */
export function inline(data: Data, nested = false): string {
  if (data instanceof Spelled) return data.text;
  if (typeof data === 'string') {
    return data.startsWith(MASK) || isPlain(data, nested ? 'flow' : 'block') ? data : JSON.stringify(data);
  }
  if (!isContainer(data)) return String(data);
  if (Array.isArray(data)) return `[${data.map((item) => inline(item, true)).join(', ')}]`;
  return `{${Object.entries(data)
    .map(([key, value]) => `${isPlain(key, 'flow') ? key : JSON.stringify(key)}: ${inline(value, true)}`)
    .join(', ')}}`;
}

/** A value for reading: one line if it is short, else a line for each entry or line of text. */
export function toLines(data: Data, spread = false): string[] {
  if (typeof data === 'string' && data.includes('\n')) return data.replace(/\n$/, '').split('\n');
  const line = inline(data);
  if (!isContainer(data) || line.length <= (spread ? 2 : 50)) return [line];
  if (Array.isArray(data)) {
    return data.flatMap((item) => toLines(item).map((text, at) => (at === 0 ? '- ' : '  ') + text));
  }
  return Object.entries(data).flatMap(([key, value]) => {
    const lines = toLines(value);
    const fits = lines.length === 1 && (!isContainer(value) || lines.every(isFlowStyle));
    return fits ? [`${key}: ${lines[0]}`] : [`${key}:`, ...lines.map((text) => `  ${text}`)];
  });
}

function isFlowStyle(line: string): boolean {
  return /^[[{]/.test(line);
}
