import type { Cursor } from '../../paths/cursor.ts';
import type { Segment } from '../../paths/path.ts';
import { escapeRegex } from '../../paths/pattern.ts';
import type { MaskRule } from '../../paths/rules.ts';
import type { IsHidden } from './assignments.ts';
import { findByColumn } from './columns.ts';
import { findEmbedded } from './embedded.ts';
import { findByLayout } from './layout.ts';
import { isSecretName } from './names.ts';
import type { Span } from './span.ts';

/** The secrets in a text that has no keys. There a `maskPath` hides every value whose name is the path's last key. */
export function findInText(text: string, rules: Cursor<MaskRule>): Span[] {
  const masked = rules.remainders(({ reveal }) => !reveal).flatMap((path) => path.flatMap(keysOf).slice(-1));
  const isHidden: IsHidden = (name, value) => isSecretName(name, value) || masked.includes(name);
  const spans = findEmbedded(text, isHidden);
  if (!text.includes('\n')) return spans;
  return spans.concat(
    findByLayout(text, isHidden),
    findByColumn(text, isHidden),
    ...masked.map((name) => afterName(text, name)),
  );
}

function keysOf(segment: Segment): string[] {
  if (segment.kind === 'dotted') return segment.keys;
  return segment.kind === 'key' ? [segment.key] : [];
}

const COMMENT = /(?:(?<![^\s"\]}])(?:#|\/\/)|^!).*(?:\r?\n[ \t]*(?:#|\/\/).*){0,500}|(?<!\S)\/\*[^]{0,20000}?\*\//gm;

/** Without their `#` or `//`, commented-out settings read as the text they were. */
export function findInComments(text: string, find: (text: string) => Span[]): Span[] {
  if (!/[#!]|\/[/*]/.test(text)) return [];
  return [...text.matchAll(COMMENT)].flatMap((comment) => {
    const uncommented = `${comment[0].replace(/^[ \t]*(?:[#!]|\/[/*])/gm, (mark) => mark.replace(/\S/g, ' '))}\n`;
    return find(uncommented).map(([start, end]): Span => [comment.index + start, comment.index + end]);
  });
}

/** In a format that is not known, the rest of each line that has the name. */
function afterName(text: string, name: string): Span[] {
  const lines = text.matchAll(
    new RegExp(String.raw`(?<![\w-])${escapeRegex(name)}(?![\w-])["'\s:=>]{0,9}?([^\s:=>"'].*)`, 'dg'),
  );
  return [...lines].flatMap(({ indices }) => (indices?.[1] ? [indices[1]] : []));
}
