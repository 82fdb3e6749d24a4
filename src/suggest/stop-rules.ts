import type { StopRuleSettings } from '../config/schema.ts';
import type { FilePlan } from '../delta/plan.ts';
import { textAt, type Scalar } from '../formats/tree.ts';
import { imagePart } from '../meaning/images.ts';
import { settingAt } from '../meaning/setting.ts';
import { meaningOf } from '../meaning/value.ts';
import { isApiVersion, isCalendarVersion, parseVersion, tagOf } from '../meaning/version-numbers.ts';
import { formatPath, shortPath } from '../paths/path.ts';
import { isCollection, scalarsIn, visitOf, type Visit } from '../paths/walk.ts';
import type { Suggestion } from './evidence.ts';

const MOST_PATHS = 2;
/** A value that lies deeper than a container's image is one application's detail. */
const DEEPEST = 7;

/** Stop rules for the versions and replica counts that the destination holds. Today's values pass them all. */
export function stopRules(plans: FilePlan[]): Suggestion[] {
  const commonest = [...valuesByPath(plans)].sort(([, a], [, b]) => b.length - a.length);
  const versions = commonest.filter(([path, found]) => !isReplicas(path) && found.every(isNumbered));
  const counts = commonest.filter(([path, found]) => isReplicas(path) && found.every(isCount));
  return [
    ...versions.slice(0, MOST_PATHS).flatMap(([path, found]) => versionRules(path, found)),
    ...counts.slice(0, MOST_PATHS).map(([path, found]) => replicaRule(path, found)),
  ];
}

/** The destination's values whose keys name a version or a replica count. */
function valuesByPath(plans: FilePlan[]): Map<string, Scalar[]> {
  const documents = plans.flatMap(({ destination }) =>
    destination && !destination.encrypted ? destination.documents : [],
  );
  const isShallow = (visit: Visit) => (isCollection(visit) || !visit.holder) && visit.scope.path.length < DEEPEST;
  const values = new Map<string, Scalar[]>();
  for (const visit of documents.flatMap((document) => scalarsIn(visitOf(document), isShallow))) {
    const { node, scope } = visit;
    if (!isReplicas(scope.name ?? '') && !saysWhatRuns(visit)) continue;
    const text = shortPath(
      formatPath(scope.path.map((segment) => (segment.kind === 'key' ? segment : { kind: 'any' }))),
    );
    if (!values.get(text)?.push(node)) values.set(text, [node]);
  }
  return values;
}

/** An image, or the tag or version of one or of a chart. A bare `version: v1` is more often that of a Kubernetes API. */
function saysWhatRuns(visit: Visit): boolean {
  const { image, role } = (visit.scope.name !== undefined && imagePart(settingAt(visit.scope.path))) || {};
  if ((image !== '' && image !== 'app') || role === 'digest' || isApiVersion(textAt(visit.node) ?? '')) return false;
  return meaningOf(visit).kind === 'version';
}

function versionRules(path: string, found: Scalar[]): Suggestion[] {
  const reason = evidence(found, 'version');
  const downgrade = candidate({ type: 'semverDowngrade', path }, reason);
  // With a bare build number such as v737, every release would be a major one.
  const hasMinor = found.every(({ text }) => tagOf(text).includes('.'));
  return hasMinor && !found.some(({ text }) => isCalendarVersion(text))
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

function isNumbered({ text }: Scalar): boolean {
  return Boolean(parseVersion(text)) && /^v|\./.test(tagOf(text));
}

function isCount({ type, text }: Scalar): boolean {
  return type === 'number' && Number(text) >= 1;
}

function isReplicas(path: string): boolean {
  return /(?:^|\.)(?:replicas|replicaCount|minReplicas)$/.test(path);
}
