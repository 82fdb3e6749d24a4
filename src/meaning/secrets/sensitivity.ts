import { opened } from '../../formats/open.ts';
import { textAt, type Entry, type Mapping, type Node, type Scalar } from '../../formats/tree.ts';
import type { MaskRule } from '../../paths/rules.ts';
import { imagePart, imageReference } from '../images.ts';
import { wordsOf } from '../setting.ts';
import { isReleaseNumber, listsVersions } from '../versions.ts';
import {
  endsInCredential,
  isPlaceholder,
  isSecretDataKey,
  isSecretName,
  kindOfName,
  looksRandom,
  type NameKind,
} from './names.ts';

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

/**
 * How secret an entry's value is, given how secret its mapping is.
 * @param kindOfKey what `kindOfName` says of the entry's key
 */
export function sensitivityOf(entry: Entry, parent: Mapping, inherited: Sensitivity, kindOfKey: NameKind): Sensitivity {
  const {
    key: { text: key },
    value,
  } = entry;
  if (inherited === 'versions') return isRelease(value) ? 'plain' : sensitivityOf(entry, parent, 'plain', kindOfKey);
  if (inherited === 'generator') return key === 'literals' ? 'literal' : 'plain';
  if (inherited === 'enclosed') return kindOfKey === 'secret' && value.kind === 'scalar' ? 'secret' : inherited;
  if (inherited === 'patch') return inPatchOfSecret(key, parent);
  if (inherited !== 'plain' && inherited !== 'nested') return inherited;
  if (inherited === 'nested' && namesImage(key, value)) return 'plain';
  const sensitivity = byKubernetesField(key, parent) ?? byName(key, value, parent, inherited, kindOfKey);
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

function byKubernetesField(key: string, parent: Mapping): Sensitivity | undefined {
  if (key === 'patch' && textAt(parent, 'target', 'kind') === 'Secret') return 'patch';
  if (key === 'value' && parent.entries.has('op') && textAt(parent, 'path')?.startsWith('/stringData')) return 'secret';
  if (isSecretDataKey(key) && textAt(parent, 'kind') === 'Secret') return key === 'data' ? 'encoded' : 'secret';
  if (key === 'encryptedData') return 'secret';
  if (key === 'secretGenerator') return 'generator';
  // Beside these fields, `secretKey` names an entry of a Secret.
  if (key === 'secretKey' && (parent.entries.has('remoteRef') || parent.entries.has('secretName'))) return 'named';
  return undefined;
}

function byName(
  key: string,
  value: Node,
  parent: Mapping,
  inherited: 'plain' | 'nested',
  kindOfKey: NameKind,
): Sensitivity {
  const name = key === 'value' || key === 'ParameterValue' ? nameOfValue(parent) : undefined;
  const kind = name === undefined ? kindOfKey : kindOfName(name);
  if (kind === 'reference') return 'named';
  if (kind === 'secret' && isRelease(value) && !endsInCredential(name ?? key)) return 'plain';
  if (kind === 'secret' && !isTokenCount(key, value)) return value.kind === 'scalar' ? 'secret' : 'nested';
  if (inherited === 'nested' && key === 'value') return 'nested';
  // In a `.properties` file, `secrets.billing` stands under `secrets`.
  const hasSecretParent = value.kind === 'scalar' && value.untyped && key.split('.').slice(0, -1).some(isSecretName);
  if (hasSecretParent && kind === 'plain') return 'nested';
  if (inherited === 'nested' && isLabel(key, value)) return 'plain';
  if (isSnmpCommunity(key, value)) return 'nested';
  if (isAmbiguous(key, parent, inherited) && looksRandom(textAt(value))) return 'secret';
  return kind === 'descriptive' ? 'plain' : inherited;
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
    textAt(parent, 'ParameterKey') ??
    (parent.entries.has('op') ? textAt(parent, 'path')?.split('/').at(-1) : undefined)
  );
}

/** Where both name a path, `maskPath` wins over `revealPath`. */
export function sensitivityByRule(rules: MaskRule[]): Sensitivity | undefined {
  if (rules.length === 0) return undefined;
  return rules.every((rule) => rule.reveal) ? 'revealed' : 'forced';
}

/** Such as the second item of `[--password, hunter2]`. */
export function isSecretArgument(previous: Node | undefined, item: Node): boolean {
  const flag = previous?.kind === 'scalar' ? /^--([\w-]+)$/.exec(previous.text)?.[1] : undefined;
  return flag !== undefined && isSecretName(flag) && !textAt(item)?.startsWith('-');
}

export function isWhollySecret(node: Scalar, sensitivity: Sensitivity): boolean {
  const { type, text, tag } = node;
  if (sensitivity === 'forced' || sensitivity === 'enclosed') return true;
  if (sensitivity === 'patch') return opened(node) === node;
  if (sensitivity === 'plain' || sensitivity === 'named' || sensitivity === 'generator') return false;
  if (sensitivity === 'revealed' || type === 'boolean' || (sensitivity === 'nested' && type !== 'string')) return false;
  return !isPlaceholder(text || (tag ?? ''));
}
