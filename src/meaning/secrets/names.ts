import { remembered } from '../../lists/remembered.ts';
import { wordsOf } from '../setting.ts';

const words = (list: string) => new Set(list.split(' '));

const CREDENTIAL =
  /(?:pass(?:wor[dt]|wd|phrase)|(?:require|root|admin|user|db)pass|secret|token|apikey|accesskey|secretkey|privatekey|credentials?|dockerconfigjson)$|^(?:pass|pwd|pw|creds|salt|authorization|htpasswd|pat|psk|sk|hmac|sig|masterauth|r[ow]community)$/;
const COLLECTION = words('secrets passwords tokens apikeys');
/** Words that make the `key` after them a secret, as in `signingKey`. */
const KEY_KINDS = words(
  'api access secret private encryption signing license licence master auth account app client ssh tls session hmac shared routing service admin webhook write preshared fernet gossip cookie jwt',
);
/** A variable that ends in `_KEY` is a secret unless one of these comes before. */
const PUBLIC_KEYS = words('public pub partition sort cache topology primary foreign site label');
/** A last word that makes a setting about a secret rather than the secret. */
const DESCRIPTIVE = words(
  'name names ref refs from file files path paths dir url uri endpoint host port id ids arn key keys field header type kind mode provider store class engine backend ' +
    'namespace prefix suffix enabled enable create required optional ttl expiry expiration lifetime timeout interval duration age seconds minutes hours days ' +
    'user username login level length size limit count policy method format version issuer audience scope scopes region role mount labels annotations selector property template env description',
);
/** Words that make the `secret` after them the name of a Kubernetes Secret, as in `existingSecret`. */
const NAMES_A_SECRET = words(
  'existing pull external sealed tls use create from ca cert certificate credentials password checksum',
);

/** A last word that adds nothing: `tokenValue` is as secret as `token`. */
const FILLERS = words('value data env string');

/** With an `ambiguous` name the value decides: `auth: oidc` is a method, and `NEO4J_AUTH=neo4j/hunter2` a login. */
export type NameKind = 'secret' | 'ambiguous' | 'descriptive' | 'reference' | 'plain';

const MOST_REMEMBERED = 50_000;
const known = new Map<string, NameKind>();

/** What a key or an environment variable's name says about its value. */
export function kindOfName(name: string): NameKind {
  if (known.size > MOST_REMEMBERED) known.clear();
  return remembered(known, name, () => classify(name));
}

/** @param value the text under that name, where it is known */
export function isSecretName(name: string, value?: string): boolean {
  const kind = kindOfName(name);
  if (kind !== 'ambiguous' || value === undefined) return kind === 'secret';
  // Cluster nodes share a cookie as their password, and any word will do for one.
  return /cookie$/i.test(name) || /^[\w.-]+[:/][^\s/]+$/.test(value) || (looksRandom(value) && !isPlainWord(value));
}

/** Such as Grafana's `secureJsonData` and `secure_settings`, in which every field is a secret. */
export function isSecureSection(name: string): boolean {
  return /^secure[_-]?(?:json)?[_-]?(?:data|settings)$/i.test(name);
}

/** The first test that fits decides, so `secretKeyRef` is a reference and `passwordFile` is descriptive. */
function classify(name: string): NameKind {
  const parts = wordsOf(name.slice(-100)).split(' ');
  const last = parts.at(-1) ?? '';
  if (last === 'ref' || last === 'refs' || (last === 'from' && parts.length > 1)) return 'reference';
  if (namesKubernetesSecret(name, parts)) return 'descriptive';
  if (FILLERS.has(last) && classify(parts.slice(0, -1).join('-')) === 'secret') return 'secret';
  if (endsInSecretPhrase(name, parts) || isSecureSection(name)) return 'secret';
  if (name === 'proxy_pass' || DESCRIPTIVE.has(last)) return 'descriptive';
  if (CREDENTIAL.test(last) || COLLECTION.has(last)) return 'secret';
  if (hasSecretWordInside(name, parts)) return 'secret';
  return last === 'auth' || (last === 'cookie' && parts.length > 1) ? 'ambiguous' : 'plain';
}

/** Such as `imagePullSecrets`, or an annotation like `example.com/auth-secret`. */
function namesKubernetesSecret(name: string, parts: string[]): boolean {
  if (parts.at(-1) === 'secret' && /\.\w+\//.test(name)) return true;
  return parts.some((word, at) => /^secrets?$/.test(word) && NAMES_A_SECRET.has(parts[at - 1] ?? ''));
}

/** Such as `apiKey` or `STRIPE_KEY`, whose last word alone is harmless. */
function endsInSecretPhrase(name: string, parts: string[]): boolean {
  const [last, previous = ''] = [parts.at(-1), parts.at(-2)];
  if (last === 'community') return parts.includes('snmp');
  if (last === 'string') return previous === 'community';
  if (last !== 'key' && last !== 'keys') return false;
  return KEY_KINDS.has(previous) || (/^[A-Z\d_]+_KEY$/.test(name) && !PUBLIC_KEYS.has(previous));
}

/** Such as `SECRET_KEY_BASE` or `DB_PASSWORD_READONLY`. */
function hasSecretWordInside(name: string, parts: string[]): boolean {
  const isVariable = /^[A-Z\d_]+$/.test(name);
  return parts.some(
    (word, at) =>
      /^pass(?:word|wd)$/.test(word) ||
      (parts[at + 1] === 'key' && ['secret', 'api', 'private'].includes(word)) ||
      (isVariable && (word === 'token' || word === 'secret')),
  );
}

/** Whether a value only points to a secret kept elsewhere, as `${TOKEN}` does, or is too empty to be one. */
export function isPlaceholder(text: string): boolean {
  if (/^(["']?)\$?\{\{[^{}]*\}\}\1$/.test(text)) return !hasLiteral(text.replace(/^["']|["']$/g, ''));
  // A reference or a call in HCL. In a shell's `${NAME:-value}`, the value is a literal.
  if (/^\$\{[a-z_]\w*[.(][^{}:]*\}$/.test(text)) return !hasLiteral(text);
  return /^(?:\s*|\$\{[\w.]+\}|\$\(\w+\)|\$[A-Z_]+|<path:.*>|(?:vault:|ref\+)\S+|\(random\)|\/[a-z\d./_-]+\.(?:json|pem|key|txt|ya?ml)|true|false|null|include|same-origin|~|[|>][-+]?|\[\]|\{\}|\*+)$/.test(
    text,
  );
}

/** A call whose arguments only say where to find a value, as in `env "DB_PASSWORD"` and `.Values["password"]`. */
const LOOKUP =
  /(?:(?<![\w.$])(?:\w*[eE]nv|include|template|tpl|index|get|dig|required|lookup|readFile|exec|\w*Secret\w*)|\.Get)[ (][^|)]*|\[["'][^\]]*\]/g;

/** Whether a template's action spells out a value, as `{{ env "PASSWORD" | default "hunter2" }}` does. */
function hasLiteral(action: string): boolean {
  return /["'`]/.test(action.replace(LOOKUP, '').replace(/""|''/g, ''));
}

const LONGEST_WORD = 64;

/** Such as `postgres`, `shop-api` or `db-01.internal`, but not `hunter2`. */
export function isPlainWord(text: string): boolean {
  return text.length <= LONGEST_WORD && text.split(/[._-]/).every((part) => /^(?:[a-z]+|[a-z\d]{1,4})$/.test(part));
}

export function looksRandom(text = ''): boolean {
  return text.length >= 8 && /\d/.test(text) && /[a-z]/i.test(text) && !/\s|\.\w{2,4}$/.test(text);
}

/** Whether a name is that of a credential itself. `password-reset` only has such a word in it, and may be a service. */
export function endsInCredential(name: string): boolean {
  return CREDENTIAL.test(wordsOf(name).split(' ').at(-1) ?? '') || /key$/i.test(name);
}
