import { align, itemSegment } from '../delta/align.ts';
import type { Content } from '../delta/content.ts';
import { Cursor, select } from '../delta/cursor.ts';
import { documentLabel, documentScope, matchDocuments } from '../delta/documents.ts';
import { equivalent } from '../delta/equivalent.ts';
import { formatPath } from '../delta/path.ts';
import { withinTimeLimit } from '../delta/pattern.ts';
import type { FileRules, StopRule } from '../delta/rules.ts';
import type { Scope } from '../delta/scope.ts';
import type { Link } from '../delta/sequence.ts';
import type { Warning } from '../errors/warnings.ts';
import { identical } from '../yaml/equal.ts';
import { meaning, numberValue, plainType } from '../yaml/scalars.ts';
import { isNull, lineOf, withEntries, withValue, type Node, type Scalar, type Slot } from '../yaml/tree.ts';
import { parseVersion, tagOf } from './versions.ts';

export interface Violation {
  rule: { type: StopRule['type'] | 'maxChanges'; path?: string };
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

type Ruling = { broken: string } | { unknown: string } | undefined;

/** Judges every value that differs between two versions of a destination file. */
export function judgeFile(
  path: string,
  before: Content | undefined,
  after: Content | undefined,
  rules: FileRules,
): Judgement {
  if (rules.stop.length === 0) return { violations: [], warnings: [] };
  const [only] = before?.kind === 'yaml' && before.documents.length === 1 ? before.documents : [];
  // Emptying a file removes its values, where deleting it removes the need for them.
  if (only?.value.kind === 'map' && after?.documents.length === 0) {
    return judgeDocuments(path, [only], [withValue(only, withEntries(only.value, []))], rules);
  }
  if (!after || after.kind === 'yaml') {
    return judgeDocuments(path, before?.kind === 'yaml' ? before.documents : [], after?.documents ?? [], rules);
  }
  const judge = new Judge(path);
  if (after.kind !== 'binary') {
    judge.limited(rules, () =>
      judge.text(before?.kind === 'binary' ? undefined : before?.source.text, after.source.text, rules),
    );
  }
  if ((after.kind === 'template' || before?.kind === 'yaml') && rules.stop.some((rule) => rule.written !== undefined)) {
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
  for (const [from, to] of couples(
    before,
    after,
    matchDocuments(before, after, fileRules, { wholeFiles: !resourceRules }),
  )) {
    const [document, all] = to ? [to, after] : [from!, before];
    const rules = resourceRules?.(document) ?? fileRules;
    const label = resourceRules || before.length > 1 || after.length > 1 ? documentLabel(document, all) : undefined;
    judge.limited(rules, () =>
      judge.visit(from, to, Cursor.start(rules.stop), documentScope(document, label, rules), to),
    );
  }
  return judge;
}

function couples(before: Slot[], after: Slot[], links: Link[]): [Slot | undefined, Slot | undefined, number][] {
  const [earlier, staying] = [new Map(links.map(([i, j]) => [j, before[i]])), new Set(links.map(([i]) => i))];
  return [
    ...after.map((slot, j): [Slot | undefined, Slot, number] => [earlier.get(j), slot, j]),
    ...before.flatMap((slot, i): [Slot, undefined, number][] => (staying.has(i) ? [] : [[slot, undefined, i]])),
  ];
}

class Judge implements Judgement {
  readonly violations: Violation[] = [];
  readonly warnings: Warning[] = [];

  constructor(private readonly file: string) {}

  limited(rules: FileRules, work: () => void): void {
    withinTimeLimit(
      rules.stop.flatMap((rule) => ('patterns' in rule ? rule.patterns : [])),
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
    if ((cursor.here.length === 0 && !cursor.leadsTo()) || equivalent(old, value, scope)) return;
    const place = to ?? near;
    for (const rule of cursor.here) this.apply(rule, old, value, scope, place ? lineOf(place) : 1);
    if (!cursor.leadsTo()) return;

    const [oldEntries, entries] = [old, value].map((node) => (node?.kind === 'map' ? node.entries : undefined));
    for (const key of new Set([...(entries?.keys() ?? []), ...(oldEntries?.keys() ?? [])])) {
      this.visit(oldEntries?.get(key), entries?.get(key), cursor.key(key), scope.key(key), place);
    }
    const [oldItems, items] = [old?.kind === 'list' ? old.items : [], value?.kind === 'list' ? value.items : []];
    if (oldItems.length + items.length === 0) return;
    const { links, keys } = align(oldItems, items, scope);
    // One item that goes as one comes may be the same under a new name, and must not escape a rule that way.
    const isRename = keys && oldItems.length === items.length && links.length === items.length - 1;
    const unlinked = (side: 0 | 1) => {
      const linked = new Set(links.map((link) => link[side]));
      return items.findIndex((_, at) => !linked.has(at));
    };
    for (const [a, b, index] of couples(oldItems, items, isRename ? [...links, [unlinked(0), unlinked(1)]] : links)) {
      const versions = [a?.value, b?.value];
      this.visit(
        a,
        b,
        cursor.item(index, ...versions),
        scope.item(index, versions, itemSegment((b ?? a)!.value, index, keys)),
        place,
      );
    }
  }

  /** In a file with no structure, patterns without a path judge each new line. */
  text(before: string | undefined, after: string, rules: FileRules): void {
    const known = new Set(before?.split(/\r?\n/));
    for (const [at, line] of after.split(/\r?\n/).entries()) {
      for (const rule of known.has(line) ? [] : rules.stop) {
        const pattern =
          'patterns' in rule && rule.written === undefined
            ? rule.patterns.find((candidate) => candidate.test(line))
            : undefined;
        if (pattern) {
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

  private apply(rule: StopRule, from: Node | undefined, to: Node | undefined, scope: Scope, line: number): void {
    const ruling = rulingOn(rule, from, to);
    if (!ruling) return;
    const path = formatPath([...scope.path, ...(rule.type === 'required' ? rule.rest : [])]);
    if ('unknown' in ruling) {
      this.warnings.push({
        code: 'rule-cannot-judge',
        file: this.file,
        line,
        message: `The ${rule.type} rule cannot judge ${path}: ${ruling.unknown}.`,
      });
      return;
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
  }
}

function rulingOn(rule: StopRule, from: Node | undefined, to: Node | undefined): Ruling {
  if (rule.type === 'immutable') return from && { broken: `must not be ${to ? 'changed' : 'removed'}` };
  if (!to) return undefined;
  if (rule.type === 'required') {
    const has = (node: Node) => select(node, rule.rest).some((value) => !isNull(value));
    return !has(to) && (!from || has(from)) ? { broken: 'is required' } : undefined;
  }
  if (rule.type === 'oneOf') {
    return rule.values.some((value) => identical(value, to))
      ? undefined
      : { broken: 'is not one of the allowed values' };
  }
  if ('patterns' in rule) {
    const pattern =
      to.kind === 'scalar' && to.type !== 'null'
        ? rule.patterns.find((candidate) => candidate.test(to.text) || candidate.test(meaning(to)))
        : undefined;
    return pattern && { broken: `matches the forbidden pattern /${pattern.source}/` };
  }
  if (to.kind !== 'scalar') return { unknown: `it is a ${to.kind === 'map' ? 'mapping' : 'list'}` };
  if (rule.type === 'numeric') return judgeNumber(to, rule);
  if (rule.type === 'versionFormat') return judgeFormat(tagOf(to.text), rule.vPrefix);
  return judgeVersions(from, to, rule.type);
}

function judgeNumber(
  { text, type }: Scalar,
  { min = -Infinity, max = Infinity }: { min?: number; max?: number },
): Ruling {
  const value = type === 'number' ? numberValue(text) : plainType(text) === 'number' ? Number(text) : NaN;
  if (Number.isNaN(value)) return { unknown: 'it is not a number' };
  return value < min
    ? { broken: `is below the minimum of ${min}` }
    : value > max
      ? { broken: `is above the maximum of ${max}` }
      : undefined;
}

function judgeFormat(version: string, vPrefix: string): Ruling {
  if (vPrefix === 'required' && !version.startsWith('v')) return { broken: 'must begin with v' };
  if (vPrefix === 'forbidden' && version.startsWith('v')) return { broken: 'must not begin with v' };
  return /^v?(?:0|[1-9]\d*)(?:\.(?:0|[1-9]\d*)){2}$/.test(version)
    ? undefined
    : { broken: 'is not a plain major.minor.patch version' };
}

function judgeVersions(from: Node | undefined, to: Scalar, type: 'semverMajorUpgrade' | 'semverDowngrade'): Ruling {
  const version = parseVersion(to.text);
  if (!version) return { unknown: 'the new value is not a version' };
  if (!from) return undefined;
  const old = from.kind === 'scalar' ? parseVersion(from.text) : undefined;
  if (!old) return { unknown: 'the old value is not a version' };
  if (type === 'semverMajorUpgrade') {
    return version.major > old.major ? { broken: 'is a major version upgrade' } : undefined;
  }
  return version.compare(old) < 0 ? { broken: 'is a version downgrade' } : undefined;
}
