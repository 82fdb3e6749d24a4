import { settingName, wordsOf } from '../delta/identifiers.ts';
import { formatPath, type Segment } from '../delta/path.ts';
import type { Node, Scalar } from '../yaml/tree.ts';
import { holdsVersion } from './evidence.ts';

/** Where production's data goes, and who may reach it. */
const GUARDED_WORDS =
  /\b(?:dbs?|database|datasource|postgres(?:ql)?|pg\w*|\w*sql|maria\w*|redis|valkey|mongo\w*|memcached?|elastic\w*|opensearch|cassandra|dsn|jdbc|brokers?|kafka|bootstrap|amqp|rabbit\w*|nats|queues?|ldap|admins?|administrators?|groups?|subjects?|users|roles?|rbac|teams?|members|owners|allow\w*|policy)\b/;
const GUARDED_ADDRESS =
  /\b(?:postgres(?:ql)?|mysql|mariadb|mongodb|rediss?|amqps?|kafka|nats|jdbc|ldaps?|sqlserver)[\w+:]*:\/\/|:(?:5432|3306|6379|27017|5672|9092)\b/;
/** What a kustomization deploys. */
const KUSTOMIZE_KEYS = /^(?:resources|bases|components|patches\w*)$/;

/**
 * Whether a value holds something that no suggested `skipPath` may hide: a version, the address of a database
 * or broker, who has access, or a kustomization's resources and patches.
 * @param from how many segments at the start of the path say nothing about that
 */
export function mustBeReviewed(path: Segment[], node: Node, from: number): boolean {
  const [top] = path;
  const isList = path.length > 1 ? path[1]?.kind !== 'key' : node.kind === 'list';
  if (top?.kind === 'key' && KUSTOMIZE_KEYS.test(top.key) && isList) return true;
  if (holdsVersion(node, settingName(path))) return true;
  return leavesOf(node, path.slice(from)).some(
    ({ path: inner, value }) =>
      value.type === 'string' &&
      (GUARDED_ADDRESS.test(value.text) ||
        (!/^[\d.]+[a-zA-Z]{0,3}$/.test(value.text) && GUARDED_WORDS.test(wordsOf(formatPath(inner))))),
  );
}

/** Each scalar within a value, with the keys that lead to it after `path`. */
export function leavesOf(node: Node, path: Segment[]): { path: Segment[]; value: Scalar }[] {
  if (node.kind === 'scalar') return [{ path, value: node }];
  if (node.kind === 'list') return node.items.flatMap(({ value }) => leavesOf(value, path));
  return [...node.entries].flatMap(([key, { value }]) => leavesOf(value, [...path, { kind: 'key', key }]));
}
