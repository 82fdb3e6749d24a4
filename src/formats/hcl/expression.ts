import type { Source } from '../source.ts';
import { childOf, isString, partsOf, type Syntactic } from './parse.ts';

// An expression is never evaluated. It is the string that Terraform's JSON syntax has for it, `${var.size}`, with its
// tokens spaced in one way. So `var.size` equals `"${var.size}"`, and neither layout nor comments are a difference.

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', '"': '"', '\\': '\\' };

/** Nodes whose parts have spaces between them. Any other's are written close together, as in `a.b[0]` and `-1`. */
const SPACED = new Set([
  'binary_operation',
  'conditional',
  'object_elem',
  'for_intro',
  'for_cond',
  'for_tuple_expr',
  'for_object_expr',
]);

/** These follow the part before them without a space, even there. */
const CLINGS = new Set([',', ')', 'tuple_end', 'get_attr', 'index', 'splat', 'ellipsis']);

export function expressionText(node: Syntactic, source: Source): string {
  return `\${${tokensOf(node, source)}}`;
}

function tokensOf(node: Syntactic, source: Source): string {
  if (isString(node)) return quote(stringText(node, source));
  const parts = partsOf(node);
  const spelled = (some: Syntactic[]) => some.map((part) => tokensOf(part, source));
  const listed = (type: string) => spelled(parts.filter((part) => part.type === type)).join(', ');
  if (node.type === 'object') return childOf(node, 'object_elem') ? `{ ${listed('object_elem')} }` : '{}';
  if (node.type === 'tuple') return `[${listed('expression')}]`;
  if (node.type === 'function_arguments') return listed('expression') + (childOf(node, 'ellipsis') ? '...' : '');
  if (node.type === 'object_elem') return spelled([parts[0]!, parts.at(-1)!]).join(' = ');
  if (hasOwnText(node, source)) return source.text.slice(node.start, node.end).trim();
  const tokens = spelled(parts);
  if (!SPACED.has(node.type)) return tokens.join('');
  const isClose = (at: number) => at === 0 || CLINGS.has(parts[at]!.type) || ['[', '('].includes(tokens[at - 1] ?? '');
  return tokens.map((token, at) => (isClose(at) ? token : ` ${token}`)).join('');
}

/** Whether a node has text that is in none of its children, as the `0` of `subnets.0` is. */
function hasOwnText({ start, end, children }: Syntactic, { text }: Source): boolean {
  const gapStarts = [start, ...children.map((child) => child.end)];
  return gapStarts.some((from, at) => /\S/.test(text.slice(from, children[at]?.start ?? end)));
}

/** The value of a quoted string or a heredoc. Interpolations stay in it, and so does the escape `$${`. */
export function stringText(node: Syntactic, source: Source): string {
  const raw = source.text.slice(node.start, node.end);
  if (node.type === 'heredoc_template') {
    if (/^\s*<<-?([\w-]+)\n(?:[^]*\n)?[ \t]*\1$/.test(raw)) return heredocText(raw.trimStart());
    throw source.error(node.start, 'a heredoc must begin and end with a line that has nothing after its word.');
  }
  let text = '';
  let at = source.text.indexOf('"', node.start) + 1;
  const literalUpTo = (end: number) => {
    const literal = source.text.slice(at, end);
    if (literal.includes('\n')) throw source.error(at, 'a line break inside quotes. Close them, or use a heredoc.');
    return unescape(literal);
  };
  for (const part of codeIn(node)) {
    const start = source.text.slice(part.start, part.end).search(/[$%]\{/) + part.start;
    const expression = part.type === 'template_interpolation' && childOf(part, 'expression');
    const isPlain = expression && !childOf(part, 'strip_marker');
    text += literalUpTo(start) + (isPlain ? expressionText(expression, source) : source.text.slice(start, part.end));
    at = part.end;
  }
  return text + literalUpTo(node.end - 1);
}

/** The `${…}` and `%{…}` of a string. */
function codeIn(node: Syntactic): Syntactic[] {
  return node.children.flatMap((child) =>
    /^template_(?:interpolation|\w+_(?:start|intro|end))$/.test(child.type) ? [child] : codeIn(child),
  );
}

function unescape(literal: string): string {
  return literal.replace(
    /\\(?:u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|(.))/g,
    (whole, short?: string, long?: string, letter?: string) =>
      letter === undefined ? String.fromCodePoint(parseInt(short ?? long ?? '', 16)) : (ESCAPES[letter] ?? whole),
  );
}

/** After `<<-`, the indentation that all lines share is no part of the value. */
function heredocText(raw: string): string {
  const lines = raw.split('\n').slice(1, -1);
  const cut = raw.startsWith('<<-') ? sharedIndent(lines) : 0;
  return lines.map((line) => `${line.trim() === '' ? line : line.slice(cut)}\n`).join('');
}

export function sharedIndent(lines: string[]): number {
  const indents = lines.map((line) => line.search(/\S/)).filter((indent) => indent >= 0);
  return indents.reduce((least, indent) => Math.min(least, indent), indents[0] ?? 0);
}

/** A string's value between quotes. */
export function quote(text: string): string {
  const escaped = (literal: string) =>
    JSON.stringify(literal)
      .slice(1, -1)
      .replace(/\\./g, (escape) => WITHOUT_LETTER[escape] ?? escape);
  return `"${splitTemplate(text)
    .map((part, at) => (at % 2 === 0 ? escaped(part) : part))
    .join('')}"`;
}

/** JSON has these escapes, and HCL does not. */
const WITHOUT_LETTER: Record<string, string> = { '\\b': '\\u0008', '\\f': '\\u000c' };

/** Literal text and code in turn, beginning and ending with literal text. */
export function splitTemplate(text: string): string[] {
  const parts: string[] = [];
  const opening = /\$\$\{|%%\{|([$%]\{)/g;
  let at = 0;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    if (!match[1]) continue;
    const end = endOfCode(text, opening.lastIndex);
    parts.push(text.slice(at, match.index), text.slice(match.index, end));
    opening.lastIndex = at = end;
  }
  return [...parts, text.slice(at)];
}

/** Just past the brace that closes some code, which may hold strings that hold code. */
function endOfCode(text: string, from: number): number {
  const open = ['{'];
  let at = from;
  for (; at < text.length && open.length > 0; at++) {
    const character = text.charAt(at);
    if (open.at(-1) !== '"') {
      if (character === '}') open.pop();
      else if (character === '{' || character === '"') open.push(character);
    } else if (character === '"') open.pop();
    else if (character === '\\') at++;
    else if (character === '{' && /(?<!\$)\$$|(?<!%)%$/.test(text.slice(at - 2, at))) open.push('{');
  }
  return at;
}
