import { isPlaceholder, isSecretName } from './names.ts';

/** The start and end of a secret within some text. */
export type Span = [number, number];

const anyOf = (patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'), 'g');

const SHAPES = anyOf([
  /\bgh[pousr]_\w{20,}|\bgithub_pat_\w{20,}|\bglpat-[\w-]{16,}/,
  /\b(?:AKIA|ASIA)[A-Z\d]{16}\b|\bAIza[\w-]{30,}|\bya29\.[\w-]{20,}/,
  /\bxox[abeprs]-[\w-]{10,}|(?<=hooks\.slack\.com\/services\/)[\w/]{16,}/,
  /\b[sr]k_(?:live|test)_\w{12,}|\bsk-[\w-]{32,}|\bnpm_[A-Za-z\d]{30,}|\bhv[sb]\.[\w-]{20,}|\bSG\.[\w-]{16,}\.[\w-]{16,}|\bAGE-SECRET-KEY-1\w+/,
  /(?<![\w-])eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]{8,}|(?<=\b(?:Bearer|Basic) )(?=[a-zA-Z]*[\d=_-])[\w.~+/=-]{12,}/,
]);
const PRIVATE_KEY = /-----BEGIN [A-Z ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----([^]*?)(?:-----END|$)/dg;
const URL_PASSWORD = /:\/\/[^\s/:@]{0,200}:(?!\d+\/)([^\s"'<>]{1,300})@[\w[{$]/dg;
/** A Go DSN, a key in place of a URL's user, curl's `-u`, XML, SQL and Redis. */
const IDIOMS = [
  /(?<![\w:/])[\w.-]{1,64}:([^\s@/]{1,200})@(?:tcp|unix)\(/dg,
  /\bhttps?:\/\/([\w-]{16,200})@/dg,
  /(?<!\S)(?:-u|--user)[ =]["']?[\w.-]{1,64}:([^\s"']{1,200})/dg,
  /<(?:\w{0,30}(?:password|secret|token))>([^<]{1,200})</dgi,
  /\b(?:password|identified by) '([^']{1,200})'/dgi,
  /^ *(?:requirepass|masterauth) +(\S+)/dgm,
];
/** What precedes a password that no name announces: the short flags of well-known clients, and netrc's words. */
const LEAD_INS = anyOf([
  /\b(?:mysql|mariadb)[\w-]{0,10}\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-p(?=\S)/,
  /\b(?:redis|valkey)-cli\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-a +/,
  /\b(?:mongo\w{0,10}|(?:docker|podman|registry|oc|az) login)\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-p +(?!-)/,
  /\bsshpass +-p */,
  /\b(?:machine \S{1,200}\s+(?:login \S{1,200}\s+)?|default\s+login \S{1,200}\s+)password +/,
]);
const NAME = /(?<![\w.-])([\w.-]{1,100})\\?["']?(?:[ \t]*(=)|:(?=[ \t"'\\]))[ \t]*/g;
const FLAG = /(?<!\S)--([\w-]{1,60})[ \t]+(?!-)/g;
const QUOTED = /\\"((?:[^"\\\r\n]|\\[^"])*)\\"|"((?:[^"\\\r\n]|\\.)*)"|'([^'\r\n]*)'/dy;
const SUSPECT =
  /[=:<'-]|password |requirepass|masterauth|_\w{12}|A[KS]IA|AIza|eyJ|Bearer|Basic|SG\.|hv[sb]\.|ya29|slack/;

/** Finds secrets inside a string, a comment or a text file, by their shape or by the name beside them. */
export function findEmbedded(text: string, isHidden = isSecretName): Span[] {
  if (text.length < 6 || !SUSPECT.test(text)) return [];
  const spans: Span[] = [];
  if (text.length >= 16) {
    for (const match of text.matchAll(SHAPES)) spans.push([match.index, match.index + match[0].length]);
  }
  if (text.includes('PRIVATE KEY')) for (const match of text.matchAll(PRIVATE_KEY)) spans.push(match.indices![1]!);
  if (text.includes('://') && text.includes('@')) {
    for (const match of text.matchAll(URL_PASSWORD)) spans.push(match.indices![1]!);
  }
  if (/[@<']|-u|requirepass|masterauth/.test(text)) {
    for (const idiom of IDIOMS) for (const match of text.matchAll(idiom)) spans.push(match.indices![1]!);
  }
  if (/ -[ap]|password /.test(text)) {
    for (const match of text.matchAll(LEAD_INS)) spans.push(valueAt(text, match.index + match[0].length, false));
  }
  if (text.includes('=') || text.includes(':')) {
    for (const match of text.matchAll(NAME)) {
      if (isHidden(match[1]!)) {
        spans.push(
          valueAt(
            text,
            match.index + match[0].length,
            /(?:^|\n|^#)\s*(?:export )?$/.test(text.slice(Math.max(0, match.index - 80), match.index)),
          ),
        );
      }
    }
  }
  if (text.includes('--')) {
    for (const match of text.matchAll(FLAG)) {
      if (isHidden(match[1]!)) spans.push(valueAt(text, match.index + match[0].length, false));
    }
  }
  return spans.filter(([start, end]) => !isPlaceholder(text.slice(start, end)));
}

/** A quoted value; else the rest of the line for a name that opens it, or the next word. */
function valueAt(text: string, start: number, opensLine: boolean): Span {
  QUOTED.lastIndex = start;
  const quoted = QUOTED.exec(text)?.indices;
  if (quoted) return (quoted[1] ?? quoted[2] ?? quoted[3])!;
  const value = opensLine ? /[^\r\n]*/y : /\{\{.*?\}\}|[^\s"';&,]*/y;
  value.lastIndex = start;
  return [start, start + value.exec(text)![0].trimEnd().length];
}

/** In a template or other text that looks like YAML: a Secret's data, blocks under secret keys, and secret `env` values. */
export function findByLayout(text: string, isHidden: (name: string) => boolean): Span[] {
  const spans: Span[] = [];
  const hasSecret = /^\s*"?kind"?:\s*["']?Secret\b/m.test(text);
  let hiddenBelow = Infinity;
  let secretVariable = false;
  for (const line of text.matchAll(/^([ \t]*(?:- +)?)(?:["']?([\w./-]+)["']?:(?:[ \t]+|(?=\r?$)))?(.*)$/dgm)) {
    const [, margin, key, value] = line as unknown as [string, string, string | undefined, string];
    if (key === undefined && isPlaceholder(value)) continue;
    if (margin.length <= hiddenBelow) hiddenBelow = Infinity;
    const isSecret = key !== undefined && (isHidden(key) || (key === 'value' && secretVariable));
    if (hiddenBelow < Infinity || isSecret) {
      if (!isPlaceholder(value.replace(/^(["'])(.*)\1$/, '$2'))) spans.push(line.indices![3]!);
    }
    if (hiddenBelow === Infinity && (isSecret || (hasSecret && (key === 'data' || key === 'stringData')))) {
      hiddenBelow = margin.length;
      if (!isSecret && !isPlaceholder(value)) spans.push(line.indices![3]!);
    }
    if (key === 'name' || margin.includes('-')) secretVariable = key === 'name' && isHidden(value.replace(/["']/g, ''));
  }
  return spans;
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
