import { commonOrder } from '../lists/sequence.ts';
import { splitLines } from '../formats/source.ts';
import { inline, isContainer, Spelled, toLines, type Data } from '../mask/data.ts';
import { lookAlike, spelledOut } from './white-space.ts';

export interface ExcerptSize {
  lines: number;
  width: number;
}

/**
 * Several versions of one value, cut down to where they differ: the lines that they do not share, and
 * in a long line the stretch around the first difference. An absent version stays undefined.
 */
export function excerpts(versions: (Data | undefined)[], size: ExcerptSize): (string[] | undefined)[] {
  const present = versions.filter((data) => data !== undefined);
  const strings = present.filter((data) => typeof data === 'string');
  if (strings.length === present.length && lookAlike(strings)) {
    return excerpts(withWhiteSpace(versions as (string | undefined)[]), size);
  }
  const spread = present.some((data) => toLines(data).length > 1);
  const elided = spread && present.length > 1 ? elideLists(versions, size.width) : undefined;
  if (elided) return elided;
  const all = versions.map((data) => (data === undefined ? undefined : toLines(data, spread)));
  const texts = all.filter((lines) => lines !== undefined);
  let shown = all;
  if (spread && texts.length > 1) {
    shown = all.map((lines) => lines && differingLines(lines, texts));
    // They differ only in what lines do not show, such as the last line break.
    const noLineDiffers = shown.every((lines) => !lines?.length);
    if (noLineDiffers) {
      shown =
        new Set(present.map((data) => inline(data))).size > 1
          ? versions.map((data) => (data === undefined ? data : [inline(data)]))
          : all;
    }
  }
  const firsts = shown.flatMap((lines) => lines?.slice(0, 1) ?? []);
  const skip =
    firsts.some((line) => line.length > size.width) && firsts.length > 1
      ? Math.max(0, sharedStart(firsts) - (size.width >> 2))
      : 0;
  return shown.map((lines, at) => {
    if (!lines) return undefined;
    if (lines.length === 0) return [isContainer(versions[at]) ? '(without these)' : '(without these lines)'];
    const cut = lines
      .slice(0, lines.length > size.lines ? size.lines - 1 : size.lines)
      .map((line, row) => clip(line, row === 0 ? skip : 0, size.width));
    return cut.length < lines.length ? [...cut, `… ${lines.length - cut.length} more lines`] : cut;
  });
}

/** The lines in which some texts differ, spelled out so that their white space shows. */
function withWhiteSpace(versions: (string | undefined)[]): (Data | undefined)[] {
  const all = versions.map((text) => (text === undefined ? undefined : splitLines(text)));
  const present = all.filter((lines) => lines !== undefined);
  return all.map((lines) => {
    const differing = new Set(lines && differingIndexes(lines, present));
    return lines && new Spelled(spelledOut(lines.filter((_, at) => differing.has(at)).join('')));
  });
}

/** Lists of scalars on one line each, with `…` for the items that all of them share. */
function elideLists(versions: (Data | undefined)[], width: number): (string[] | undefined)[] | undefined {
  if (!versions.every((data) => data === undefined || (Array.isArray(data) && !data.some(isContainer)))) {
    return undefined;
  }
  const lists = versions.map((data) => (data as Data[] | undefined)?.map((item) => inline(item, true)));
  const present = lists.filter((items) => items !== undefined);
  const lines = lists.map((items) => {
    if (!items) return undefined;
    const own = new Set(differingIndexes(items, present));
    const elided = items
      .map((item, at) => (own.has(at) ? item : '…'))
      .filter((_, at) => at === 0 || own.has(at) || own.has(at - 1));
    return [`[${elided.join(', ')}]`];
  });
  const distinct = new Set(lines.flatMap((line) => line ?? []));
  return distinct.size > 1 && [...distinct].every((line) => line.length <= width) ? lines : undefined;
}

function differingIndexes(lines: string[], all: string[][]): number[] {
  const shared = all
    .filter((other) => other !== lines)
    .map((other) => new Set(commonOrder(lines, other).map(([at]) => at)));
  return [...lines.keys()].filter((at) => shared.some((indexes) => !indexes.has(at)));
}

function differingLines(lines: string[], all: string[][]): string[] {
  const differing = new Set(differingIndexes(lines, all));
  const own = lines.filter((_, at) => differing.has(at));
  const margin = own.reduce((least, line) => Math.min(least, line.search(/\S|$/)), Infinity);
  return own.map((line) => line.slice(margin));
}

/** How many characters the lines share at their start; 0 if they are all the same. */
export function sharedStart([first = '', ...rest]: string[]): number {
  let at = 0;
  while (at < first.length && rest.every((line) => line[at] === first[at])) at++;
  return rest.every((line) => line === first) ? 0 : at;
}

export function clip(line: string, skip: number, width: number): string {
  if (skip === 0 && line.length <= width) return line;
  const text = line.slice(skip, skip + width).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, '');
  return (skip > 0 ? '…' : '') + text + (skip + width < line.length ? '…' : '');
}
