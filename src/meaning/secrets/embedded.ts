import { findByName, wordAt } from './assignments.ts';
import { isPlaceholder, isSecretName } from './names.ts';
import type { Span } from './span.ts';

const anyOf = (patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'), 'g');

/** Tokens that their issuer's prefix or format gives away. */
const TOKENS = anyOf([
  /(?<=\$(?:2[aby]|apr1|[156y]|argon2id?)\$)[\w$./=,+]{12,}|(?<=(?:^|\n)[\w.*-]{1,99}:(?:\d{4,5}|\*):[\w*-]{1,64}:[\w*-]{1,64}:)\S+/,
  /\bgh[pousr]_\w{20,}|\bgithub_pat_\w{20,}|\bglpat-[\w-]{16,}/,
  /\b(?:AKIA|ASIA)[A-Z\d]{16}\b|\bAIza[\w-]{30,}|\bya29\.[\w-]{20,}/,
  /\bxox[abeprs]-[\w-]{10,}|(?<=hooks\.slack\.com\/services\/)[\w/]{16,}/,
  /\b[sr]k_(?:live|test)_\w{12,}|\bsk-[\w-]{32,}|\bnpm_[A-Za-z\d]{30,}|\bhv[sb]\.[\w-]{20,}|\bSG\.[\w-]{16,}\.[\w-]{16,}|\bAGE-SECRET-KEY-1\w+/,
  /(?<![\w-])eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]{8,}|(?<=\b(?:Bearer|Basic) )(?=[a-zA-Z]*[\d=_-])[\w.~+/=-]{12,}/,
  /(?<=\bBearer )(?=[a-zA-Z]*\d)[\w.~+/=-]{8,}|(?<=[aA]uthorization["']?:? {1,9}["']?(?:Bearer|Basic|[tT]oken) )[\w.~+/=-]+/,
  /\b(?:glsa|glc|hf|whsec|shpat|dop_v1|dckr_pat)_[\w+/=-]{20,}|\b(?:pypi|glrt|gldt|xapp)-[\w-]{20,}|(?<=\/bot|\b)\d{8,10}:AA[\w-]{30,}/,
  /(?<=discord(?:app)?\.com\/api\/webhooks\/\d{1,30}\/)[\w-]{16,}|(?<=\.office\.com\/webhook\w{0,3}\/)[\w@/-]{16,}/,
]);
/** Each of those has one of these. Unlike them, this looks behind no character, and so is quick. */
const MAY_HOLD_TOKEN =
  /\$(?:2|apr1|[156y]|argon)|:(?:\d{4,5}|\*):|gh[pousr]_|github_pat|gl(?:pat|rt|dt|sa|c)[-_]|A[KS]IA|AIza|ya29|xox|slack|[sr]k[_-]|npm_|hv[sb]\.|SG\.|AGE-|eyJ|Bearer|Basic|uthorization|(?:hf|whsec|shpat|dop_v1|dckr_pat)_|pypi-|xapp-|:AA|webhook/;
const PRIVATE_KEY = /-----BEGIN [A-Z ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----([^]*?)(?:-----END|$)/dg;
const URL_PASSWORD = /:\/\/[^\s/:@]{0,200}:(?!\d+\/)([^\s"'<>]{1,300})@[\w[{$]/dg;
/** Passwords in a Go DSN, in place of a URL's user as in a Sentry DSN, after curl's `-u`, and in Oracle, SQL and Redis configuration. */
const IDIOMS = [
  /(?<![\w:/])[\w.-]{1,64}:([^\s@/]{1,200})@(?:tcp|unix)\(/dg,
  /\bhttps?:\/\/([\w-]{16,200})@/dg,
  /(?<!\S)(?:-u|--user)[ =]["']?[\w.-]{1,64}:([^\s"']{1,200})/dg,
  /\bhttps?:\/\/(\w{1,200})@(?=[\w.-]{0,200}(?:sentry|ingest)|[\w.:-]{1,200}\/\d+(?![\w./-]))/dg,
  /(?:\boracle:\w{1,9}:|\b(?:sqlplus|expdp|impdp|rman) (?:-\w+ )*)[\w$#]{1,64}\/("[^"\n]{1,200}"|[^\s@]{1,200})@/dg,
  /\b(?:password|identified by) '([^']{1,200})'/dgi,
  /^ *(?:requirepass|masterauth) +(\S+)/dgm,
];
/** Text that a password follows: the short flags of well-known clients, and the keywords of a netrc file. */
const BEFORE_PASSWORD = anyOf([
  /\b(?:mysql|mariadb)[\w-]{0,10}\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-p(?=\S)/,
  /\b(?:redis|valkey)-cli\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-a +/,
  /\b(?:mongo\w{0,10}|(?:docker|podman|registry|oc|az) login)\s(?:[^\n;|&]|\\\n){0,300}?(?<!\S)-p +(?!-)/,
  /\bsshpass +-p */,
  /\bsnmp-server community +|(?<!\S)r[ow]community6? +|\bsnmp(?:get|set|walk|bulk\w{3,4})\s[^\n;|&]{0,300}?(?<!\S)-c +/,
  /\binsecure-password +|\bstats auth [\w.-]{1,64}:|\bvault login +(?!-)|\becho ["']?[\w.-]{1,64}:(?=\S{1,200} ?\| ?(?:sudo )?chpasswd)/,
  /\b(?:machine \S{1,200}\s+(?:login \S{1,200}\s+)?|default\s+login \S{1,200}\s+)password +/,
]);
/** Text without any of these is not searched further. */
const SUSPECT =
  /[=:<'"@$\n-]|vault login|password |community|requirepass|masterauth|_\w{12}|A[KS]IA|AIza|eyJ|Bearer|Basic|SG\.|hv[sb]\.|ya29|slack/;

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
  if (text.length >= 15 && MAY_HOLD_TOKEN.test(text)) {
    for (const match of text.matchAll(TOKENS)) spans.push([match.index, endOf(match)]);
  }
  if (text.includes('PRIVATE KEY')) addFirstGroups(PRIVATE_KEY);
  if (text.includes('://') && text.includes('@')) addFirstGroups(URL_PASSWORD);
  if (/[@<']|-u|requirepass|masterauth/.test(text)) IDIOMS.forEach(addFirstGroups);
  if (/ -[acp]|community|password |stats auth|vault login|chpasswd/.test(text)) {
    for (const match of text.matchAll(BEFORE_PASSWORD)) spans.push(wordAt(text, endOf(match)));
  }
  return spans;
}

function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

export function unquote(text: string): string {
  return text.replace(/^(["'])(.*)\1$/, '$2');
}
