import { innerSlot } from '../yaml/inner/open.ts';
import { children, isEntry, type Node, type Slot, textAt } from '../yaml/tree.ts';

/** How each tool writes an encrypted value. */
const FORMATS = [
  // SOPS and hiera-eyaml, which may fold its text over several lines
  /ENC\[(?:PKCS7|GPG|KMS|AES256_GCM)[^\]]*\]/,
  /\$ANSIBLE_VAULT;[\w.;-]+[\s\da-f]*/,
  /-----BEGIN (?:AGE ENCRYPTED FILE|PGP MESSAGE)-----[\w\s+/=:.]*(?:-----END [A-Z ]+-----)?/,
  // Jasypt, Spring Cloud Config, ejson, dotenvx and Vault's transit engine
  /\bENC\([\w+/=]{8,}\)|\{cipher\}(?:\{\w+:[\w-]+\})*[\w+/=]{8,}|\bEJ\[1:[^\]]*\]/,
  /\b(?:encrypted|vault:v\d+):[\w+/=]{24,}/,
  // `kubeseal --raw`
  /(?<![\w+/])A[Qg][A-D][A-Za-z\d+/]{340,}={0,2}/,
];
const CIPHERTEXT = new RegExp(FORMATS.map(({ source }) => source).join('|'), 'g');
/** No ciphertext has so few characters. */
const TOO_SHORT = 8;
/** What dotenvx, ejson and Pulumi keep beside their ciphertext, which would not decrypt with another's. */
const KEY_MATERIAL = /^(?:DOTENV_PUBLIC_KEY\w*|_public_key|encryptionsalt|encryptedkey|secretsprovider)$/;
/** Ansible and Zuul */
const ENCRYPTED_TAG = /^!(?:vault|encrypted\b)/;
/** The first lines of a file that is encrypted whole. */
const ENCRYPTED_FILES = {
  'git-crypt': /^\0GITCRYPT/,
  'Ansible Vault': /^\$ANSIBLE_VAULT;/,
  age: /^(?:-----BEGIN AGE ENCRYPTED FILE-----|age-encryption\.org\/v1\n)/,
  PGP: /^-----BEGIN PGP MESSAGE-----/,
};

export type Encryption = 'SOPS' | keyof typeof ENCRYPTED_FILES;

const HEADERS = Object.entries(ENCRYPTED_FILES);
const ANY_HEADER = new RegExp(HEADERS.map(([, { source }]) => source).join('|'));

export function encryptionOf(bytes: Buffer): Encryption | undefined {
  const opening = bytes.toString('latin1', 0, 48).replace(/^\xef\xbb\xbf/, '');
  if (!ANY_HEADER.test(opening)) return undefined;
  return HEADERS.find(([, header]) => header.test(opening))?.[0] as Encryption | undefined;
}

export function isSealedSecret({ value }: Slot): boolean {
  return textAt(value, 'kind') === 'SealedSecret';
}

/** Whether a value is nothing but ciphertext: one encrypted string, or all of a SealedSecret's `encryptedData`. */
export function isCiphertext(slot: Slot | undefined): boolean {
  if (!slot) return false;
  const { value } = slot;
  if (value.tag !== undefined && ENCRYPTED_TAG.test(value.tag)) return true;
  if (value.kind === 'map') return isEntry(slot) && slot.key.text === 'encryptedData';
  if (value.kind !== 'scalar') return false;
  const key = isEntry(slot) ? slot.key.text : '';
  return (
    KEY_MATERIAL.test(key) || (key === 'secure' && /^[\w+/=:]{32,}$/.test(value.text)) || isEncryptedText(value.text)
  );
}

export function isEncryptedText(text: string): boolean {
  return text.length > TOO_SHORT && text.search(CIPHERTEXT) >= 0 && text.replace(CIPHERTEXT, '').trim() === '';
}

/** Each ciphertext within a value, also where it is only a part of a text. */
export function ciphertextsIn(slot: Slot | undefined): string[] {
  if (!slot) return [];
  if (isCiphertext(slot)) return scalarsIn(slot.value);
  const { value } = slot;
  if (value.kind !== 'scalar') return children(value).flatMap(ciphertextsIn);
  const inner = innerSlot(value);
  if (inner) return ciphertextsIn(inner);
  if (value.text.length <= TOO_SHORT) return [];
  // In a text whose keys cannot be read, a SealedSecret's data may have any shape.
  const sealed = value.text.match(/^( *)encryptedData:.*(?:\n\1 .*)*/gm) ?? [];
  return [...sealed, ...(value.text.match(CIPHERTEXT) ?? [])].map((text) => text.trim());
}

function scalarsIn(node: Node): string[] {
  return node.kind === 'scalar' ? [node.text] : children(node).flatMap(({ value }) => scalarsIn(value));
}
