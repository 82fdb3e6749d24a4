import { textAt, type Entry, type Mapping, type Node } from '../yaml/tree.ts';
import { isSecretDataKey, kindOfName } from './names.ts';

/** How secret the values at and below a place are. */
export type Sensitivity =
  | 'plain'
  /** Under a key such as `secretKeyRef`, whose values only name a secret and so are shown. */
  | 'named'
  /** Under a key such as `credentials`: hidden, except under a key such as `username` or `type`. */
  | 'nested'
  | 'secret'
  /** A secret in base64. */
  | 'encoded'
  /** In Kustomize's `secretGenerator`, where only `literals` are secret. */
  | 'generator'
  /** A `NAME=secret` among those `literals`. */
  | 'literal'
  /** Under a `revealPath`. */
  | 'revealed'
  /** Under a `maskPath`. */
  | 'forced';

/** How secret an entry's value is, given how secret its mapping is. */
export function sensitivityOf(
  { key: { text: key }, value }: Entry,
  parent: Mapping,
  inherited: Sensitivity,
): Sensitivity {
  if (inherited === 'generator') return key === 'literals' ? 'literal' : 'plain';
  if (inherited !== 'plain' && inherited !== 'nested') return inherited;
  return byKubernetesField(key, parent) ?? byName(key, value, parent, inherited);
}

function byKubernetesField(key: string, parent: Mapping): Sensitivity | undefined {
  if (isSecretDataKey(key) && textAt(parent, 'kind') === 'Secret') return key === 'data' ? 'encoded' : 'secret';
  if (key === 'encryptedData') return 'secret';
  if (key === 'secretGenerator') return 'generator';
  // Beside these fields, `secretKey` names an entry of a Secret.
  if (key === 'secretKey' && (parent.entries.has('remoteRef') || parent.entries.has('secretName'))) return 'named';
  return undefined;
}

function byName(key: string, value: Node, parent: Mapping, inherited: 'plain' | 'nested'): Sensitivity {
  const kind = kindOfName((key === 'value' ? nameOfValue(parent) : undefined) ?? key);
  if (kind === 'reference') return 'named';
  if (kind === 'secret' && !isTokenCount(key, value)) return value.kind === 'scalar' ? 'secret' : 'nested';
  if (inherited === 'nested' && key === 'value') return 'nested';
  if (isAmbiguous(key, parent, inherited) && looksRandom(textAt(value))) return 'secret';
  return kind === 'descriptive' ? 'plain' : inherited;
}

/** Such as `maxTokens: 2048`. */
function isTokenCount(key: string, value: Node): boolean {
  return value.kind === 'scalar' && value.type === 'number' && /tokens$/i.test(key);
}

/** These keys may hold a secret, but `key: password` only names an entry of a Secret, and `auth: oidc` a method. */
function isAmbiguous(key: string, parent: Mapping, inherited: Sensitivity): boolean {
  if (key === 'auth') return true;
  return key === 'key' && (inherited === 'nested' || parent.entries.has('crt') || parent.entries.has('cert'));
}

/** What a `value` is the value of: a variable, or the target of a JSON patch. */
function nameOfValue(parent: Mapping): string | undefined {
  return (
    textAt(parent, 'name') ??
    textAt(parent, 'key') ??
    (parent.entries.has('op') ? textAt(parent, 'path')?.split('/').at(-1) : undefined)
  );
}

function looksRandom(text = ''): boolean {
  return text.length >= 8 && /\d/.test(text) && /[a-z]/i.test(text) && !/\s|\.\w{2,4}$/.test(text);
}
