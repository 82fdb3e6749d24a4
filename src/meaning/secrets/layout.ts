import type { IsHidden } from './assignments.ts';
import { unquote } from './embedded.ts';
import { isPlaceholder } from './names.ts';
import type { Span } from './span.ts';

/** A line of text, read as if it were YAML. */
interface LayoutLine {
  /** The indentation, with a list item's dash. */
  margin: string;
  key: string | undefined;
  value: string;
  valueSpan: Span;
}

const LINE = /^([ \t]*(?:- +)?)(?:["']?([\w./-]+)["']?:(?:[ \t]+|(?=\r?$)))?(.*)$/gm;

/**
 * Finds secrets by indentation, in a template or other text that looks like YAML but may not parse:
 * a Secret's data, whatever is under a secret key, and the `value` of a secret `env` variable.
 */
export function findByLayout(text: string, isHidden: IsHidden): Span[] {
  const spans: Span[] = [];
  const hasSecret = /^[ \t]*"?kind"?:[ \t]*["']?Secret\b/m.test(text);
  // The indentation of the key whose block is being hidden.
  let blockIndent: number | undefined;
  let variable = '';
  // A variable's `value` may stand above its `name`.
  let earlierValue: Span | undefined;
  for (const match of text.matchAll(LINE)) {
    const line = toLine(match);
    const { margin, key, value, valueSpan } = line;
    if (key === undefined && isPlaceholder(value)) continue;
    const inBlock = blockIndent !== undefined && margin.length > blockIndent;
    if (inBlock || hasSecretValue(line, variable, isHidden) || holdsSecretData(line, hasSecret)) {
      if (!inBlock) blockIndent = margin.length;
      if (!isPlaceholder(unquote(value))) spans.push(valueSpan);
    } else blockIndent = undefined;

    if (margin.includes('-')) earlierValue = undefined;
    if (key === 'value' && !isPlaceholder(unquote(value))) earlierValue = valueSpan;
    if (key === 'name') variable = value.replace(/["']/g, '');
    else if (margin.includes('-')) variable = '';
    if (key === 'name' && earlierValue && isHidden(variable)) spans.push(earlierValue);
  }
  return spans;
}

function toLine(match: RegExpExecArray): LayoutLine {
  const [whole, margin = '', key, value = ''] = match;
  const end = match.index + whole.length;
  return { margin, key, value, valueSpan: [end - value.length, end] };
}

/** @param variable the `name` of the item that the line is in */
function hasSecretValue({ key = '', value }: LayoutLine, variable: string, isHidden: IsHidden): boolean {
  return (key === 'value' ? [key, variable] : [key]).some((name) => isHidden(name, unquote(value) || undefined));
}

/** Some charts call the text of a file `stringData`, so outside a Secret only a mapping counts. */
function holdsSecretData({ key, value }: LayoutLine, isInSecret: boolean): boolean {
  return isInSecret ? key === 'data' || key === 'stringData' : key === 'stringData' && value === '';
}
