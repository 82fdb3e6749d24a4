import { Cursor, type PathRule } from './cursor.ts';
import type { Segment } from './path.ts';
import { escapeRegex } from './pattern.ts';
import type { FileRules, StopRule } from './rules.ts';

/**
 * The same rules for a `.properties` file, in which `db.host` is one key. As in a tree, a rule that protects or
 * hides `db` covers `db.host` too.
 */
export function forDottedKeys(rules: FileRules): FileRules {
  const flat = <Rule extends PathRule>(rule: Rule, withChildren: boolean): Rule => ({
    ...rule,
    path: flattenPath(rule.path, withChildren),
  });
  const flatStop = (rule: StopRule): StopRule =>
    rule.type === 'required'
      ? { ...rule, path: [], rest: flattenPath([...rule.path, ...rule.rest], false) }
      : flat(rule, rule.type === 'immutable');
  return {
    ...rules,
    fixed: rules.fixed.map((rule) => flat(rule, false)),
    compare: Cursor.start(rules.compare.rules().map((rule) => flat(rule, rule.kind === 'skip'))),
    stop: Cursor.start(rules.stop.rules().map(flatStop)),
    masks: Cursor.start(rules.masks.rules().map((rule) => flat(rule, true))),
  };
}

export function flattenPath(path: Segment[], withChildren: boolean): Segment[] {
  if (path.every(({ kind }) => kind === 'deep') || path.some(({ kind }) => kind === 'filter')) return path;
  const keys = path.flatMap((segment) => (segment.kind === 'key' ? [segment.key] : []));
  if (keys.length === path.length && !withChildren) return [{ kind: 'key', key: keys.join('.') }];
  const parts = path.map(partOf).join('') + (withChildren ? '(?:[.[].*)?' : '');
  return [{ kind: 'dotted', pattern: new RegExp(`^${parts}$`), keys }];
}

/** The pattern is tried on the key with a dot in front, so that each part can begin with one. */
function partOf(segment: Segment): string {
  if (segment.kind === 'key') return escapeRegex(`.${segment.key}`);
  if (segment.kind === 'index') return `(?:\\[${segment.index}\\]|\\.${segment.index})`;
  return segment.kind === 'deep' ? '(?:[.[].*)?' : '(?:\\.[^.[]+|\\[\\d+\\])';
}
