import type { StopRuleSettings } from '../config/schema.ts';
import { formatPath, shortPath, type Segment } from '../delta/path.ts';
import type { FilePlan } from '../delta/plan.ts';
import { parseVersion, tagOf } from '../gate/versions.ts';
import type { Node, Scalar } from '../yaml/tree.ts';
import type { Suggestion } from './evidence.ts';

const MOST_PATHS = 2;
/** A value that lies deeper than a container's image is one application's detail. */
const DEEPEST = 7;
/** The keys that say which release runs. */
const RELEASE_KEY = /^(?:image|(?:new|image)?[-_]?tag|(?:chart|app)?[-_]?version|targetRevision)$/i;

/** Stop rules for the versions and replica counts that the destination holds. Today's values pass them all. */
export function stopRules(plans: FilePlan[]): Suggestion[] {
  const commonest = [...valuesByPath(plans)].sort(([, a], [, b]) => b.length - a.length);
  const versions = commonest.filter(([path, found]) => !isReplicas(path) && found.every(isVersion));
  const counts = commonest.filter(([path, found]) => isReplicas(path) && found.every(isCount));
  return [
    ...versions.slice(0, MOST_PATHS).flatMap(([path, found]) => versionRules(path, found)),
    ...counts.slice(0, MOST_PATHS).map(([path, found]) => replicaRule(path, found)),
  ];
}

/** The destination's values whose keys name a version or a replica count. */
function valuesByPath(plans: FilePlan[]): Map<string, Scalar[]> {
  const values = new Map<string, Scalar[]>();
  const visit = (node: Node, path: Segment[], name: string) => {
    if (path.length > DEEPEST) return;
    if (node.kind === 'map') {
      for (const [key, entry] of node.entries) visit(entry.value, [...path, { kind: 'key', key }], key);
    } else if (node.kind === 'list') {
      for (const item of node.items) visit(item.value, [...path, { kind: 'any' }], '');
    } else if ((RELEASE_KEY.test(name) && !isKubernetesVersion(node)) || isReplicas(name)) {
      const text = shortPath(formatPath(path));
      if (!values.get(text)?.push(node)) values.set(text, [node]);
    }
  };
  for (const { destination } of plans) {
    if (destination?.kind === 'yaml' && !destination.encrypted) {
      for (const { value } of destination.documents) visit(value, [], '');
    }
  }
  return values;
}

function versionRules(path: string, found: Scalar[]): Suggestion[] {
  const reason = evidence(found, 'version');
  const downgrade = candidate({ type: 'semverDowngrade', path }, reason);
  // With a bare build number such as v737, every release would be a major one.
  const hasMinor = found.every(({ text }) => tagOf(text).includes('.'));
  return hasMinor && !found.some(isCalendarVersion)
    ? [candidate({ type: 'semverMajorUpgrade', path }, reason), downgrade]
    : [downgrade];
}

function replicaRule(path: string, found: Scalar[]): Suggestion {
  return candidate({ type: 'numeric', path, min: 1 }, `${evidence(found, 'replica count')}, none of them 0`);
}

function candidate(rule: StopRuleSettings, reason: string): Suggestion {
  return { settings: { stopRules: { '**': [rule] } }, confidence: 0.7, reason, explains: 0 };
}

function evidence(found: Scalar[], what: string): string {
  return `the destination has ${found.length} ${what}${found.length === 1 ? '' : 's'} here`;
}

function isKubernetesVersion({ text }: Scalar): boolean {
  return /^v\d(?:(?:alpha|beta)\d)?$/.test(text);
}

function isVersion({ text }: Scalar): boolean {
  return Boolean(parseVersion(text)) && /^v|\./.test(tagOf(text));
}

/** Such as `2026.1.0`, `20260131.2` or `26.04`, whose first number grows with the year. */
function isCalendarVersion({ text }: Scalar): boolean {
  return /^v?(?:20\d\d|[23]\d\.(?:0[1-9]|1[0-2])\b)/.test(tagOf(text));
}

function isCount({ type, text }: Scalar): boolean {
  return type === 'number' && Number(text) >= 1;
}

function isReplicas(path: string): boolean {
  return /(?:^|\.)(?:replicas|replicaCount|minReplicas)$/.test(path);
}
