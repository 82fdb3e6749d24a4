import { meaning } from '../scalars.ts';
import { statementFormat } from '../statements/format.ts';
import type { Scalar } from '../tree.ts';
import { aligned } from './align.ts';
import { quote, sharedIndent, splitTemplate } from './expression.ts';
import { readHcl } from './read.ts';

export const HCL = statementFormat(/\.(?:tf|tfvars|tofu|tfbackend|hcl)$/i, {
  read: readHcl,
  nests: true,
  commentMark: '#|//',
  key: spellKey,
  header: ([type, ...labels]) => [type, ...labels.map(quote), '{'].join(' '),
  scalar: spellScalar,
  keepsQuotes: false,
  tidy: aligned,
});

function spellKey(name: string): string {
  if (/^[\p{L}_][\p{L}\p{N}_-]*$/u.test(name) && name !== 'for') return name;
  const code = codeOf(name);
  return code === undefined ? quote(name) : `(${code})`;
}

/** The expression of a string that is nothing but one. */
function codeOf(text: string): string | undefined {
  const [before, code, after, more] = splitTemplate(text);
  const isAlone = before === '' && after === '' && more === undefined;
  return isAlone ? /^\$\{(?!~)(.*)(?<!~)\}$/.exec(code ?? '')?.[1] : undefined;
}

function spellScalar(value: Scalar, model: Scalar | undefined): string {
  if (value.type !== 'string') return meaning(value);
  const { text, style } = value;
  const heredoc = model?.style === 'literal' ? asHeredoc(text, model) : undefined;
  return heredoc ?? (style === 'plain' ? codeOf(text) : undefined) ?? quote(text);
}

/** A text in the frame and indentation of another heredoc. */
function asHeredoc(text: string, model: Scalar): string | undefined {
  const [opening = '', ...written] = model.source.text.slice(model.start, model.end).split('\n');
  const closing = written.pop() ?? '';
  const lines = text.split('\n');
  const isIndented = opening.startsWith('<<-');
  const fits =
    lines.pop() === '' &&
    !lines.some((line) => line.trim() === closing.trim()) &&
    !(isIndented && sharedIndent(lines) > 0);
  const margin = isIndented ? (written.find((line) => line.trim() !== '') ?? '').slice(0, sharedIndent(written)) : '';
  return fits
    ? [opening, ...lines.map((line) => (line.trim() === '' ? line : margin + line)), closing].join('\n')
    : undefined;
}
