import { isPlaceholder, isSecretName } from './names.ts';

/** The start and end of a secret within some text. */
export type Span = [number, number];

const anyOf = (patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'), 'g');

/** Tokens that their issuer's prefix or format gives away. */
const TOKENS = anyOf([
  /\bgh[pousr]_\w{20,}|\bgithub_pat_\w{20,}|\bglpat-[\w-]{16,}/,
  /\b(?:AKIA|ASIA)[A-Z\d]{16}\b|\bAIza[\w-]{30,}|\bya29\.[\w-]{20,}/,
  /\bxox[abeprs]-[\w-]{10,}|(?<=hooks\.slack\.com\/services\/)[\w/]{16,}/,
  /\b[sr]k_(?:live|test)_\w{12,}|\bsk-[\w-]{32,}|\bnpm_[A-Za-z\d]{30,}|\bhv[sb]\.[\w-]{20,}|\bSG\.[\w-]{16,}\.[\w-]{16,}|\bAGE-SECRET-KEY-1\w+/,
  /(?<![\w-])eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]{8,}|(?<=\b(?:Bearer|Basic) )(?=[a-zA-Z]*[\d=_-])[\w.~+/=-]{12,}/,
]);
const PRIVATE_KEY = /-----BEGIN [A-Z ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----([^]*?)(?:-----END|$)/dg;
const URL_PASSWORD = /:\/\/[^\s/:@]{0,200}:(?!\d+\/)([^\s"'<>]{1,300})@[\w[{$]/dg;
/** Passwords in a Go DSN, in place of a URL's user, after curl's `-u`, and in XML, SQL and Redis configuration. */
const IDIOMS = [
  /(?<![\w:/])[\w.-]{1,64}:([^\s@/]{1,200})@(?:tcp|unix)\(/dg,
  /\bhttps?:\/\/([\w-]{16,200})@/dg,
  /(?<!\S)(?:-u|--user)[ =]["']?[\w.-]{1,64}:([^\s"']{1,200})/dg,
  /<(?:\w{0,30}(?:password|secret|token))>([^<]{1,200})</dgi,
  /\b(?:password|identified by) '([^']{1,200})'/dgi,
  /^ *(?:requirepass|masterauth) +(\S+)/dgm,
];
/** Text that a password follows: the short flags of well-known clients, and the keywords of a netrc file. */
const BEFORE_PASSWORD = anyOf([
  /\b(?:mysql|mariadb)[\w-]{0,10}\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-p(?=\S)/,
  /\b(?:redis|valkey)-cli\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-a +/,
  /\b(?:mongo\w{0,10}|(?:docker|podman|registry|oc|az) login)\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-p +(?!-)/,
  /\bsshpass +-p */,
  /\b(?:machine \S{1,200}\s+(?:login \S{1,200}\s+)?|default\s+login \S{1,200}\s+)password +/,
]);
const NAME = /(?<![\w.-])([\w.-]{1,100})\\?["']?(?:[ \t]*(=)|:(?=[ \t"'\\]))[ \t]*/g;
const FLAG = /(?<!\S)--([\w-]{1,60})[ \t]+(?!-)/g;
const QUOTED = /\\"((?:[^"\\\r\n]|\\[^"])*)\\"|"((?:[^"\\\r\n]|\\.)*)"|'([^'\r\n]*)'/dy;
const WORD = /\{\{.*?\}\}|[^\s"';&,]*/y;
const REST_OF_LINE = /[^\r\n]*/y;
/** Text without any of these is not searched further. */
const SUSPECT =
  /[=:<'-]|password |requirepass|masterauth|_\w{12}|A[KS]IA|AIza|eyJ|Bearer|Basic|SG\.|hv[sb]\.|ya29|slack/;

/** Finds secrets inside a string, a comment or a text file, by their format or by the name beside them. */
export function findEmbedded(text: string, isHidden = isSecretName): Span[] {
  if (text.length < 6 || !SUSPECT.test(text)) return [];
  const spans = [...findByFormat(text), ...findByName(text, isHidden)];
  return spans.filter(([start, end]) => !isPlaceholder(text.slice(start, end)));
}

/** Every string of every file comes through here, so each pattern runs only after a cheaper test. */
function findByFormat(text: string): Span[] {
  const spans: Span[] = [];
  const addFirstGroups = (pattern: RegExp) => {
    for (const match of text.matchAll(pattern)) spans.push(match.indices![1]!);
  };
  if (text.length >= 16) for (const match of text.matchAll(TOKENS)) spans.push([match.index, endOf(match)]);
  if (text.includes('PRIVATE KEY')) addFirstGroups(PRIVATE_KEY);
  if (text.includes('://') && text.includes('@')) addFirstGroups(URL_PASSWORD);
  if (/[@<']|-u|requirepass|masterauth/.test(text)) IDIOMS.forEach(addFirstGroups);
  if (/ -[ap]|password /.test(text)) {
    for (const match of text.matchAll(BEFORE_PASSWORD)) spans.push(valueAt(text, endOf(match), WORD));
  }
  return spans;
}

/** The values in `NAME=value`, `name: value` and `--name value` whose name is that of a secret. */
function findByName(text: string, isHidden: (name: string) => boolean): Span[] {
  const spans: Span[] = [];
  const namesSecret = (match: RegExpExecArray) => isHidden(match[1]!);
  if (text.includes('=') || text.includes(':')) {
    for (const match of text.matchAll(NAME)) {
      if (!namesSecret(match)) continue;
      spans.push(valueAt(text, endOf(match), opensLine(text, match.index) ? REST_OF_LINE : WORD));
    }
  }
  if (text.includes('--')) {
    for (const match of text.matchAll(FLAG)) if (namesSecret(match)) spans.push(valueAt(text, endOf(match), WORD));
  }
  return spans;
}

function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

/** A setting on a line of its own, as in a `.env` file, may have spaces in its value. */
function opensLine(text: string, at: number): boolean {
  return /(?:^|\n|^#)\s*(?:export )?$/.test(text.slice(Math.max(0, at - 80), at));
}

/** What is inside the quotes at `start`; without quotes, as much as `unquoted` matches. */
function valueAt(text: string, start: number, unquoted: RegExp): Span {
  QUOTED.lastIndex = start;
  const [, escapedDouble, double, single] = QUOTED.exec(text)?.indices ?? [];
  const quoted = escapedDouble ?? double ?? single;
  if (quoted) return quoted;
  unquoted.lastIndex = start;
  return [start, start + unquoted.exec(text)![0].trimEnd().length];
}

export function unquote(text: string): string {
  return text.replace(/^(["'])(.*)\1$/, '$2');
}

/** Replaces each span with `***`, line by line, so that the text keeps its number of lines. */
export function hide(text: string, spans: Span[]): string {
  let output = '';
  let copied = 0;
  for (const [start, end] of spans.toSorted(([a], [b]) => a - b)) {
    if (end <= copied) continue;
    const from = Math.max(start, copied);
    output += text.slice(copied, from) + text.slice(from, end).replace(/\S[^\r\n]*/g, from > start ? '' : '***');
    copied = end;
  }
  return output + text.slice(copied);
}
