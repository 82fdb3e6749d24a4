import { indentOf, isBlank } from '../formats/yaml/comments.ts';
import type { Segment } from './path.ts';
import { escapeRegex } from './pattern.ts';

// A text whose keys cannot be read may still hold what a rule's path names. These functions look for the names.

/** Whether a text has every key and filter value of a path. A path with none, such as `*`, may name anything. */
export function mentions(text: string, path: Segment[]): boolean {
  return namesIn(path).every((name) => asWord(name).test(text));
}

/** Whether two texts differ in the lines that a path may name: those with its last name, and what is indented under them. */
export function differWhereMentioned(texts: [string, string], path: Segment[]): boolean {
  if (!texts.some((text) => mentions(text, path))) return false;
  const name = namesIn(path).at(-1);
  const [a, b] = name === undefined ? texts : texts.map((text) => blocksWith(asWord(name), text));
  return a !== b;
}

function namesIn(path: Segment[]): string[] {
  return path.flatMap((segment) => {
    if (segment.kind === 'dotted') return segment.keys;
    if (segment.kind === 'filter') return segment.filters.map(({ value }) => value);
    return segment.kind === 'key' ? [segment.key] : [];
  });
}

function asWord(name: string): RegExp {
  return new RegExp(`${/^\w/.test(name) ? '\\b' : ''}${escapeRegex(name)}${/\w$/.test(name) ? '\\b' : ''}`);
}

function blocksWith(word: RegExp, text: string): string {
  const lines = text.split('\n').filter((line) => !isBlank(line));
  const found: string[] = [];
  let depth: number | undefined;
  for (const [at, line] of lines.entries()) {
    if (depth !== undefined && indentOf(line) <= depth && !/^\s*(?:- |\{\{)/.test(line)) depth = undefined;
    if (depth === undefined && word.test(line)) {
      // What is not indented under a `[section]`, a bracket or a heredoc has no end that could be told.
      const isOpenEnded = /^\s*\[.*\]\s*$|(?:[[{(\\]|<<-?\w+|"""|''')\s*$/.test(line);
      depth = isOpenEnded && indentOf(lines[at + 1] ?? '') <= indentOf(line) ? -1 : indentOf(line);
    }
    if (depth !== undefined) found.push(line);
  }
  return found.join('\n');
}
