import type { StopRuleSettings } from '../config/schema.ts';
import { formatPath, shortPath, type Segment } from '../delta/path.ts';
import type { FilePlan } from '../delta/plan.ts';
import { parseVersion, tagOf } from '../gate/versions.ts';
import type { Node, Scalar } from '../yaml/tree.ts';
import { isVersionName, type Candidate } from './evidence.ts';

const MOST_PATHS = 4;

/** Stop rules for the versions and replica counts that the destination holds. Today's values pass them all. */
export function stopRuleCandidates(plans: FilePlan[]): Candidate[] {
  const values = new Map<string, Scalar[]>();
  const visit = (node: Node, path: Segment[], name: string) => {
    if (node.kind === 'map') {
      for (const [key, entry] of node.entries) visit(entry.value, [...path, { kind: 'key', key }], key);
    } else if (node.kind === 'list') for (const item of node.items) visit(item.value, [...path, { kind: 'any' }], '');
    else if (
      (isVersionName(name) && !/^(?:api|kube)Version$/.test(name) && !/^v\d(?:(?:alpha|beta)\d)?$/.test(node.text)) ||
      isReplicas(name)
    ) {
      const text = shortPath(formatPath(path));
      if (!values.get(text)?.push(node)) values.set(text, [node]);
    }
  };
  for (const { destination } of plans) {
    if (destination?.kind === 'yaml' && !destination.encrypted) {
      for (const { value } of destination.documents) visit(value, [], '');
    }
  }

  const commonest = [...values].sort(([, a], [, b]) => b.length - a.length);
  const candidate = (rule: StopRuleSettings, reason: string): Candidate => ({
    settings: { stopRules: { '**': [rule] } },
    confidence: 0.7,
    reason,
  });
  const held = (found: Scalar[], what: string) =>
    `the destination has ${found.length} ${what}${found.length === 1 ? '' : 's'} here`;
  const versions = commonest.filter(
    ([path, found]) => !isReplicas(path) && found.every(({ text }) => parseVersion(text) && /^v|\./.test(tagOf(text))),
  );
  const counts = commonest.filter(
    ([path, found]) => isReplicas(path) && found.every(({ type, text }) => type === 'number' && Number(text) >= 1),
  );
  return [
    ...versions.slice(0, MOST_PATHS).flatMap(([path, found]) => [
      // With a bare build number such as v737, every release would be a major one.
      ...(found.every(({ text }) => tagOf(text).includes('.'))
        ? [candidate({ type: 'semverMajorUpgrade', path }, held(found, 'version'))]
        : []),
      candidate({ type: 'semverDowngrade', path }, held(found, 'version')),
    ]),
    ...counts.slice(0, MOST_PATHS).map(([path, found]) => {
      const min = found.some(({ text }) => Number(text) < 2) ? 1 : 2;
      return candidate({ type: 'numeric', path, min }, `${held(found, 'replica count')}, none below ${min}`);
    }),
  ];
}

function isReplicas(path: string): boolean {
  return /(?:^|\.)(?:replicas|replicaCount|minReplicas)$/.test(path);
}
