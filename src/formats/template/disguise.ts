import { firstWhere } from '../../lists/sequence.ts';
import type { Source } from '../source.ts';
import { indentOf, isBlank, isComment } from '../yaml/comments.ts';
import { chunksIn, conceal, concealChunks, REGION_END, REGION_START, reveal, type Chunk } from './actions.ts';

/**
 * A template as plain YAML. An action within a line is concealed where it stands. A *region*, which is a chunk that has
 * its lines to itself, becomes an entry or item whose value is all of those lines.
 */
export interface Disguise {
  text: string;
  /** The place in the template of an offset in the disguise. */
  offsetOf(offset: number): number;
}

/** A line once actions are concealed, so that a region is one line. */
interface Line {
  text: string;
  start: number;
  /** The first chunk of a line that has nothing else. */
  region: Chunk | undefined;
}

const CONCEALED = /[\ue000-\ue07f]/;
const BLOCK_HEADER = /(?<=(?::|^\s*-) +)[|>][-+\d]*\s*(?:#.*)?$/;
const IS_ITEM = /^\s*-(?: |$)/;
const STAND_IN = new RegExp(`^.*"${REGION_START}(.*)${REGION_END}"$`, 'gm');

export function disguise(source: Source): Disguise {
  const lines = linesOf(source);
  const written: string[] = [];
  /** Where each line begins in the disguise, and how much was put before its own text. */
  const places: { at: number; added: number; line: Line }[] = [];
  let at = 0;
  for (const [index, line] of lines.entries()) {
    const before = line.region ? `${headOf(line, line.region, lines, index, source)}"${REGION_START}` : '';
    const text = line.region ? `${before}${conceal(line.text)}${REGION_END}"` : line.text;
    places.push({ at, added: before.length, line });
    written.push(text);
    at += text.length + 1;
  }
  return {
    text: written.join('\n'),
    offsetOf(offset) {
      const { at: start, added, line } = places[Math.max(firstWhere(places, (place) => place.at > offset) - 1, 0)]!;
      return line.start + Math.min(Math.max(offset - start - added, 0), line.text.length);
    },
  };
}

export function undisguise(text: string): string {
  return reveal(text.replace(STAND_IN, '$1'));
}

function linesOf(source: Source): Line[] {
  const chunks = chunksIn(source);
  const byStart = new Map(chunks.map((chunk) => [chunk.start, chunk]));
  const lines: Line[] = [];
  let start = 0;
  for (const text of withRawBlocks(concealChunks(source.text, chunks).split('\n'))) {
    refuseActiveComment(text, start, source);
    lines.push({ text, start, region: isAllActions(text) ? byStart.get(start + text.search(/\S/)) : undefined });
    start += text.length + 1;
  }
  return lines;
}

function isAllActions(line: string): boolean {
  return CONCEALED.test(line) && /^(?:[^!-~]|(?<= )#.*)*$/.test(line) && !isComment(line);
}

/** An action runs even in a comment. One that reaches beyond the comment would hide what it holds from a comparison. */
function refuseActiveComment(line: string, start: number, source: Source): void {
  const comment = reveal(/(?<!\S)#.*/.exec(line)?.[0] ?? '');
  if (comment.split('\n').every((part) => isBlank(part) || isComment(part)) && !/\{\{[^}]*:=/.test(comment)) return;
  throw source.error(start, 'an action in this comment has an effect outside it. Move it out of the comment.');
}

/** A block scalar that has a region need not be indented as YAML wants. It is concealed whole, from its `|` on. */
function withRawBlocks(lines: string[]): string[] {
  const result: string[] = [];
  for (let at = 0; at < lines.length;) {
    const line = lines[at++]!;
    const header = isComment(line) ? -1 : line.search(BLOCK_HEADER);
    const body = header < 0 ? [] : blockBody(lines, at, line);
    at += body.length;
    const isRaw = body.some(
      (inner) => isAllActions(inner) || /\ue00a/.test(inner) || (isComment(inner) && CONCEALED.test(inner)),
    );
    if (isRaw) result.push(line.slice(0, header) + conceal([line.slice(header), ...body].join('\n')));
    else for (const kept of [line, ...body]) result.push(kept);
  }
  return result;
}

function blockBody(lines: string[], from: number, header: string): string[] {
  // In `- run: |`, the text is indented further than `run`. In `- |`, further than the dash.
  const keyColumn = /^\s*(?:- +)*/.exec(header)![0].length;
  const outer = /^[|>]/.test(header.slice(keyColumn)) ? header.lastIndexOf('-', keyColumn) : keyColumn;
  const isInside = (line: string) =>
    isBlank(line) || (isAllActions(line) ? (columnOf(line) ?? 0) : indentOf(line)) > outer;
  let end = from;
  while (end < lines.length && isInside(lines[end]!)) end++;
  while (end > from && isBlank(lines[end - 1]!)) end--;
  return lines.slice(from, end);
}

/** The lines of a region that are YAML. */
function contentOf(line: string): string[] {
  const withoutActions = reveal(line).replace(/\{\{[^]*?\}\}/g, '\0');
  return withoutActions
    .split('\n')
    .filter((inner) => !/^[\s\0]*(?:#|$)/.test(inner))
    .map((inner) => inner.replaceAll('\0', ''));
}

/** The column at which a region's output stands. Undefined if it has no output, or none that can be told. */
function columnOf(line: string): number | undefined {
  const [first] = contentOf(line);
  if (first !== undefined) return indentOf(first);
  const text = reveal(line);
  const [, newLine, width] = /\b(n?)indent (\d+)/.exec(text) ?? [];
  if (width !== undefined) return Number(width) + (newLine || /^\s*\{\{-/.test(text) ? 0 : indentOf(text));
  return /^\s*\{\{-?\s*(?:\/\*|\$\w+ *:?=|define\b)/.test(text) ? undefined : indentOf(text);
}

/** The dash or key that makes a region an item or entry among its neighbours. */
function headOf(line: Line, { head }: Chunk, lines: Line[], index: number, source: Source): string {
  const content = contentOf(line.text);
  const isYaml = ({ text, region }: Line) => !region && !isBlank(text) && !isComment(text);
  const next = firstFrom(lines, index, 1, isYaml)?.text ?? '';
  const column = columnOf(line.text) ?? indentOf(next);
  if (content.some((inner) => indentOf(inner) < column || /^(?:---|\.\.\.)/.test(inner))) {
    throw source.error(line.start, 'this region spans several levels of YAML, so it has no one place among the keys.');
  }
  const isLevelWith = (other: Line) => isYaml(other) && indentOf(other.text) <= column;
  const siblings = [-1, 1].map((step) => firstFrom(lines, index, step, isLevelWith)?.text ?? '');
  const isAmongItems = siblings.some((text) => indentOf(text) === column && IS_ITEM.test(text));
  // A list may stand as far left as its key, so an item's neighbour can also be the next key.
  const isItem = content[0] === undefined ? isAmongItems : IS_ITEM.test(content[0]);
  // Regions often share a condition. Their first keys tell them apart.
  const name = [`{{ ${head} }}`, ...keysOfRegion(line.text).slice(0, 1)].join(' ');
  return ' '.repeat(column) + (isItem ? '- ' : `${conceal(name)}: `);
}

function firstFrom(lines: Line[], index: number, step: number, test: (line: Line) => boolean): Line | undefined {
  let at = index + step;
  while (lines[at] && !test(lines[at]!)) at += step;
  return lines[at];
}

/** The keys that a region may give to the mapping that holds it. */
export function keysOfRegion(text: string): string[] {
  const content = contentOf(text);
  const column = indentOf(content[0] ?? '');
  return content.flatMap((line) => (indentOf(line) === column ? (/^\s*([\w./-]+):/.exec(line)?.slice(1) ?? []) : []));
}
