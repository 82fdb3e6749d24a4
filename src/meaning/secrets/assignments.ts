import { kindOfName } from './names.ts';
import type { Span } from './span.ts';

/** Whether a setting is a secret. */
export type IsHidden = (name: string, value?: string) => boolean;

/** A way to write a name beside its value. The name is the first group, and the value follows the match. */
interface Form {
  pattern: RegExp;
  /** Text without this is not searched, since every string of every file comes through here. */
  needs: RegExp;
  value: (text: string, start: number, match: RegExpExecArray) => Span;
}

const QUOTED = /\\"((?:[^"\\\r\n]|\\[^"]){0,4000})\\"|"((?:[^"\\\r\n]|\\.){0,4000})"|'([^'\r\n]{0,4000})'/dy;
const WORD = /\{\{.{0,300}?\}\}|["']?[^\s"';&,]*/y;
const REST_OF_LINE = /[^\r\n]*/y;
/** A value may begin on the next line: after a backslash, or in quotes as in JSON. */
const LINE_BREAK = /\\\r?\n[ \t]*|\r?\n[ \t]*(?=(["'])[^"'\n]{0,4000}\1(?![ \t]*[:=]))/y;
const HEREDOC = /<<[-~]?["']?(\w+)["']?[ \t]*\r?\n|("""|''')/y;
const NAME = String.raw`([\w.-]{1,100})`;
/** Such as `name="…"` in XML, `name = "…"` in HCL and `"name": "…"` in JSON. */
const NAME_FIELD = String.raw`(?:\bname|\bkey|ParameterKey)["']?\s{0,9}[:=]\s{0,9}["']${NAME}["']`;
const VALUE_FIELD = String.raw`(?:\bvalue|ParameterValue)["']?\s{0,9}[:=]\s{0,9}`;
const BETWEEN_FIELDS = String.raw`[\s,;]{0,99}(?:[\w:]{1,40}="[^"]{0,99}"\s{1,99}){0,3}["']?`;

const form = (source: string, needs: RegExp, value: Form['value']): Form => ({
  pattern: new RegExp(source, 'gm'),
  needs,
  value,
});
const word: Form['value'] = (text, start) => valueAt(text, start, WORD);
const upTo = (end: RegExp): Form['value'] => {
  const pattern = new RegExp(end.source, 'gm');
  return (text, start) => [start, indexOf(pattern, text, start)];
};
const elementText = upTo(/<\//);

const FORMS: Form[] = [
  // `NAME=value`, `name: value` and `'name' => value`
  form(
    String.raw`(?<![\w.-])${NAME}\\?["']?\]?[ \t]{0,99}(?:=>|:=|=|:(?=[\s"'\\]))[ \t]*`,
    /[=:]/,
    (text, start, match) => valueAt(text, start, opensLine(text, match.index) ? REST_OF_LINE : WORD),
  ),
  // In a connection string a value may have spaces: `Server=db;Password=blue sky;Encrypt=true`
  form(String.raw`(?<==[^;\n]{0,200}; ?(?:\w{1,20} )?)${NAME} ?= ?(?!["'{])`, /;/, upTo(/[;"\n]/)),
  form(String.raw`(?<![\w.-])${NAME} ?= ?(?=[^;"'{\n]{1,200}; ?[\w ]{1,40}=)`, /;/, upTo(/;/)),
  form(String.raw`(?<!\S)--([\w-]{1,60})[ \t]+(?!-)`, /--/, word),
  // A line of its own: `name:value` in properties, and `name value` in Fluent Bit, Redis and many others
  form(
    String.raw`^[ \t]{0,99}(?:ENV |set )?${NAME}(?::(?=[^\s/:])|[ \t]+(?=(?:[^\s=:{[<]\S*|"[^"\n]*")[ \t]*$))`,
    /\n/,
    word,
  ),
  // `define('NAME', 'value')` and `["--name", "value"]`
  form(String.raw`(?:\(\s{0,9}["']|["']--)${NAME}["']\s{0,9},\s{0,99}(?=["'][^-])`, /["']\s*,/, word),
  form(NAME_FIELD + BETWEEN_FIELDS + VALUE_FIELD, /[vV]alue/, word),
  // Defaults: `${NAME:value}`, `env.NAME || "value"`, `.NAME | default "value"`, and that of a Terraform variable
  form(String.raw`\$\{${NAME}:[-=]?(?![?+$])`, /\$\{/, upTo(/[}\n]/)),
  form(
    String.raw`(?<![\w.-])${NAME}["']?[\])]?\s{0,9}(?:\|\||\?\?|:::?|\| ?default\(?)\s{0,9}(?=["'])`,
    /\||\?\?|::/,
    word,
  ),
  form(String.raw`\bvariable "${NAME}" \{[^{}]{0,500}?\bdefault\s{0,99}=\s{0,9}`, /variable "/, word),
  // A header that nginx, Apache or HAProxy sets
  form(String.raw`(?:_header|-header|Header set) +${NAME} +(?!\$)`, /[hH]eader/, word),
  // XML: `<name>value</name>`, `<entry key="name">value</entry>` and `<name>…</name><value>value</value>`
  form(
    String.raw`<(?:\w{1,30}:)?${NAME}(?: [^<>]{0,200}[^<>/])?>(?=\s{0,99}(?:[^\s<]|<!\[))(?=[^<]{0,4000}<[/!])`,
    /<\//,
    elementText,
  ),
  form(String.raw`${NAME_FIELD}[^<>/]{0,200}>(?:\s{0,99}<value>)?(?=[^<]{1,4000}<\/)`, /<\//, elementText),
  form(String.raw`<(?:name|key)>${NAME}<\/\w+>\s{0,99}<(?:value|string)>`, /<\//, elementText),
  // A section of a TOML or INI file
  form(String.raw`^[ \t]{0,99}\[{1,2}${NAME}\]{1,2}[ \t]*\r?\n`, /\]\s*\n/, upTo(/^[ \t]*\[/)),
];
const VALUE_BEFORE_NAME = [
  new RegExp(String.raw`${VALUE_FIELD}["']([^"'\n]{1,4000})["']${BETWEEN_FIELDS}${NAME_FIELD}`, 'dg'),
  new RegExp(String.raw`\bdefault "([^"\n]{1,4000})" \$?\.${NAME}`, 'dg'),
];

/** The values whose name is that of a secret, in the common ways of writing settings. */
export function findByName(text: string, isHidden: IsHidden): Span[] {
  const spans: Span[] = [];
  for (const { pattern, value } of FORMS.filter(({ needs }) => needs.test(text))) {
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const name = match[1] ?? '';
      if (!isHidden(name, kindOfName(name) === 'ambiguous' ? firstWord(text, pattern.lastIndex) : undefined)) continue;
      const span = value(text, pattern.lastIndex, match);
      spans.push(span);
      // Searching a hidden value again would take time for each name in it.
      pattern.lastIndex = Math.max(pattern.lastIndex, span[1]);
    }
  }
  for (const match of /[vV]alue|default/.test(text)
    ? VALUE_BEFORE_NAME.flatMap((pattern) => [...text.matchAll(pattern)])
    : []) {
    const span = match.indices?.[1];
    if (span && isHidden(match[2] ?? '')) spans.push(span);
  }
  return spans;
}

function firstWord(text: string, start: number): string | undefined {
  return matchAt(/["']?([^\s"';,{[]{1,200})/y, text, start)?.[1];
}

/** A setting on a line of its own, as in a `.env` file, may have spaces in its value. */
function opensLine(text: string, at: number): boolean {
  const before = text.slice(Math.max(0, at - 80), at);
  return /^#?\s*(?:export )?$/.test(before.slice(before.lastIndexOf('\n') + 1));
}

/** The word or the quoted text at `start`. */
export function wordAt(text: string, start: number): Span {
  return valueAt(text, start, WORD);
}

/** What is inside the quotes, brackets or heredoc at `at`; without them, as much as `unquoted` matches. */
function valueAt(text: string, at: number, unquoted: RegExp): Span {
  const start = at + (matchAt(LINE_BREAK, text, at)?.[0].length ?? 0);
  const heredoc = matchAt(HEREDOC, text, start);
  if (heredoc) {
    const from = start + heredoc[0].length;
    return [from, indexOf(new RegExp(heredoc[2] ?? `^[ \\t]*${heredoc[1]}\\s*$`, 'gm'), text, from)];
  }
  const [, escapedDouble, double, single] = matchAt(QUOTED, text, start)?.indices ?? [];
  const quoted = escapedDouble ?? double ?? single;
  if (quoted) return quoted;
  let end = /^(?:\[|\{(?![{%]))/.test(text.slice(start, start + 2)) ? pastBracket(text, start) : start;
  do end += matchAt(unquoted, text, end)?.[0].trimEnd().length ?? 0;
  while (/^\S\\\n/.test(text.slice(end - 2, end + 1)) && ++end < text.length);
  return [start, end];
}

/** The end of the text, if the bracket is never closed. */
function pastBracket(text: string, opening: number): number {
  const tokens = /"(?:[^"\\\n]|\\.){0,4000}"|[[\]{}]/g;
  let depth = 0;
  for (let match = matchAt(tokens, text, opening); match; match = tokens.exec(text)) {
    if ('[{'.includes(match[0])) depth++;
    else if (']}'.includes(match[0]) && --depth === 0) return tokens.lastIndex;
  }
  return text.length;
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function indexOf(pattern: RegExp, text: string, from: number): number {
  return matchAt(pattern, text, from)?.index ?? text.length;
}
