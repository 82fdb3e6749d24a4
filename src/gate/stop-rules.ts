import { couples, entryCouples, itemCouples } from '../delta/match/couples.ts';
import { documentLabel, documentScope, matchDocuments } from '../delta/match/documents.ts';
import { equivalent } from '../delta/match/equivalent.ts';
import type { Warning } from '../errors/warnings.ts';
import { isParsed, type Content } from '../formats/content.ts';
import { innerSlot, isOpaqueText, opened } from '../formats/open.ts';
import {
  isRegion,
  lineOf,
  textAt,
  withEntries,
  withValue,
  type Node,
  type Scalar,
  type Slot,
} from '../formats/tree.ts';
import { Cursor } from '../paths/cursor.ts';
import { differWhereMentioned } from '../paths/mentions.ts';
import { formatPath } from '../paths/path.ts';
import { withinTimeLimit } from '../paths/pattern.ts';
import type { FileRules, StopRule } from '../paths/rules.ts';
import { Scope } from '../paths/scope.ts';
import { select } from '../paths/walk.ts';
import { rulingOn } from './rulings.ts';

export interface Violation {
  rule: { type: StopRule['type'] | 'maxChanges' | 'freeze' | 'unrendered'; path?: string };
  document?: string;
  path: string;
  line: number;
  from?: Node;
  to?: Node;
  /** Never quotes a value, which may be a secret. */
  message: string;
}

export interface Judgement {
  violations: Violation[];
  warnings: Warning[];
}

/** Judges every value that differs between two versions of a destination file. */
export function judgeFile(
  path: string,
  before: Content | undefined,
  after: Content | undefined,
  rules: FileRules,
): Judgement {
  if (rules.stop.isSpent) return { violations: [], warnings: [] };
  const [only] = isParsed(before) && before.documents.length === 1 ? before.documents : [];
  // Emptying a file removes its values, where deleting it removes the need for them.
  if (only?.value.kind === 'map' && after?.documents.length === 0) {
    return judgeDocuments(path, [only], [withValue(only, withEntries(only.value, []))], rules);
  }
  if (!after || isParsed(after)) {
    return judgeDocuments(path, isParsed(before) ? before.documents : [], after?.documents ?? [], rules);
  }
  return judgeText(path, before, after, rules);
}

function judgeText(path: string, before: Content | undefined, after: Content, rules: FileRules): Judgement {
  const judge = new Judge(path);
  if (after.kind !== 'binary') {
    judge.limited(rules, () =>
      judge.text(before?.kind === 'binary' ? undefined : before?.source.text, after.source.text, rules),
    );
  }
  const [from, to] = [before?.kind === 'text' ? before.documents[0] : undefined, after.documents[0]];
  const hasPaths = rules.stop.rules().some((rule) => rule.written !== undefined);
  if (after.kind === 'text' && before?.kind !== 'yaml') {
    judge.limited(rules, () => judge.textFile(from, to, rules));
  } else if (before?.kind === 'yaml' && hasPaths) {
    judge.warnings.push({
      code: 'rule-cannot-judge',
      file: path,
      message: 'This is not plain YAML, so stop rules with a path cannot judge it.',
    });
  }
  return judge;
}

/** @param resourceRules for rendered manifests, in which each resource has rules of its own */
export function judgeDocuments(
  path: string,
  before: Slot[],
  after: Slot[],
  fileRules: FileRules,
  resourceRules?: (document: Slot) => FileRules,
): Judgement {
  const judge = new Judge(path);
  const links = matchDocuments(before, after, fileRules, { wholeFiles: !resourceRules });
  for (const { from, to, either: document } of couples(before, after, links)) {
    const all = to ? after : before;
    const rules = resourceRules?.(document) ?? fileRules;
    const label = resourceRules || before.length > 1 || after.length > 1 ? documentLabel(document, all) : undefined;
    judge.limited(rules, () => judge.visit(from, to, rules.stop, documentScope(document, label, rules), to));
  }
  return judge;
}

class Judge implements Judgement {
  readonly violations: Violation[] = [];
  readonly warnings: Warning[] = [];
  /** Rules that the string being looked into breaks as a whole. They are not reported again for its keys. */
  private readonly settled = new Set<StopRule>();

  constructor(private readonly file: string) {}

  limited(rules: FileRules, work: () => void): void {
    withinTimeLimit(
      rules.stop.rules().flatMap((rule) => ('patterns' in rule ? rule.patterns : [])),
      this.file,
      work,
    );
  }

  visit(
    from: Slot | undefined,
    to: Slot | undefined,
    cursor: Cursor<StopRule>,
    scope: Scope,
    near: Slot | undefined,
  ): void {
    const [old, value] = [from?.value, to?.value];
    if (needsNoVisit(old, value, cursor, scope)) return;
    const place = to ?? near;
    const line = place ? lineOf(place) : 1;
    const broken = cursor.here.filter((rule) => !this.settled.has(rule) && this.apply(rule, old, value, scope, line));
    if (!cursor.leadsTo()) return;
    if (isOpaqueText(value)) this.warnOfText(old, value, cursor, scope, line);
    const [oldInner, inner] = [opened(old), opened(value)];
    const settled = inner === value ? [] : broken;
    for (const rule of settled) this.settled.add(rule);
    for (const child of [...entryCouples(oldInner, inner, scope), ...itemCouples(oldInner, inner, scope)]) {
      const { name } = child.scope;
      const below =
        name === undefined ? cursor.item(child.index, child.from?.value, child.to?.value) : cursor.key(name);
      this.visit(child.from, child.to, below, child.scope, place);
      if (isRegion(child.to?.value)) {
        this.warnOfText(child.from?.value, child.to.value, cursor, scope, lineOf(child.to));
      }
    }
    for (const rule of settled) this.settled.delete(rule);
  }

  /** Judges the keys of a text file, after `text` has judged its lines. */
  textFile(from: Slot | undefined, to: Slot | undefined, rules: FileRules): void {
    const hasKeys = innerSlot(to?.value) !== undefined;
    const applies = (rule: StopRule) =>
      rule.type === 'required' ? hasKeys && !rule.anyFile : rule.written !== undefined;
    const byLine = rules.stop.rules().filter((rule) => rule.written === undefined && !this.settled.has(rule));
    // Lines that were there before may match a pattern, so one without a path must not see the whole text.
    const eachKey = byLine.map((rule): StopRule => ({ ...rule, path: [{ kind: 'any' }, ...rule.path] }));
    this.visit(
      from,
      to,
      Cursor.start([...rules.stop.rules().filter(applies), ...eachKey]),
      Scope.root(rules.compare),
      to,
    );
  }

  private warnOfText(old: Node | undefined, value: Scalar, cursor: Cursor<StopRule>, scope: Scope, line: number): void {
    const paths = cursor.remainders((rule) => rule.written !== undefined);
    const path = paths.find((rest) => differWhereMentioned([textAt(old) ?? '', value.text], rest));
    if (!path) return;
    const message = `A stop rule names ${formatPath([...scope.path, ...path])}, but cannot judge it in a text whose keys cannot be read.`;
    this.warnings.push({ code: 'rule-cannot-judge', file: this.file, line, message });
  }

  /** In a file with no structure, patterns without a path judge each new line. */
  text(before: string | undefined, after: string, rules: FileRules): void {
    const known = new Set(before?.split(/\r?\n/));
    for (const [at, line] of after.split(/\r?\n/).entries()) {
      for (const rule of known.has(line) ? [] : rules.stop.rules()) {
        const pattern =
          'patterns' in rule && rule.written === undefined
            ? rule.patterns.find((candidate) => candidate.test(line))
            : undefined;
        if (pattern) {
          this.settled.add(rule);
          this.violations.push({
            rule: { type: rule.type },
            path: '$',
            line: at + 1,
            message: `matches the forbidden pattern /${pattern.source}/`,
          });
        }
      }
    }
  }

  /** Returns whether the rule is broken. */
  private apply(rule: StopRule, from: Node | undefined, to: Node | undefined, scope: Scope, line: number): boolean {
    const ruling = rulingOn(rule, from, to);
    if (!ruling) return false;
    const path = formatPath([...scope.path, ...(rule.type === 'required' ? rule.rest : [])]);
    if ('unknown' in ruling) {
      this.warnings.push({
        code: 'rule-cannot-judge',
        file: this.file,
        line,
        message: `The ${rule.type} rule cannot judge ${path}: ${ruling.unknown}.`,
      });
      return false;
    }
    const values = rule.type === 'required' ? { from: from && select(from, rule.rest)[0] } : { from, to };
    this.violations.push({
      rule: { type: rule.type, path: rule.written },
      document: scope.document,
      path,
      line,
      ...values,
      message: ruling.broken,
    });
    return true;
  }
}

function needsNoVisit(old: Node | undefined, value: Node | undefined, cursor: Cursor<StopRule>, scope: Scope): boolean {
  // Comparing a whole document costs more than asking each of its keys whether a rule leads there.
  const isPassage = !scope.parent && cursor.here.length === 0 && old?.kind === 'map' && value?.kind === 'map';
  return cursor.isSpent || (!isPassage && equivalent(old, value, scope));
}
