import { lineStart, Source } from '../source.ts';
import { isString, parseHcl, type Syntactic } from './parse.ts';

// `terraform fmt` lines up the `=` of neighbouring lines, and then the comments at their ends.

/** The spaces before an `=` or a comment. */
interface Padding {
  start: number;
  end: number;
  /** What stands before them on the line. */
  lead: string;
  /** It lines up with no other. */
  isAlone?: boolean;
}

type PaddingOf = (line: Syntactic[], text: string) => Padding | undefined;

const OPENS = /^(?:[([{]|\w+_start)$/;
const CLOSES = /^(?:[)\]}]|\w+_end)$/;

/** Aligns an edited text. A group of lines that was not aligned in the old text is left as it is. */
export function aligned(edited: Source, old: Source): string {
  const withEquals = alignedBy(beforeEquals, edited, old);
  return alignedBy(beforeComment, withEquals === edited.text ? edited : new Source(edited.path, withEquals), old);
}

function alignedBy(paddingOf: PaddingOf, edited: Source, old: Source): string {
  const ragged = groupsIn(old, paddingOf).filter((group) => !isAligned(group));
  const raggedNames = new Set(ragged.flat().map(nameOf));
  let output = '';
  let copied = 0;
  for (const group of groupsIn(edited, paddingOf)) {
    if (group.some((padding) => raggedNames.has(nameOf(padding)))) continue;
    const column = columnFor(group);
    for (const padding of group) {
      output += edited.text.slice(copied, padding.start) + ' '.repeat(column - widthOf(padding));
      copied = padding.end;
    }
  }
  return output + edited.text.slice(copied);
}

/** What tells a line again after its value has changed. */
function nameOf({ lead }: Padding): string {
  return lead.replace(/\s*=.*/s, '');
}

function widthOf({ lead }: Padding): number {
  return Array.from(lead).length;
}

function columnFor(group: Padding[]): number {
  return group.reduce((widest, padding) => Math.max(widest, widthOf(padding)), 0) + 1;
}

function isAligned(group: Padding[]): boolean {
  const column = columnFor(group);
  return group.every((padding) => widthOf(padding) + padding.end - padding.start === column);
}

/** Runs of neighbouring lines that have such padding. */
function groupsIn(source: Source, paddingOf: PaddingOf): Padding[][] {
  const groups: Padding[][] = [[]];
  for (const line of linesOf(source)) {
    const padding = paddingOf(line, source.text);
    if (padding?.isAlone) groups.push([padding], []);
    else if (padding) groups.at(-1)?.push(padding);
    else groups.push([]);
  }
  return groups;
}

/** An `=` whose value goes on to other lines is not aligned, and ends the group. */
function beforeEquals(line: Syntactic[], text: string): Padding | undefined {
  const at = line.findIndex(({ type }) => type === '=');
  const count = (pattern: RegExp) => line.slice(at).filter(({ type }) => pattern.test(type)).length;
  return at > 0 ? { ...paddingBefore(line, at, text), isAlone: count(OPENS) !== count(CLOSES) } : undefined;
}

function beforeComment(line: Syntactic[], text: string): Padding | undefined {
  const last = line.at(-1);
  const hasOne = line.length > 1 && last?.type === 'comment' && !text.startsWith('/*', last.start);
  return hasOne ? paddingBefore(line, line.length - 1, text) : undefined;
}

function paddingBefore(line: Syntactic[], at: number, text: string): Padding {
  const [start, end] = [line[at - 1]!.end, line[at]!.start];
  return { start, end, lead: text.slice(lineStart(text, start), start) };
}

/** The tokens of each line. A heredoc is one token, and a blank line has none. */
function linesOf(source: Source): Syntactic[][] {
  const lines: Syntactic[][] = [[]];
  let at = 0;
  for (const token of tokensOf(parseHcl(source))) {
    const breaks = source.text.slice(at, token.start).split('\n').length - 1;
    if (breaks > 0) lines.push(...(breaks > 1 ? [[], []] : [[]]));
    lines.at(-1)?.push(token);
    at = token.end;
  }
  return lines;
}

function tokensOf(node: Syntactic): Syntactic[] {
  return isString(node) || node.children.length === 0 ? [node] : node.children.flatMap(tokensOf);
}
