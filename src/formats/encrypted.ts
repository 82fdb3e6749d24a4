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
