import { ConfigError } from '../errors/errors.ts';

export interface Filter {
  /** Empty for an entry of a list of scalars, which is tested itself. */
  field: string;
  operator: '=' | '^=' | '$=' | '*=';
  value: string;
}

/** One part of a path. Reports print only keys, indexes and `=` filters. */
export type Segment =
  | { kind: 'key'; key: string }
  | { kind: 'index'; index: number }
  | { kind: 'filter'; filters: Filter[] }
  | { kind: 'any' }
  /** A whole path, as it matches the keys of a `.properties` file. */
  | { kind: 'dotted'; pattern: RegExp; keys: string[] }
  | { kind: 'deep' };

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;
const BRACKET = new RegExp(
  String.raw`\[(?:(\*?)|(\d+)|(${QUOTED})|([\p{L}\d_./-]*)([\^$*]?=)(${QUOTED}|(?!["'=])[^\]]*))\]`,
  'uy',
);
const BARE_KEY = /[^.[\]]+/y;

export function parsePath(path: string): Segment[] {
  if (path.trim() === '') throw malformed(path, 'it is empty. Write $ for the whole document.');
  const segments: Segment[] = [];
  let at = /^\$(?:$|[.[])/.test(path) ? 1 : 0;
  while (at < path.length) {
    const dotted = path[at] === '.';
    if (dotted) at++;
    if (path[at] === '[') {
      const bracket = readBracket(path, at);
      addBracket(segments, bracket);
      at += bracket[0].length;
    } else {
      const key = readBareKey(path, at);
      if (!dotted && at > 0) throw malformed(path, 'a dot is missing after ].');
      segments.push(bareSegment(key));
      at += key.length;
    }
  }
  return segments;
}

function malformed(path: string, reason: string): ConfigError {
  return new ConfigError('malformed-path', `malformed path "${path}": ${reason}`);
}

function readBracket(path: string, at: number): RegExpExecArray {
  BRACKET.lastIndex = at;
  const match = BRACKET.exec(path);
  if (match) return match;
  throw malformed(
    path,
    'brackets hold a number, *, a "quoted.key" or a filter such as name=x or =x, and must be closed.',
  );
}

function readBareKey(path: string, at: number): string {
  if (path[at] === '.') throw malformed(path, 'two dots in a row. Write **.key to match at any depth.');
  BARE_KEY.lastIndex = at;
  const key = BARE_KEY.exec(path)?.[0];
  if (key === undefined) throw malformed(path, 'a key is missing, or a ] has no [.');
  if (/[^*]\*|\*[^*]|\*{3}/.test(key)) {
    throw malformed(path, '* stands for a whole key. For a key that holds a *, write ["a*b"].');
  }
  return key;
}

function bareSegment(key: string): Segment {
  if (key === '*') return { kind: 'any' };
  return key === '**' ? { kind: 'deep' } : { kind: 'key', key };
}

function addBracket(segments: Segment[], [, star, index, key, field, operator, value]: RegExpExecArray): void {
  // helm-env-delta's own examples write `[]` for every item.
  if (star !== undefined) segments.push({ kind: 'any' });
  else if (index) segments.push({ kind: 'index', index: Number(index) });
  else if (key) segments.push({ kind: 'key', key: unquote(key) });
  else {
    const filter = { field: field!, operator: operator as Filter['operator'], value: unquote(value!) };
    const last = segments.at(-1);
    // `[a=1][b=2]` names one item by two fields.
    if (last?.kind === 'filter') last.filters.push(filter);
    else segments.push({ kind: 'filter', filters: [filter] });
  }
}

function unquote(text: string): string {
  if (!/^["']/.test(text)) return text;
  try {
    return text.startsWith('"') ? (JSON.parse(text) as string) : text.slice(1, -1);
  } catch {
    // helm-env-delta has no escapes, so its backslashes stand for themselves.
    return text.slice(1, -1);
  }
}

export function formatPath(segments: Segment[]): string {
  return `$${segments.map(formatSegment).join('')}`;
}

/** A path as `skipPath` would have it. */
export function shortPath(path: string): string {
  return path.replace(/^\$\./, '');
}

function formatSegment(segment: Segment): string {
  switch (segment.kind) {
    case 'key':
      return /^[\w/-]+$/.test(segment.key) ? `.${segment.key}` : `[${JSON.stringify(segment.key)}]`;
    case 'index':
      return `[${segment.index}]`;
    case 'filter':
      return segment.filters.map(formatFilter).join('');
    case 'dotted':
      return `.${segment.keys.join('.')}`;
    case 'any':
      return '[*]';
    case 'deep':
      return '.**';
  }
}

function formatFilter({ field, operator, value }: Filter): string {
  return `[${field}${operator}${/^[\w./:@+-]+$/.test(value) ? value : JSON.stringify(value)}]`;
}

/** The keys of a path, without its list items. */
export function keysOf(path: Segment[]): string[] {
  return path.flatMap((segment) => (segment.kind === 'key' ? [segment.key] : []));
}
