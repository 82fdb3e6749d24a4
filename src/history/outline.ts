import type { Route } from '../delta/match/locate.ts';
import { lineStart, nextLine } from '../formats/source.ts';
import { isBlockCollection, isEntry, original, writtenSlots, type Slot } from '../formats/tree.ts';

/** A smaller file is parsed in about the time that it takes to look at its lines. */
const SMALLEST_FILE = 16_384;

/** How to find the lines that decide one subject, in any version of a file. */
interface OutlineRecipe {
  /** What the line of each enclosing key or item begins with, outermost first. */
  headers: string[];
  /** For a subject that is absent, only lines indented this far or less can bring it. */
  deepest?: number;
}

/** From the start of a header's line to the end of what is indented beneath it. */
interface OutlineBlock {
  start: number;
  end: number;
}

/**
 * The lines of a large YAML file that decide some subjects. Most commits to such a file change other
 * parts of it, and a version in which these lines are the same need not be parsed.
 */
export class Outline {
  private constructor(
    private readonly recipes: OutlineRecipe[],
    private readonly lines: string,
  ) {}

  /** Undefined where the subjects cannot be told from the layout alone. */
  static of(documents: Slot[] | undefined, routes: (Route | undefined)[]): Outline | undefined {
    const [document, second] = documents ?? [];
    if (!document || second || document.source.text.length < SMALLEST_FILE) return undefined;
    const recipes = new Map<string, OutlineRecipe>();
    for (const route of routes) {
      const recipe = route && recipeFor(route);
      if (!recipe) return undefined;
      recipes.set(JSON.stringify(recipe), recipe);
    }
    const lines = linesFor([...recipes.values()], document.source.text);
    return lines === undefined ? undefined : new Outline([...recipes.values()], lines);
  }

  isSameIn(bytes: Buffer): boolean {
    return linesFor(this.recipes, bytes.toString()) === this.lines;
  }
}

/** Goes down through block mappings. It stops at a list item, which any of its lines may identify. */
function recipeFor({ slots, complete }: Route): OutlineRecipe | undefined {
  const [document, ...inner] = slots.map(original);
  if (!document || !isBlockCollection(document.value)) return undefined;
  const { text } = document.source;
  const headers: string[] = [];
  let parent = document;
  for (const slot of inner) {
    // What a merge or a fixed value brings has no line here, so the whole parent counts.
    if (!isWrittenInBlock(parent) || !writtenSlots(parent.value).includes(slot)) return { headers };
    headers.push(text.slice(lineStart(text, slot.start), isEntry(slot) ? slot.inner : nextLine(text, slot.start)));
    if (!isEntry(slot)) return { headers };
    parent = slot;
  }
  const children = writtenSlots(parent.value);
  const [first] = children;
  if (complete || !first || !isWrittenInBlock(parent)) return { headers };
  const column = first.start - lineStart(text, first.start);
  if (parent.value.kind === 'map') {
    return { headers, deepest: children.some((child) => isEntry(child) && child.merge) ? undefined : column };
  }
  const isNamedOnTop = ({ value }: Slot) => value.kind === 'map' && !value.flow && value.entries.has('name');
  return { headers, deepest: children.every(isNamedOnTop) && text[first.start + 2] !== ' ' ? column + 2 : undefined };
}

function isWrittenInBlock({ value, alias }: Slot): boolean {
  return alias === undefined && isBlockCollection(value);
}

/** The lines that the recipes find, with those of every anchor that they refer to. Undefined if one finds no single place. */
function linesFor(recipes: OutlineRecipe[], file: string): string | undefined {
  const text = `\n${file}`;
  if (text.lastIndexOf('\n---') > text.search(/\n[^\s#-]/)) return undefined;
  const found = new Map<string, OutlineBlock | undefined>();
  const parts: string[] = [];
  for (const { headers, deepest } of recipes) {
    let block: OutlineBlock | undefined = { start: 0, end: text.length };
    for (const [at, header] of headers.entries()) {
      const key = headers.slice(0, at + 1).join('\n');
      block = block && (found.get(key) ?? onlyBlock(text, header, block));
      found.set(key, block);
    }
    if (!block) return undefined;
    const lines = text.slice(block.start, block.end);
    parts.push(deepest === undefined ? lines : shallowLines(lines, deepest));
  }
  return withAnchors(parts, text).join('\0');
}

function onlyBlock(text: string, header: string, within: OutlineBlock): OutlineBlock | undefined {
  const [start, second] = occurrences(text.slice(0, within.end + 1), `\n${header}`, within.start);
  return start === undefined || second !== undefined ? undefined : blockAt(text, start + 1);
}

function blockAt(text: string, start: number): OutlineBlock {
  const [margin = '', dash] = /^ *(-(?=\s))?/.exec(text.slice(start, nextLine(text, start))) ?? [];
  const column = margin.length - Number(dash !== undefined);
  // A list may stand at the column of its key.
  const sibling = new RegExp(
    String.raw`\n {0,${column}}(?![\s#]${dash ? '' : String.raw`|(?<=\n {${column}})-\s`})`,
    'g',
  );
  sibling.lastIndex = start;
  return { start, end: sibling.exec(text)?.index ?? text.length };
}

function shallowLines(lines: string, deepest: number): string {
  return lines.match(new RegExp(String.raw`^ {0,${deepest}}[^\s#].*`, 'gm'))?.join('\n') ?? '';
}

function withAnchors(parts: string[], text: string): string[] {
  const all = [...parts];
  const names = new Set<string>();
  // The list grows as it is read, since an anchor's lines may refer to further anchors.
  for (const part of all) {
    for (const [name] of part.matchAll(/(?<=[\s[{,]\*)[^\s,[\]{}]+/g)) {
      if (names.has(name)) continue;
      names.add(name);
      for (const at of occurrences(text, `&${name}`, 0)) {
        const { start, end } = blockAt(text, lineStart(text, at));
        all.push(text.slice(start, end));
      }
    }
  }
  return all;
}

function occurrences(text: string, part: string, from: number): number[] {
  const found: number[] = [];
  for (let at = text.indexOf(part, from); at >= 0; at = text.indexOf(part, at + 1)) found.push(at);
  return found;
}
