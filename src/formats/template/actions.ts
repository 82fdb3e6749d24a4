import type { Source } from '../source.ts';

/** One `{{ … }}`, or all from an `if`, `range` or the like to its `end`. */
export interface Chunk {
  start: number;
  end: number;
  /** Its first action, without braces. */
  head: string;
}

/** A comment, or code in which a string may hold braces. */
const ACTION = /\{\{-?(\s*\/\*[^]*?\*\/\s*|(?:"(?:[^"\\\n]|\\.)*"|`[^`]*`|'(?:[^'\\\n]|\\.)'|[^"`])*?)-?\}\}/y;

export function chunksIn(source: Source): Chunk[] {
  const { text } = source;
  const chunks: Chunk[] = [];
  let depth = 0;
  for (let start = text.indexOf('{{'); start >= 0; start = text.indexOf('{{', ACTION.lastIndex)) {
    ACTION.lastIndex = start;
    const head = ACTION.exec(text)?.[1]?.trim().replace(/\s+/g, ' ');
    if (head === undefined) throw source.error(start, 'this action is never closed. Close it.');
    if (depth === 0) chunks.push({ start, end: start, head });
    chunks.at(-1)!.end = ACTION.lastIndex;
    if (depth === 0 && /^(?:end|else)\b/.test(head)) throw source.error(start, 'nothing opens this action. Remove it.');
    if (/^(?:if|range|with|define|block)\b/.test(head)) depth++;
    else if (/^end\b/.test(head)) depth--;
  }
  if (depth > 0) throw source.error(chunks.at(-1)!.start, 'this action has no `end`. Add one.');
  return chunks;
}

// YAML's reader and editor can work on a template once its actions mean nothing to them. So each ASCII character of
// an action is moved into Unicode's private use area, where it is a letter like any other. Lengths stay the same.

const PRIVATE = 0xe000;
/** These stand around the value of a region's stand-in. */
export const REGION_START = '\ue100';
export const REGION_END = '\ue101';
export const HAS_PRIVATE = /[\ue000-\ue101]/;

export function conceal(text: string): string {
  return text.replace(/[\0-\x7f]/g, (character) => String.fromCharCode(PRIVATE + character.charCodeAt(0)));
}

export function reveal(text: string): string {
  return text.replace(/[\ue000-\ue07f]/g, (character) => String.fromCharCode(character.charCodeAt(0) - PRIVATE));
}

export function concealChunks(text: string, chunks: Chunk[]): string {
  const parts = chunks.map(
    ({ start, end }, at) => text.slice(chunks[at - 1]?.end ?? 0, start) + conceal(text.slice(start, end)),
  );
  return parts.join('') + text.slice(chunks.at(-1)?.end ?? 0);
}
