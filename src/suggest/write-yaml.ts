import type { Settings } from '../config/schema.ts';
import { collect } from '../report/groups.ts';
import { plural } from '../report/text.ts';
import { isPlain } from '../yaml/edit/spell.ts';
import type { Candidate } from './evidence.ts';

export interface Suggestion extends Candidate {
  /** How many differences go away with it. */
  explains: number;
}

/** Suggested rules as config lines, each with its evidence in a comment. */
export function ruleLines(suggestions: Suggestion[]): string[] {
  const rules = suggestions.map((suggestion) => ({ ...place(suggestion.settings), suggestion }));
  const draw = (group: typeof rules, depth: number): string[] => {
    if (depth < group[0]!.keys.length) {
      return collect(group, ({ keys }) => keys[depth]!).flatMap((same) => [
        `${flow(same[0].keys[depth])}:`,
        ...indent(draw(same, depth + 1)),
      ]);
    }
    return collect(group, ({ suggestion }) =>
      group[0]!.keys[0] === 'skipPath' ? suggestion.reason : `${group[0]!.keys.join()}`,
    ).flatMap((same) => {
      const shared = same.every(({ suggestion }) => suggestion.reason === same[0].suggestion.reason);
      const note = ({ explains, reason }: Suggestion) =>
        [explains > 0 && `explains ${plural(explains, 'difference')}`, !shared && reason].filter(Boolean).join('; ');
      const lines = same.map(
        ({ rule, suggestion }) => `- ${flow(rule)}${note(suggestion) && ` # ${note(suggestion)}`}`,
      );
      return shared
        ? [`# ${same[0].suggestion.reason.replace(/^./, (first) => first.toUpperCase())}.`, ...lines]
        : lines;
    });
  };
  return rules.length > 0 ? draw(rules, 0) : [];
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => (line === '' ? line : `  ${line}`));
}

export function flow(value: unknown): string {
  if (typeof value === 'string') {
    return isPlain(value, 'flow')
      ? value
      : /^[ -~]*$/.test(value)
        ? `'${value.replaceAll("'", "''")}'`
        : JSON.stringify(value);
  }
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  return `{ ${Object.entries(value)
    .map(([key, inner]) => `${key}: ${flow(inner)}`)
    .join(', ')} }`;
}

/** A suggestion holds one rule; this finds it and the keys above it. */
function place(settings: Settings): { keys: string[]; rule: unknown } {
  const keys: string[] = [];
  let value: unknown = settings;
  while (!Array.isArray(value)) {
    const [key, inner] = Object.entries(value as object)[0] as [string, unknown];
    keys.push(key);
    value = inner;
  }
  return { keys, rule: value[0] as unknown };
}
