import { nextLine } from '../../source.ts';
import { isBlockScalar, type Scalar } from '../../tree.ts';
import { UNPRINTABLE } from './spell.ts';

export interface BlockScalarText {
  /** Such as `|-`. */
  header: string;
  /** Without indentation. */
  lines: string[];
}

/** A string as a block scalar, in the style of the one it replaces. Undefined where it should not or cannot be one. */
export function asBlock(scalar: Scalar, replaced?: Scalar): BlockScalarText | undefined {
  const { text } = scalar;
  const model = styleModel(scalar, replaced);
  if (!isBlockScalar(model) || scalar.type !== 'string' || scalar.quoting) return undefined;
  if (/^\n*(?:[ \t]|$)/.test(text) || UNPRINTABLE.test(text)) return undefined;

  const body = text.replace(/\n$/, '');
  const chomping = chompingIndicator(text);
  const literal = { header: `|${chomping}`, lines: body.split('\n') };
  if (model.style === 'literal' || chomping === '+') return literal;
  const wrapped = [scalar, model].map((like) => wrapLike(like.base ?? like, text)).find(Boolean);
  if (wrapped) return { header: `>${chomping}`, lines: wrapped };
  // Folding drops one break from each run, except beside indented lines.
  return /^\n|\n[ \t]/.test(body)
    ? literal
    : { header: `>${chomping}`, lines: body.replace(/\n+/g, '$&\n').split('\n') };
}

/** The scalar whose style the new text takes: the replaced one, unless its style suits the text badly. */
function styleModel(scalar: Scalar, replaced: Scalar | undefined): Scalar {
  if (!replaced) return scalar;
  const fitsOldStyle = replaced.type === 'string' && (replaced.style === 'double' || !scalar.text.includes('\n'));
  return fitsOldStyle || isBlockScalar(replaced) ? replaced : scalar;
}

function chompingIndicator(text: string): '-' | '' | '+' {
  if (text.endsWith('\n\n')) return '+';
  return text.endsWith('\n') ? '' : '-';
}

/** Breaks `text` into lines where a folded scalar breaks its own. Both must have the same white space between their words. */
function wrapLike(model: Scalar, text: string): string[] | undefined {
  const spacing = (value: string) => value.replace(/\S+/g, 'x');
  if (model.style !== 'folded' || spacing(model.text) !== spacing(text)) return undefined;
  const words = text.trim().split(/\s+/);
  let next = 0;
  const raw = model.source.text.slice(nextLine(model.source.text, model.start), model.end);
  return raw.split(/\r?\n/).map((line) => line.slice(model.indent).replace(/\S+/g, () => words[next++]!));
}
