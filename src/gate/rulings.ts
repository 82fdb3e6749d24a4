import { identical } from '../formats/equal.ts';
import { meaning, numberValue, plainType } from '../formats/scalars.ts';
import { isNull, type Node, type Scalar } from '../formats/tree.ts';
import { parseVersion, tagOf } from '../meaning/version-numbers.ts';
import type { StopRule } from '../paths/rules.ts';
import { select } from '../paths/walk.ts';

/** `broken` says how the value breaks the rule; `unknown`, why the rule cannot judge it. */
type Ruling = { broken: string } | { unknown: string } | undefined;

/** What one stop rule says of a value that changes. Undefined if it has no objection. */
export function rulingOn(rule: StopRule, from: Node | undefined, to: Node | undefined): Ruling {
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
  if (type !== 'number' && plainType(text) !== 'number') return { unknown: 'it is not a number' };
  const value = type === 'number' ? numberValue(text) : Number(text);
  if (Number.isNaN(value)) return { unknown: 'it is not a number' };
  if (value < min) return { broken: `is below the minimum of ${min}` };
  return value > max ? { broken: `is above the maximum of ${max}` } : undefined;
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
