import { FileError, unlessThrown } from '../../errors/errors.ts';
import { Source } from '../source.ts';
import { readYaml } from '../yaml/read.ts';

const ACTION = /\{\{(?:(?!\{\{)[^])*?\}\}/g;
const OPENS_WITH_ACTION = /^\s*(?:- +)*(?:[^\s"'#]+: +)?\{\{/;

/**
 * Whether `{{ }}` is why a file is not YAML. A file that merely holds braces in its strings and is
 * broken elsewhere must stay an error, or it would be copied to the destination as text.
 */
export function isTemplate(source: Source, error: FileError, json: boolean): boolean {
  if (!source.text.includes('{{')) return false;
  const filled = source.text.replace(ACTION, '\0');
  const withoutActions = filled.replace(/^[ \t\0]+\r?$/gm, '').replace(/\0+/g, json ? '1' : 'x');
  if (parses(withoutActions, json)) return true;
  // The branches of an `if` need not be valid YAML when read together, so an error at an action also marks a template.
  const upToError = source.text.split('\n', error.position.line);
  const lastTwo = upToError.filter((line) => line.trim() !== '').slice(-2);
  return lastTwo.some((line) => OPENS_WITH_ACTION.test(line)) && !parses(endingAt(upToError), json);
}

/** The text up to the last line that opens with an action. It parses if that line is inside a block scalar. */
function endingAt(lines: string[]): string {
  return lines.slice(0, lines.findLastIndex((line) => OPENS_WITH_ACTION.test(line)) + 1).join('\n');
}

function parses(text: string, json: boolean): boolean {
  return (
    unlessThrown(FileError, () => {
      readYaml(new Source('', text), json);
      return true;
    }) ?? false
  );
}
