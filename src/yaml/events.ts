import { parseEvents, YAMLException, type Event } from 'js-yaml';
import { lineStart, type FileError, type Source } from './source.ts';

const MAX_DEPTH = 200;
const MAX_PADDED_LINES = 2000;
const PADDING = ' '.repeat(256);
const OFFSETS = ['start', 'valueStart', 'valueEnd', 'anchorStart', 'anchorEnd', 'tagStart', 'tagEnd'];

/**
 * Helm accepts a bracket or a quoted string that continues at any indentation, and such files are
 * common; js-yaml follows the specification and refuses them. Those lines are padded for the parser.
 */
export function readEvents(source: Source): Event[] {
  const padded: number[] = [];
  let text = source.text;
  let firstFault: YAMLException | undefined;
  for (;;) {
    try {
      const events = parseEvents(text, { maxDepth: MAX_DEPTH });
      return padded.length > 0 ? removePadding(events, padded) : events;
    } catch (fault) {
      if (!(fault instanceof YAMLException)) throw fault;
      firstFault ??= fault;
      const line = lineStart(text, fault.mark?.position ?? 0);
      const curable =
        fault.reason === 'deficient indentation' &&
        line > (padded.at(-1) ?? 0) &&
        padded.length < MAX_PADDED_LINES &&
        !/^(?:---|\.\.\.|$)/.test(text.slice(line, line + 3));
      if (!curable) throw explain(source, firstFault);
      padded.push(line);
      text = text.slice(0, line) + PADDING + text.slice(line);
    }
  }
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
  if (reason === 'deficient indentation' || reason.startsWith('unexpected end')) {
    return source.error(offset, 'a bracket or quote that opens before this point is never closed. Close it.');
  }
  if (reason.includes('maxDepth'))
    return source.error(offset, `nested more than ${MAX_DEPTH} levels deep. Flatten it.`);
  if (reason.startsWith('tab characters')) return source.error(offset, `${reason}. Indent with spaces.`);
  if (reason.includes('non-printable')) return source.error(offset, `${reason}. Remove the control character.`);
  return source.error(
    offset,
    `${reason}. Check the indentation here, and quote values that hold ": " or begin with a symbol.`,
  );
}
