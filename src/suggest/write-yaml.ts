import type { Settings } from '../config/schema.ts';
import { isPlain } from '../formats/yaml/edit/spell.ts';
import { collect } from '../lists/collect.ts';
import { plural } from '../report/text.ts';
import { mergedSettings, type Suggestion } from './evidence.ts';

/** A suggestion's one rule, and the keys that lead to its list, such as `skipPath` and `**`. */
interface KeyedRule {
  keys: string[];
  rule: unknown;
  suggestion: Suggestion;
}

type RuleGroup = [KeyedRule, ...KeyedRule[]];

/** Suggested rules as config lines, each with its evidence in a comment. */
export function ruleLines(suggestions: Suggestion[]): string[] {
  const rules = suggestions.map((suggestion) => ({ ...findRule(suggestion.settings), suggestion }));
  return nestedLines(rules, 0);
}

/** The same on one line for each kind of rule, and without the evidence. */
export function shortRuleLines(suggestions: Suggestion[]): string[] {
  return Object.entries(mergedSettings(suggestions)).map(([key, rules]) => `${key}: ${flow(rules)}`);
}

/** Writes each key at `depth` once, with all the rules that stand under it. */
function nestedLines(rules: KeyedRule[], depth: number): string[] {
  return collect(rules, ({ keys }) => keys.slice(0, depth + 1).join('\0')).flatMap((group) => {
    const key = group[0].keys[depth];
    return key === undefined ? listLines(group) : [`${flow(key)}:`, ...indent(nestedLines(group, depth + 1))];
  });
}

/** `skipPath` rules are grouped by their reason. Others keep their order, which matters for transforms. */
function listLines(list: RuleGroup): string[] {
  const groups = list[0].keys[0] === 'skipPath' ? collect(list, ({ suggestion }) => suggestion.reason) : [list];
  return groups.flatMap(commentedLines);
}

/** A reason that all the rules share is said once above them; otherwise each rule has its own beside it. */
function commentedLines(group: RuleGroup): string[] {
  const { reason } = group[0].suggestion;
  const isShared = group.every(({ suggestion }) => suggestion.reason === reason);
  const lines = group.map(({ rule, suggestion }) => {
    const notes = [];
    if (suggestion.explains > 0) notes.push(`explains ${plural(suggestion.explains, 'difference')}`);
    if (!isShared) notes.push(suggestion.reason);
    return notes.length > 0 ? `- ${flow(rule)} # ${notes.join('; ')}` : `- ${flow(rule)}`;
  });
  return isShared ? [`# ${reason.charAt(0).toUpperCase()}${reason.slice(1)}.`, ...lines] : lines;
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => (line === '' ? line : `  ${line}`));
}

/** A value as YAML on one line. */
export function flow(value: unknown): string {
  if (typeof value === 'string') return flowString(value);
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  return `{ ${Object.entries(value)
    .map(([key, inner]) => `${flowString(key)}: ${flow(inner)}`)
    .join(', ')} }`;
}

function flowString(text: string): string {
  if (isPlain(text, 'flow')) return text;
  const isPrintableAscii = /^[ -~]*$/.test(text);
  return isPrintableAscii ? `'${text.replaceAll("'", "''")}'` : JSON.stringify(text);
}

/** A suggestion holds one rule; this finds it and the keys above it. */
function findRule(settings: Settings): { keys: string[]; rule: unknown } {
  const keys: string[] = [];
  let value: unknown = settings;
  while (!Array.isArray(value)) {
    const [key, inner] = Object.entries(value as object)[0] as [string, unknown];
    keys.push(key);
    value = inner;
  }
  return { keys, rule: value[0] as unknown };
}
