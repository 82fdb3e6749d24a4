// One table of values, put to every part of the product that asks what a value is.
import { describe, expect, test } from 'vitest';
import { choicesIn } from '../../src/promotion/choices.ts';
import { inSmallestParts } from '../../src/carry/parts.ts';
import { reviewOf } from '../../src/carry/review.ts';
import { meaningOf } from '../../src/meaning/value.ts';
import { Masker } from '../../src/mask/masker.ts';
import { scalarsIn, visitOf } from '../../src/paths/walk.ts';
import { planBackport } from '../../src/promotion/backport.ts';
import { mustBeReviewed } from '../../src/suggest/reviewed.ts';
import { plan, statuses } from '../support/core.js';
import { adopted, inUat, verdicts } from '../support/scenarios/baseline.js';

const hex = (n) => `${n}f3a9c71d0`.repeat(4);

/** Each row makes a file whose last value is of that kind, and differs for each number. */
const VALUES = [
  ['version', 'a tag', (n) => `tag: 1.${n}.0`],
  ['version', 'a tag of four numbers', (n) => `image: {repository: web, tag: 10.2.0.${n}}`],
  ['version', 'an image with such a tag', (n) => `image: shop/web:10.2.0.${n}`],
  ['version', 'a variable', (n) => `env: [{name: IMAGE_TAG, value: v${n}}]`],
  ['version', 'a commit under its name', (n) => `revision: ${hex(n)}`],
  ['version', 'a commit among the tags', (n) => `tags: {web: ${hex(n)}}`],
  ['version', 'a commit in a ref', (n) => `base: https://code.example/a?ref=${hex(n)}`],
  ['version', 'a commit in a download', (n) => `crds: https://code.example/a/raw/${hex(n)}/crds.yaml`],
  ['version', 'a digest', (n) => `from: shop/web@sha256:${String(n).repeat(64)}`],
  ['version', 'a word of a line', (n) => `run: deploy --tag v${n} --wait`],
  ['version', 'that of a service with a secret-like name', (n) => `web: {password-reset: 2.${n}.0}`],
  ['version', 'that of a service named for a token', (n) => `tags: {reset-token: 2.${n}.0}`],
  ['secret', 'forty hex digits', (n) => `clientSecret: ${hex(n)}`],
  ['secret', 'a variable', (n) => `env: [{name: API_TOKEN, value: ${hex(n)}}]`],
  ['secret', "a Secret's data", (n) => `kind: Secret\nstringData: {revision: ${hex(n)}}`],
  ['secret', 'a password', (n) => `password: Quince7${n}xU`],
  ['secret', 'one that holds a version', (n) => `password: Quince-1.${n}.0`],
  ['secret', "a URL's password", (n) => `cache: https://app:Quince7${n}xU@cache.example`],
  ['identifier', 'an IPv4 address', (n) => `gateway: 10.2.0.${n}`],
  ['identifier', 'an IPv6 address', (n) => `gateway: 2001:db8:12::${n}`],
  ['identifier', 'a UUID under a name that ends in ref', (n) => `vaultRef: 1a2b3c4${n}-0000-4000-8000-1a2b3c4d5e6f`],
  ['identifier', "a secret's version", (n) => `remoteRef: {version: ${String(n).repeat(4)}${'ab'.repeat(14)}}`],
  ['ciphertext', 'eyaml', (n) => `key: ENC[PKCS7,MII${n}abcdef]`],
  ['access', 'an admin', (n) => `admins: [person-${n}]`],
  ['address', 'a database', (n) => `database: {name: orders-${n}}`],
  ['plain', 'a counter', (n) => `retries: ${n}`],
  ['plain', 'a ratio', (n) => `ratio: 0.${n}`],
];

const lastValue = (content) => scalarsIn(visitOf(content.documents[0])).at(-1);
const FILE = { name: 'a.yaml', path: 'prod/a.yaml', sourcePath: 'uat/a.yaml', exists: true, bound: [] };

describe.for(VALUES)('%s: %s', ([kind, , make]) => {
  const [one, two, three] = [1, 2, 3].map((n) => `${make(n)}\n`);
  const is = (...kinds) => kinds.includes(kind);
  const unless = (...kinds) => (is(...kinds) ? () => {} : test);

  test('meaning', () => expect(meaningOf(lastValue(plan(one, two).source)).kind).toBe(kind));

  unless('ciphertext')('masks hide it only if it is a secret', () => {
    const { source, rules } = plan(one, two);
    const masker = new Masker();
    masker.learnContent(source, rules.masks);
    expect(masker.text(source, rules.masks) !== one).toBe(is('secret'));
  });

  unless('access')("a sync replaces the destination's own only if it is a version", async () => {
    const found = await verdicts(adopted(two, one).commit(inUat(three)));
    expect(found.some((verdict) => verdict.startsWith('travels'))).toBe(is('version'));
  });

  test('a sync brings a new one unless it belongs to the source', async () => {
    const found = await verdicts(adopted('a: 1\n', 'a: 1\n').commit(inUat(`a: 1\n${one}`)));
    expect(found.some((verdict) => verdict.startsWith('needs-value'))).toBe(is('secret', 'identifier', 'ciphertext'));
  });

  unless('ciphertext')('a backport takes it unless it belongs to the destination', () => {
    const forward = plan(one, two);
    const hotfixes = forward.changes.map((change) => ({
      ...change,
      kept: 'hotfix',
      provenance: { origin: 'destination' },
    }));
    const pair = { label: 'prod', sourceName: 'uat' };
    const [back] = planBackport(pair, [{ file: FILE, plan: { ...forward, changes: hotfixes } }], new Masker());
    expect(back.output.bytes.toString()).toBe(is('secret', 'identifier') ? one : two);
  });

  test('a promotion may merge by itself only with versions', () => {
    const choices = choicesIn(inSmallestParts(reviewOf({ file: FILE, plan: plan(two, one) })));
    expect(choices.some(({ isVersion }) => isVersion)).toBe(is('version'));
  });

  unless('ciphertext')("the gate refuses the source's in the place of the destination's own only for a secret", () => {
    const found = statuses([two, one], [two, two], '', { hasBaseline: true });
    expect(found.map((finding) => finding.split(' ')[0])).toEqual([is('secret') ? 'drift' : 'promoted']);
  });

  unless(
    'secret',
    'identifier',
    'ciphertext',
  )('`init` may skip it only if it is plain', () =>
    expect(mustBeReviewed(lastValue(plan(one, two).source), 0)).toBe(!is('plain')),
  );
});
