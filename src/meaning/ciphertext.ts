import { opened } from '../formats/open.ts';
import { isEntry, textAt, type Slot } from '../formats/tree.ts';
import { isCollection, scalarsIn, visitOf, walk } from '../paths/walk.ts';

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
export function ciphertextsIn(top: Slot | undefined): string[] {
  const visits = top ? [...walk(visitOf(top), ({ slot }) => !isCiphertext(slot))] : [];
  return visits.flatMap((visit) => {
    const { node, slot } = visit;
    if (isCiphertext(slot)) return scalarsIn(visit, isCollection).map((scalar) => scalar.node.text);
    return node.kind === 'scalar' && opened(node) === node ? ciphertextsInText(node.text) : [];
  });
}

function ciphertextsInText(text: string): string[] {
  if (text.length <= TOO_SHORT) return [];
  // In a text whose keys cannot be read, a SealedSecret's data may have any shape.
  const sealed = text.match(/^( *)encryptedData:.*(?:\n\1 .*)*/gm) ?? [];
  return [...sealed, ...(text.match(CIPHERTEXT) ?? [])].map((found) => found.trim());
}

/** False if a file's text has no ciphertext, which saves parsing it. */
export function mayHoldCiphertext(text: string): boolean {
  return /encryptedData|!vault|!encrypted|secure:/.test(text) || text.search(CIPHERTEXT) >= 0;
}
