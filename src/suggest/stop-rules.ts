import type { StopRuleSettings } from '../config/schema.ts';
import { formatPath, shortPath, type Segment } from '../delta/path.ts';
import type { FilePlan } from '../delta/plan.ts';
import { parseVersion, tagOf } from '../gate/versions.ts';
import type { Node, Scalar } from '../yaml/tree.ts';
import { isVersionName, type Candidate } from './evidence.ts';

const MOST_PATHS = 4;

/** Stop rules for the versions and replica counts that the destination holds. Today's values pass them all. */
export function stopRuleCandidates(plans: FilePlan[]): Candidate[] {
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
    if (node.kind === 'map') {
      for (const [key, entry] of node.entries) visit(entry.value, [...path, { kind: 'key', key }], key);
    } else if (node.kind === 'list') {
      for (const item of node.items) visit(item.value, [...path, { kind: 'any' }], '');
    } else if ((isVersionName(name) && !isKubernetesVersion(name, node)) || isReplicas(name)) {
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

function versionRules(path: string, found: Scalar[]): Candidate[] {
  const reason = evidence(found, 'version');
  const downgrade = candidate({ type: 'semverDowngrade', path }, reason);
  // With a bare build number such as v737, every release would be a major one.
  const hasMinor = found.every(({ text }) => tagOf(text).includes('.'));
  return hasMinor ? [candidate({ type: 'semverMajorUpgrade', path }, reason), downgrade] : [downgrade];
}

function replicaRule(path: string, found: Scalar[]): Candidate {
  const min = found.some(({ text }) => Number(text) < 2) ? 1 : 2;
  return candidate({ type: 'numeric', path, min }, `${evidence(found, 'replica count')}, none below ${min}`);
}

function candidate(rule: StopRuleSettings, reason: string): Candidate {
  return { settings: { stopRules: { '**': [rule] } }, confidence: 0.7, reason };
}

function evidence(found: Scalar[], what: string): string {
  return `the destination has ${found.length} ${what}${found.length === 1 ? '' : 's'} here`;
}

function isKubernetesVersion(name: string, { text }: Scalar): boolean {
  return /^(?:api|kube)Version$/.test(name) || /^v\d(?:(?:alpha|beta)\d)?$/.test(text);
}

function isVersion({ text }: Scalar): boolean {
  return Boolean(parseVersion(text)) && /^v|\./.test(tagOf(text));
}

function isCount({ type, text }: Scalar): boolean {
  return type === 'number' && Number(text) >= 1;
}

function isReplicas(path: string): boolean {
  return /(?:^|\.)(?:replicas|replicaCount|minReplicas)$/.test(path);
}
