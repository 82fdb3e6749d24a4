import { expect, test } from 'vitest';
import { changes, plan } from '../support/core.js';

const rule = (key, ...paths) => `${key}: {'**': ${JSON.stringify(paths)}}`;
const resource = (kind, name, rest = '') => `kind: ${kind}\nmetadata: {name: ${name}}\n${rest}\n`;

const sops = (keys) => `${keys.map((key) => `${key}: ENC[x]\n`).join('')}sops: {mac: "ENC[m]"}\n`;

test.for([
  ['SOPS', sops(['a', 'b']), sops(['a']), '', /only the source has \$\.b/],
  ['git-crypt', '\0GITCRYPT\0a', '\0GITCRYPT\0b', '', /git-crypt/],
  [
    'a template with no keys',
    '{{ .x }}\n---\nb: 2\n',
    '{{ .x }}\n---\nb: 1\n',
    rule('skipPath', 'b'),
    /a rule names b/,
  ],
  ['a new SealedSecret', resource('SealedSecret', 's', 'spec: {encryptedData: {k: a}}'), undefined, '', /SealedSecret/],
  ['a destination that is commented out', 'a: 1\n', '# a: 1\n', '', /only comments/],
])('%s is held', ([, source, destination, config, reason]) =>
  expect(plan(source, destination, config)).toMatchObject({
    action: 'held',
    heldBecause: expect.stringMatching(reason),
  }),
);

test('a SealedSecret keeps its ciphertext', () => {
  const sealed = (text, type) =>
    resource('SealedSecret', 's', `spec: {encryptedData: {k: ${text}}, template: {type: ${type}}}`);
  expect(changes(sealed('a', 'new'), sealed('b', 'old'))).toEqual(['$.spec.template.type']);
});
