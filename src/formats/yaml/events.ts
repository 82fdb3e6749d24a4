import { parseEvents, YAMLException, type Event } from 'js-yaml';
import type { FileError } from '../../errors/errors.ts';
import { MAX_DEPTH, MAX_VALUES, tooDeep, tooMany } from '../limits.ts';
import { lineStart, nextLine, type Source } from '../source.ts';

const MAX_PADDED_LINES = 500;
const PADDING = ' '.repeat(256);
const OFFSETS = ['start', 'valueStart', 'valueEnd', 'anchorStart', 'anchorEnd', 'tagStart', 'tagEnd'];

/**
 * Helm accepts a bracket or a quoted string that continues at any indentation, and such files are
 * common; js-yaml follows the specification and refuses them. Those lines are padded for the parser.
 */
export function readEvents(source: Source): Event[] {
  const padded: number[] = [];
  let text = source.text;
  if (text.includes('\r') && !text.includes('\n')) {
    throw source.error(text.indexOf('\r'), 'lines end with CR alone. Save the file with LF or CRLF.');
  }
  if (text.length > 4 * MAX_VALUES && separatorsIn(text) > 4 * MAX_VALUES) throw tooMany(source);
  let firstError: YAMLException | undefined;
  for (;;) {
    try {
      const events = parseEvents(text, { maxDepth: MAX_DEPTH });
      if (events.length > MAX_VALUES) throw tooMany(source);
      return padded.length > 0 ? removePadding(events, padded) : events;
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      firstError ??= error;
      const line = lineStart(text, error.mark?.position ?? 0);
      const canPad =
        error.reason === 'deficient indentation' &&
        line > (padded.at(-1) ?? 0) &&
        !/^(?:---|\.\.\.|$)/.test(text.slice(line, line + 3));
      if (!canPad) throw explain(source, firstError);
      if (padded.length === MAX_PADDED_LINES) {
        const reason = `over ${MAX_PADDED_LINES} lines continue a bracket or quote to the left of its key. Indent them further.`;
        throw source.error(firstError.mark?.position ?? 0, reason, 'limit');
      }
      padded.push(line);
      text = text.slice(0, line) + PADDING + text.slice(line);
    }
  }
}

/** A cheap bound on the number of values, before the parser spends memory on them. */
function separatorsIn(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) if ('\n,[{'.includes(text.charAt(at))) count++;
  return count;
}

function removePadding(events: Event[], padded: number[]): Event[] {
  for (const event of events as unknown as Record<string, number | undefined>[]) {
    for (const field of OFFSETS) {
      const offset = event[field] ?? -1;
      if (offset >= 0) event[field] = offset - (padded.findLastIndex((line) => line < offset) + 1) * PADDING.length;
    }
  }
  return events;
}

function explain(source: Source, { reason, mark }: YAMLException): FileError {
  const offset = Math.min(mark?.position ?? 0, source.text.length);
  if (/^(?:<{7}|={7}|>{7})(?: |\r?$)/m.test(source.text)) {
    return source.error(source.text.search(/^(?:<{7}|={7}|>{7})/m), 'a merge conflict marker. Resolve the conflict.');
  }
  const hardSpace = source.text.slice(0, nextLine(source.text, offset)).search(/(?<=^ *|:|^ *-)\u00a0/m);
  if (hardSpace >= 0) return source.error(hardSpace, 'a no-break space where YAML needs an ordinary one. Replace it.');
  if (source.text.startsWith('```', offset)) return source.error(offset, 'a Markdown code fence. Remove it.');
  if (reason === 'deficient indentation' || reason.startsWith('unexpected end')) {
    return source.error(offset, 'a bracket or quote that opens before this point is never closed. Close it.');
  }
  if (reason.includes('maxDepth')) return tooDeep(source, offset);
  if (reason.startsWith('tab characters')) return source.error(offset, `${reason}. Indent with spaces.`);
  if (reason.includes('non-printable')) return source.error(offset, `${reason}. Remove the control character.`);
  return source.error(
    offset,
    `${reason}. Check the indentation here, and quote values that hold ": " or begin with a symbol.`,
  );
}
