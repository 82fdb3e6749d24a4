import { textAt, type Entry, type Mapping } from '../yaml/tree.ts';
import { kindOfName } from './names.ts';

/** How secret the values at and below a place are. */
export type Sensitivity =
  | 'plain'
  /** Names of secrets, which show. */
  | 'named'
  /** Under a key such as `credentials`: hidden, unless its own key only describes. */
  | 'nested'
  | 'secret'
  /** A secret in base64. */
  | 'encoded'
  /** Kustomize's `secretGenerator`, and a `NAME=secret` in it. */
  | 'generator'
  | 'literal'
  /** By `revealPath` and `maskPath`. */
  | 'revealed'
  | 'forced';

export function sensitivityOf(
  { key: { text: key }, value }: Entry,
  parent: Mapping,
  sensitivity: Sensitivity,
): Sensitivity {
  if (sensitivity === 'generator') return key === 'literals' ? 'literal' : 'plain';
  if (sensitivity !== 'plain' && sensitivity !== 'nested') return sensitivity;
  if ((key === 'data' || key === 'stringData') && textAt(parent, 'kind') === 'Secret') {
    return key === 'data' ? 'encoded' : 'secret';
  }
  if (key === 'encryptedData') return 'secret';
  if (key === 'secretGenerator') return 'generator';
  const kind = kindOfName((key === 'value' ? nameOfValue(parent) : undefined) ?? key);
  if (
    kind === 'reference' ||
    (key === 'secretKey' && ['remoteRef', 'secretName'].some((other) => parent.entries.has(other)))
  ) {
    return 'named';
  }
  // Such as `maxTokens: 2048`.
  const isCount = value.kind === 'scalar' && value.type === 'number' && /tokens$/i.test(key);
  if (kind === 'secret' && !isCount) return value.kind === 'scalar' ? 'secret' : 'nested';
  if (sensitivity === 'nested' && key === 'value') return 'nested';
  // `key: password` names an entry of a Secret, and `auth: oidc` a method; long random text does neither.
  if (
    ((key === 'key' && (sensitivity === 'nested' || parent.entries.has('crt') || parent.entries.has('cert'))) ||
      key === 'auth') &&
    looksRandom(textAt(value))
  ) {
    return 'secret';
  }
  return kind === 'descriptive' ? 'plain' : sensitivity;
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
