import type { Scalar } from '../formats/tree.ts';
import { formatPath, type Segment } from '../paths/path.ts';
import { wordsOf } from './setting.ts';

// Two kinds of value that a person must always see change: who may reach production, and where its data goes.

const ACCESS_WORDS =
  /\b(?:admins?|administrators?|groups?|subjects?|users|roles?|rbac|teams?|members|owners|allow\w*|policy|ldap)\b/;
const DATA_WORDS =
  /\b(?:dbs?|database|datasource|postgres(?:ql)?|pg\w*|\w*sql|maria\w*|redis|valkey|mongo\w*|memcached?|elastic\w*|opensearch|cassandra|dsn|jdbc|brokers?|kafka|bootstrap|amqp|rabbit\w*|nats|queues?)\b/;
const DATA_ADDRESS =
  /\b(?:postgres(?:ql)?|mysql|mariadb|mongodb|rediss?|amqps?|kafka|nats|jdbc|ldaps?|sqlserver)[\w+:]*:\/\/|:(?:5432|3306|6379|27017|5672|9092)\b/;

/** Whether a value says who or what has access: a role, a subject, an admin or an entry of an allow-list. */
export function isAboutAccess(value: Scalar, path: Segment[]): boolean {
  return isName(value) && ACCESS_WORDS.test(wordsOf(formatPath(path)));
}

/** Whether a value names a database or a broker. */
export function isDataAddress(value: Scalar, path: Segment[]): boolean {
  return DATA_ADDRESS.test(value.text) || (isName(value) && DATA_WORDS.test(wordsOf(formatPath(path))));
}

/** A number, a switch or a size such as `512Mi` names nothing, wherever it stands. */
function isName({ type, text }: Scalar): boolean {
  return type === 'string' && !/^\d+(?:\.\d+)?[a-zA-Z]{0,3}$/.test(text);
}
