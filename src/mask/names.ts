const words = (list: string) => new Set(list.split(' '));

const CREDENTIAL =
  /(?:pass(?:word|wd|phrase)|(?:require|root|admin|user|db)pass|secret|token|apikey|accesskey|secretkey|privatekey|credentials?|dockerconfigjson)$|^(?:pass|pwd|pw|creds|salt|authorization|htpasswd|pat|psk|sig|masterauth)$/;
const COLLECTION = words('secrets passwords tokens apikeys');
const KEY_KINDS = words(
  'api access secret private encryption signing license licence master auth account app client ssh tls session hmac shared routing service admin webhook write',
);
const PUBLIC_KEYS = words('public pub partition sort cache topology primary foreign site label');
/** A last word that makes a setting about a secret rather than the secret. */
const DESCRIPTIVE = words(
  'name names ref refs from file files path paths dir url uri endpoint host port id ids arn key keys field header type kind mode provider store class engine backend ' +
    'namespace prefix suffix enabled enable create required optional ttl expiry expiration lifetime timeout interval duration age seconds minutes hours days ' +
    'user username login level length size limit count policy method format version issuer audience scope scopes region role mount labels annotations selector property template env',
);
const NAMES_A_SECRET = words(
  'existing pull external sealed tls use create from ca cert certificate credentials password checksum',
);

export type NameKind = 'secret' | 'descriptive' | 'reference' | 'plain';

const known = new Map<string, NameKind>();

/** What a key or an environment variable's name says about its value. */
export function kindOfName(name: string): NameKind {
  let kind = known.get(name);
  if (!kind) known.set(name, (kind = classify(name)));
  return kind;
}

export function isSecretName(name: string): boolean {
  return kindOfName(name) === 'secret';
}

function classify(name: string): NameKind {
  const parts = (name.slice(-100).match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase());
  const [last = '', previous = ''] = [parts.at(-1), parts.at(-2)];
  if (last === 'ref' || last === 'refs' || (last === 'from' && parts.length > 1)) return 'reference';
  if (parts.some((word, at) => /^secrets?$/.test(word) && NAMES_A_SECRET.has(parts[at - 1] ?? ''))) {
    return 'descriptive';
  }
  // An annotation names a Secret; it does not hold one.
  if (last === 'secret' && /\.\w+\//.test(name)) return 'descriptive';
  // `tokenValue` and `client-key-data` are as secret as what they are of.
  if (
    ['value', 'data', 'env', 'string'].includes(last) &&
    parts.length > 1 &&
    classify(parts.slice(0, -1).join('-')) === 'secret'
  ) {
    return 'secret';
  }
  if (last === 'cookie' && previous === 'erlang') return 'secret';
  if (last === 'key' || last === 'keys') {
    const isVariable = /^[A-Z\d_]+_KEY$/.test(name) && !PUBLIC_KEYS.has(previous);
    if (isVariable || KEY_KINDS.has(previous)) return 'secret';
  }
  if (name === 'proxy_pass' || DESCRIPTIVE.has(last)) return 'descriptive';
  if (CREDENTIAL.test(last) || COLLECTION.has(last)) return 'secret';
  // Such as SECRET_KEY_BASE or DB_PASSWORD_READONLY.
  const inner = parts.some(
    (word, at) =>
      /^pass(?:word|wd)$/.test(word) || (parts[at + 1] === 'key' && ['secret', 'api', 'private'].includes(word)),
  );
  return inner || (/^[A-Z\d_]+$/.test(name) && parts.some((word) => word === 'token' || word === 'secret'))
    ? 'secret'
    : 'plain';
}

/** Stands for a secret that is kept elsewhere, or says nothing. */
export function isPlaceholder(text: string): boolean {
  return /^(?:\s*|\{\{[^{}]*\}\}|\$\{[\w.]+\}|\$\(\w+\)|\$[A-Z_]+|<path:.*>|(?:vault:|ref\+)\S+|\(random\)|\/[a-z\d./_-]+\.(?:json|pem|key|txt|ya?ml)|true|false|null|~|[|>][-+]?|\[\]|\{\}|\*+)$/.test(
    text,
  );
}
