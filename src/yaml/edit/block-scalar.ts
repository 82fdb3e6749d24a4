import { nextLine } from '../source.ts';
import { isBlockScalar, type Scalar } from '../tree.ts';
import { UNPRINTABLE } from './spell.ts';

export interface Block {
  /** Such as `|-`. */
  header: string;
  /** Without indentation. */
  lines: string[];
}

/** A string as a block scalar, in the style of the one it replaces. Undefined where it should not or cannot be one. */
export function asBlock(scalar: Scalar, replaced?: Scalar): Block | undefined {
  const { text } = scalar;
  const ownStyle = replaced?.type === 'string' && (replaced.style === 'double' || !text.includes('\n'));
  const model = replaced && isBlockScalar(replaced) ? replaced : ownStyle ? undefined : scalar;
  if (!model || !isBlockScalar(model) || scalar.type !== 'string' || scalar.quote) return undefined;
  if (/^\n*(?:[ \t]|$)/.test(text) || UNPRINTABLE.test(text)) return undefined;

  const body = text.replace(/\n$/, '');
  const chomping = body === text ? '-' : body.endsWith('\n') ? '+' : '';
  const literal = { header: `|${chomping}`, lines: body.split('\n') };
  if (model.style === 'literal' || chomping === '+') return literal;
  const wrapped = [scalar, model].map((like) => wrapLike(like.base ?? like, text)).find(Boolean);
  if (wrapped) return { header: `>${chomping}`, lines: wrapped };
  // Folding drops one break from each run, except beside indented lines.
  return /^\n|\n[ \t]/.test(body)
    ? literal
    : { header: `>${chomping}`, lines: body.replace(/\n+/g, '$&\n').split('\n') };
}

/** Lays `text` out on the lines of a folded scalar that has the same white space between its words. */
function wrapLike(model: Scalar, text: string): string[] | undefined {
  const spacing = (value: string) => value.replace(/\S+/g, 'x');
  if (model.style !== 'folded' || spacing(model.text) !== spacing(text)) return undefined;
  const words = text.match(/\S+/g)!;
  let next = 0;
  const raw = model.source.text.slice(nextLine(model.source.text, model.start), model.end);
  return raw.split(/\r?\n/).map((line) => line.slice(model.indent).replace(/\S+/g, () => words[next++]!));
}
