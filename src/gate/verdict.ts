import { createHash } from 'node:crypto';
import { isScalarList } from '../delta/match/align.ts';
import { policyOf } from '../delta/merge/comments.ts';
import { fingerprint } from '../formats/equal.ts';
import type { Node } from '../formats/tree.ts';
import { formatPath } from '../paths/path.ts';
import { visitOf, walk, type Visit } from '../paths/walk.ts';
import type { Allowance, Finding, Place, Status } from './finding.ts';
import type { Violation } from './stop-rules.ts';

export interface GateRules {
  failOn: Status[];
  allow: Allowance[];
  /** Logins and org/team names. Undefined means anyone with write access. */
  approvers: string[] | undefined;
  allowSelfApproval: boolean;
  maxChanges: number | undefined;
}

/**
 * Collects what blocks, and names it with a digest that an approval can be bound to. Lines and the
 * source's values stay out, so that an unrelated push keeps the digest. Stored approvals depend on
 * this format: it must never change.
 */
export class Blockers {
  readonly facts: string[] = [];

  get any(): boolean {
    return this.facts.length > 0;
  }

  get digest(): string {
    return hash(this.facts.toSorted().join('\n')).slice(0, 32);
  }

  finding(pair: string, file: string, finding: Finding): void {
    // An approval is of a whole string or text file, however many of its keys block.
    const { status, holder, repoints, before, after } = finding;
    const policies = repoints ? [before, after].map((slot) => policyOf(slot) ?? '') : [];
    const fact = [status, pair, file, ...describe(holder ?? finding), ...policies];
    if (!holder || !this.facts.includes(JSON.stringify(fact))) this.add(...fact);
  }

  violation(pair: string, file: string, { rule, document, path, from, to }: Violation, content = ''): void {
    this.add(rule.type, pair, file, document ?? '', path, fingerprint(from), fingerprint(to), content);
  }

  policy(file: string, before: Buffer | undefined, after: Buffer | undefined): void {
    this.add('policy', file, before ? hash(before) : '', after ? hash(after) : '');
  }

  add(...fields: string[]): void {
    this.facts.push(JSON.stringify(fields));
  }
}

/** Where a finding is, and its two values. */
export function describe({ scope, writes, before, after, wanted }: Place): string[] {
  const values = writes ? [before, after] : [after, wanted];
  return [scope.document ?? '', formatPath(scope.path), ...values.map((slot) => fingerprint(slot?.value))];
}

export function hash(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}

/** How many values a finding writes: each scalar, or list of scalars, in what it adds, changes or removes. */
export function valuesWritten({ writes, reorder, before, after }: Place): number {
  if (!writes) return 0;
  return reorder ? 1 : Math.max(1, countValues(before?.value), countValues(after?.value));
}

function countValues(top: Node | undefined): number {
  const hasParts = ({ node }: Visit) => node.kind === 'map' || !isScalarList(node);
  return top ? [...walk(visitOf(top), hasParts)].filter((visit) => !hasParts(visit)).length : 0;
}
