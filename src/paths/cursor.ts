import { textAt, type Node } from '../formats/tree.ts';
import { remembered } from '../lists/remembered.ts';
import type { Filter, Segment } from './path.ts';

export interface PathRule {
  path: Segment[];
}

/** A rule whose path has matched in part. */
interface PartialMatch<Rule> {
  rule: Rule;
  /** How many segments of the path have matched. */
  matched: number;
  next: Segment;
}

/** Follows many paths at once down a tree. Once none can match, stepping costs nothing. */
export class Cursor<Rule extends PathRule> {
  /** The rules whose path ends here. */
  readonly here: Rule[] = [];
  private readonly states: PartialMatch<Rule>[] = [];
  private readonly byMatches = new Map<string, Cursor<Rule>>();
  private static readonly NONE = new Cursor<never>();

  private constructor() {}

  static start<Rule extends PathRule>(rules: Rule[]): Cursor<Rule> {
    const cursor = new Cursor<Rule>();
    for (const rule of rules) cursor.add(rule, 0);
    return cursor;
  }

  /** Whether a rule may match somewhere below. */
  leadsTo(test?: (rule: Rule) => boolean): boolean {
    return test ? this.states.some((state) => test(state.rule)) : this.states.length > 0;
  }

  /** Whether no rule matches here or below. */
  get isSpent(): boolean {
    return this.here.length + this.states.length === 0;
  }

  /** The rules that match here or may match below. */
  rules(): Rule[] {
    return [...new Set([...this.here, ...this.states.map((state) => state.rule)])];
  }

  /** What is left of the path of each rule that may match below. */
  remainders(test: (rule: Rule) => boolean): Segment[][] {
    return this.states
      .flatMap(({ rule, matched }) => (test(rule) ? [rule.path.slice(matched)] : []))
      .filter((rest) => rest.some(({ kind }) => kind !== 'deep'));
  }

  key(key: string): Cursor<Rule> {
    return this.step((segment) => matchesKey(segment, key));
  }

  /** Steps into a list item. A filter may match any of the item's versions. */
  item(index: number, ...versions: (Node | undefined)[]): Cursor<Rule> {
    return this.step((segment) => versions.some((item) => item && matchesItem(segment, index, item)));
  }

  /** Steps that match the same states lead to the same cursor, so each is made once. */
  private step(matches: (segment: Segment) => boolean): Cursor<Rule> {
    if (this.states.length === 0) return Cursor.NONE;
    let matching = '';
    for (const [at, { next }] of this.states.entries()) if (next.kind !== 'deep' && matches(next)) matching += `${at} `;
    return remembered(this.byMatches, matching, () => this.advance(matches));
  }

  private advance(matches: (segment: Segment) => boolean): Cursor<Rule> {
    const below = new Cursor<Rule>();
    for (const { rule, matched, next } of this.states) {
      if (next.kind === 'deep') below.add(rule, matched);
      else if (matches(next)) below.add(rule, matched + 1);
    }
    // Beneath `**`, most steps change nothing.
    return this.isSameAs(below) ? this : below;
  }

  private isSameAs({ here, states }: Cursor<Rule>): boolean {
    const hasState = ({ rule, matched }: PartialMatch<Rule>, at: number) =>
      rule === states[at]?.rule && matched === states[at].matched;
    return this.here.length + here.length === 0 && this.states.length === states.length && this.states.every(hasState);
  }

  private add(rule: Rule, matched: number): void {
    const next = rule.path[matched];
    if (!next) {
      if (!this.here.includes(rule)) this.here.push(rule);
    } else if (matched === 0 || !this.states.some((other) => other.rule === rule && other.matched === matched)) {
      this.states.push({ rule, matched, next });
      // `**` also matches no key at all.
      if (next.kind === 'deep') this.add(rule, matched + 1);
    }
  }
}

export function matchesKey(segment: Segment, key: string): boolean {
  if (segment.kind === 'key') return segment.key === key;
  if (segment.kind === 'dotted') return segment.pattern.test(`.${key}`);
  return segment.kind === 'any' || (segment.kind === 'index' && String(segment.index) === key);
}

export function matchesItem(segment: Segment, index: number, item: Node): boolean {
  if (segment.kind !== 'filter') return matchesKey(segment, String(index));
  return segment.filters.every((filter) => {
    if (filter.field === '') return item.kind === 'scalar' && passes(filter, item.text);
    return item.kind === 'map' && passes(filter, fieldOf(item, filter.field) ?? '');
  });
}

/** A field of a list item, such as `name` or `metadata.name`. */
export function fieldOf(item: Node, field: string): string | undefined {
  return textAt(item, field) ?? (field.includes('.') ? textAt(item, ...field.split('.')) : undefined);
}

function passes({ operator, value }: Filter, text: string): boolean {
  switch (operator) {
    case '=':
      return text === value;
    case '^=':
      return text.startsWith(value);
    case '$=':
      return text.endsWith(value);
    case '*=':
      return text.includes(value);
  }
}
