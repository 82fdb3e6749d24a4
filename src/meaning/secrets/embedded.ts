import { isUtf8 } from 'node:buffer';
import { findByName, wordAt, type IsHidden } from './assignments.ts';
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
const PRIVATE_KEY = /-----BEGIN [A-Z ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----([^]*?)(?:-----END|$)/dg;
const URL_PASSWORD = /:\/\/[^\s/:@]{0,200}:(?!\d+\/)([^\s"'<>]{1,300})@[\w[{$]/dg;
/** Passwords in a DSN with no scheme, in place of a URL's user as in a Sentry DSN, after curl's `-u`, and in Oracle, SQL and Redis configuration. */
const IDIOMS = [
  /(?<![\w:/])[\w.-]{1,64}:([^\s@/]{1,200})@(?:\w{0,20}\(|\/|[\w.-]{1,200}(?::\d{2,5}\b|\/))/dg,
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
/** What stands between the words of a command that is written as a list, in YAML or JSON. */
const BETWEEN_ITEMS = /["']?(?:,\s{0,99}|\n[ \t]{0,99}- )["']?/g;
const BASE64 = /(?<![\w+/])[A-Za-z\d+/]{40,}(?:\s{1,99}[A-Za-z\d+/]{40,})*(?:\n[ \t]*[A-Za-z\d+/]+(?==|\n|$))?={0,2}/g;
/** In hex, how a private key or a PKCS #12 store begins: a sequence, and then its version. A certificate has none there. */
const DER_KEY = /^30(?:[2-7].|81..|82....)0201(?:00|01|03)(?:30|02|04)/;

/** Finds secrets inside a string, a comment or a text file, by their format or by the name beside them. */
export function findEmbedded(text: string, isHidden: IsHidden = isSecretName): Span[] {
  if (text.length < 6 || /^[a-z\d./]*$/.test(text)) return [];
  const spans = [...findByFormat(text), ...findInCommands(text), ...findInBase64(text), ...findByName(text, isHidden)];
  return spans.filter(([start, end]) => !isPlaceholder(text.slice(start, end)));
}

function findByFormat(text: string): Span[] {
  const tokens = matchesOf(TOKENS, text).map((match): Span => [match.index, endOf(match)]);
  const passwords = [PRIVATE_KEY, URL_PASSWORD, ...IDIOMS].flatMap((pattern) => matchesOf(pattern, text));
  return [...tokens, ...passwords.map((match) => match.indices![1]!)];
}

function findInCommands(text: string): Span[] {
  const asOneLine = text.replace(BETWEEN_ITEMS, (between) => ' '.repeat(between.length));
  return matchesOf(BEFORE_PASSWORD, asOneLine).map((match) => wordAt(text, endOf(match)));
}

/** Base64 hides nothing, so it is as secret as what it holds: a key, a service account or a kubeconfig. */
function findInBase64(text: string): Span[] {
  return matchesOf(BASE64, text).flatMap((match): Span[] => {
    const bytes = Buffer.from(match[0], 'base64');
    const isSecret = isUtf8(bytes)
      ? findEmbedded(bytes.toString()).length > 0
      : DER_KEY.test(bytes.toString('hex', 0, 8));
    return isSecret ? [[match.index, endOf(match)]] : [];
  });
}

/** Every string of every file comes through here, and `matchAll` would copy the pattern for each. */
function matchesOf(pattern: RegExp, text: string): RegExpExecArray[] {
  return text.search(pattern) < 0 ? [] : [...text.matchAll(pattern)];
}

function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

export function unquote(text: string): string {
  return text.replace(/^(["'])(.*)\1$/, '$2');
}
