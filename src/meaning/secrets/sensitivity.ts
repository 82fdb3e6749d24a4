import { opened } from '../../formats/open.ts';
import { textAt, type Entry, type Mapping, type Node, type Scalar } from '../../formats/tree.ts';
import type { MaskRule } from '../../paths/rules.ts';
import { imagePart, imageReference } from '../images.ts';
import { wordsOf } from '../setting.ts';
import { isReleaseNumber, listsVersions } from '../versions.ts';
import { endsInCredential, isPlaceholder, isSecretName, isSecureSection, kindOfName, looksRandom } from './names.ts';

/** How secret the values at and below a place are. */
export type Sensitivity =
  | 'plain'
  /** Under a key such as `secretKeyRef`, whose values only name a secret and so are shown. */
  | 'named'
  /** Under a key such as `credentials`: hidden, except under a key such as `username` or `type`. */
  | 'nested'
  | 'secret'
  /** Inside a string that is a secret whole, such as a config file in a Secret. */
  | 'enclosed'
  /** In a patch whose target is a Secret. */
  | 'patch'
  /** A secret in base64. */
  | 'encoded'
  /** In Kustomize's `secretGenerator`, where only `literals` are secret. */
  | 'generator'
  /** A `NAME=secret` among those `literals`. */
  | 'literal'
  /** In a mapping such as `tags`, whose keys are services, whatever they are called. */
  | 'versions'
  /** Under a `revealPath`. */
  | 'revealed'
  /** Under a `maskPath`. */
  | 'forced';

/** How secret an entry's value is, given how secret its mapping is. */
export function sensitivityOf(entry: Entry, parent: Mapping, inherited: Sensitivity): Sensitivity {
  const [key, value] = [entry.key.text, entry.value];
  if (inherited === 'versions') return isRelease(value) ? 'plain' : sensitivityOf(entry, parent, 'plain');
  if (inherited === 'generator') return key === 'literals' ? 'literal' : 'plain';
  if (inherited === 'enclosed') return isSecretName(key) && value.kind === 'scalar' ? 'secret' : inherited;
  if (inherited === 'patch') return inPatchOfSecret(key, parent);
  if (inherited !== 'plain' && inherited !== 'nested') return inherited;
  if (inherited === 'nested' && namesImage(key, value)) return 'plain';
  const sensitivity = byField(key, value, parent) ?? byTerraform(key, parent) ?? byName(key, value, parent, inherited);
  const isOfServices =
    sensitivity === 'plain' && value.kind === 'map' && key.endsWith('s') && listsVersions(wordsOf(key));
  return isOfServices ? 'versions' : sensitivity;
}

/** The `value` of a JSON patch counts as the field that its path begins with. */
function inPatchOfSecret(key: string, parent: Mapping): Sensitivity {
  const field = key === 'value' ? textAt(parent, 'path')?.split('/')[1] : key;
  if (field === 'data') return 'encoded';
  return field === 'stringData' || field === '' ? 'secret' : 'plain';
}

/** A service may be called `password-reset`, and its image is no secret. */
function namesImage(key: string, value: Node): boolean {
  if (value.kind !== 'scalar') return key === 'image' || key === 'resources';
  const part = imagePart({ name: wordsOf(key), parent: '' });
  if (part?.image !== '' || part.role === 'registry') return isRelease(value) && !endsInCredential(key);
  return (
    part.role !== 'name' || key === 'chart' || (/[/:]/.test(value.text) && imageReference(value.text) !== undefined)
  );
}

/** A release number, alone or as an image's tag. */
function isRelease(value: Node): boolean {
  const text = textAt(value) ?? '';
  return isReleaseNumber(text.includes('/') ? (imageReference(text)?.tag ?? '') : text);
}

/** Fields whose meaning Kubernetes or a well-known tool has fixed. */
function byField(key: string, value: Node, parent: Mapping): Sensitivity | undefined {
  if (key === 'patch' && textAt(parent, 'target', 'kind') === 'Secret') return 'patch';
  if (key === 'value' && parent.entries.has('op') && textAt(parent, 'path')?.startsWith('/stringData')) return 'secret';
  if (key === 'data' && isSecretObject(parent)) return 'encoded';
  if (key === 'stringData' && (value.kind === 'map' || parent.entries.has('kind'))) return 'secret';
  if (key === 'encryptedData' || (isSecureSection(key) && value.kind === 'map')) return 'secret';
  if (/^secretTemplates?$/.test(key)) return 'nested';
  if (key === 'secretGenerator') return 'generator';
  // Beside these fields, `secretKey` names an entry of a Secret.
  if (key === 'secretKey' && (parent.entries.has('remoteRef') || parent.entries.has('secretName'))) return 'named';
  return undefined;
}

/** A variable, an output and a Helm setting can each say that they are secret. */
function byTerraform(key: string, parent: Mapping): Sensitivity | undefined {
  if ((key === 'default' || key === 'value') && textAt(parent, 'sensitive') === 'true') return 'secret';
  return key === 'set_sensitive' ? 'nested' : undefined;
}

/** A Secret, or what an operator makes one from. */
function isSecretObject(map: Mapping): boolean {
  if (textAt(map, 'kind') === 'ExternalSecret') return false;
  return textAt(map, 'kind')?.endsWith('Secret') || textAt(map, 'type') === 'Opaque';
}

function byName(key: string, value: Node, parent: Mapping, inherited: 'plain' | 'nested'): Sensitivity {
  const name = (key === 'value' || key === 'ParameterValue' ? nameOfValue(parent) : undefined) ?? key;
  if (kindOfName(name) === 'reference') return 'named';
  if (!isSecretName(name, textAt(value)) || isTokenCount(key, value)) {
    return bySurroundings(key, value, parent, inherited) ?? (kindOfName(name) === 'descriptive' ? 'plain' : inherited);
  }
  if (isRelease(value) && !endsInCredential(name)) return 'plain';
  return value.kind === 'scalar' ? 'secret' : 'nested';
}

/** For a key whose own name is not that of a secret. */
function bySurroundings(key: string, value: Node, parent: Mapping, inherited: Sensitivity): Sensitivity | undefined {
  if (inherited === 'nested' && key === 'value') return 'nested';
  // In a `.properties` file, `secrets.billing` stands under `secrets`.
  const hasSecretParent =
    value.kind === 'scalar' &&
    value.untyped &&
    key
      .split('.')
      .slice(0, -1)
      .some((part) => isSecretName(part));
  if (hasSecretParent && !['descriptive', 'secret'].includes(kindOfName(key))) return 'nested';
  if (inherited === 'nested' && isLabel(key, value)) return 'plain';
  if (isSnmpCommunity(key, value)) return 'nested';
  // `key: password` only names an entry of a Secret.
  const mayBeKey = key === 'key' && (inherited === 'nested' || parent.entries.has('crt') || parent.entries.has('cert'));
  return mayBeKey && looksRandom(textAt(value)) ? 'secret' : undefined;
}

/** A sentence under a key such as `authorization` is a label or a message. */
function isLabel(key: string, value: Node): boolean {
  return /(?:text|tooltip|title|message)$/i.test(key) && /^[A-Z][a-z]*(?: [a-z]+)*\.?$/.test(textAt(value) ?? '');
}

/** SNMP's password. A link to a forum, or a BGP community, has a colon. */
function isSnmpCommunity(key: string, value: Node): boolean {
  return key === 'community' && /^[^\s:]+$/.test(textAt(value) ?? '');
}

/** Such as `maxTokens: 2048`. */
function isTokenCount(key: string, value: Node): boolean {
  return value.kind === 'scalar' && value.type === 'number' && /tokens$/i.test(key);
}

/** What a `value` is the value of: a variable, or the target of a JSON patch. */
function nameOfValue(parent: Mapping): string | undefined {
  return (
    textAt(parent, 'name') ??
    textAt(parent, 'key') ??
    textAt(parent, 'ParameterKey') ??
    (parent.entries.has('op') ? textAt(parent, 'path')?.split('/').at(-1) : undefined)
  );
}

/** Where both name a path, `maskPath` wins over `revealPath`. */
export function sensitivityByRule(rules: MaskRule[]): Sensitivity | undefined {
  if (rules.length === 0) return undefined;
  return rules.every((rule) => rule.reveal) ? 'revealed' : 'forced';
}

export function isWhollySecret(node: Scalar, sensitivity: Sensitivity): boolean {
  const { type, text, tag } = node;
  if (sensitivity === 'forced' || sensitivity === 'enclosed') return true;
  if (sensitivity === 'patch') return opened(node) === node;
  if (sensitivity === 'plain' || sensitivity === 'named' || sensitivity === 'generator') return false;
  if (sensitivity === 'revealed' || type === 'boolean' || (sensitivity === 'nested' && type !== 'string')) return false;
  return !isPlaceholder(text || (tag ?? ''));
}
