import { describe, expect, test } from 'vitest';
import { changes, labelOf, plan, statuses, sync } from '../support/core.js';
import { adopted, inUat, verdicts } from '../support/scenarios/baseline.js';

const skip = (...paths) => `skipPath: {'**': ${JSON.stringify(paths)}}\n`;
const kept = (...args) => plan(...args).changes.map((change) => `${change.kept} ${labelOf(change)}`);

describe.for([
  ['an inline vault', (id) => `!vault |\n  $ANSIBLE_VAULT;1.1;AES256\n  ${id}${id}`],
  ['eyaml', (id) => `ENC[PKCS7,MII${id}]`],
  ['folded eyaml', (id) => `>\n  ENC[PKCS7,MII${id}\n  more]`],
  ['armoured age', (id) => `|\n  -----BEGIN AGE ENCRYPTED FILE-----\n  ${id}\n  -----END AGE ENCRYPTED FILE-----`],
  ['Spring', (id) => `'{cipher}${id}${id}'`],
  ['kubeseal --raw', (id) => `AgB${id.repeat(100)}`],
])('%s', ([, cipher]) => {
  const [uat, prod, rotated] = ['31a1', '32b2', '33c3'].map((id) => `pw: ${cipher(id)}\n`);

  test('is no difference, and may be rotated', () => {
    expect(sync(`${uat}a: 2\n`, `${prod}a: 1\n`)).toBe(`${prod}a: 2\n`);
    expect(statuses([uat, prod], [uat, rotated])).toEqual(['local $.pw']);
  });

  test('is neither brought, removed nor replaced by clear text, and is reported', () => {
    expect(kept(uat, '{}\n')).toEqual(['needs-value $.pw']);
    expect(kept('{}\n', prod)).toEqual(['own $.pw']);
    expect(kept('pw: clear\n', prod)).toEqual(['own $.pw']);
    expect(plan(uat, undefined).action).toBe('held');
  });

  test('does not hide an edit from the gate', () =>
    expect(statuses(['pw: a\n', 'pw: a\n'], ['pw: a\n', prod])).toEqual(['drift $.pw']));
});

test('ciphertext stays in a list, a .env file and a text without keys', () => {
  expect(sync('l: ["ENC[GPG,a]", new]\n', 'l: ["ENC[GPG,b]"]\n')).toBe('l: ["ENC[GPG,b]", new]\n');
  const env = (id, b) => `DOTENV_PUBLIC_KEY=${id}\nA=ENC[GPG,${id}]\nB=${b}\n`;
  expect(sync(env('a', 2), env('b', 1), '', 'a.env')).toBe(env('b', 2));
  expect(kept('a = "ENC[GPG,a]"\n', 'a = "ENC[GPG,b]"\n', '', 'a.ini')).toEqual(['needs-value $']);
});

test.for([
  ['Ansible Vault', (id) => `$ANSIBLE_VAULT;1.1;AES256\n${id}\n${id}\n`],
  ['age', (id) => `-----BEGIN AGE ENCRYPTED FILE-----\n${id}\n-----END AGE ENCRYPTED FILE-----\n`],
])('a file encrypted with %s is held, and its rotation is no drift', ([tool, file]) => {
  expect(plan(file(31), file(32)).heldBecause).toBe(`encrypted with ${tool}`);
  expect(statuses([file(31), file(32)], [file(31), file(33)])).toEqual(['local $']);
});

describe('a SealedSecret', () => {
  const sealed = (metadata, data) => `{kind: SealedSecret, metadata: {${metadata}}, spec: {encryptedData: {${data}}}}`;
  const nested = (...items) => `extraObjects: [${items.join(', ')}]\n`;

  test('in a list keeps its data, and the keys that it lacks are named', () => {
    const planned = plan(nested(sealed('name: a', 'k: x, smtp: y')), nested(sealed('name: a', 'k: z')));
    expect(planned).toMatchObject({
      action: 'none',
      warnings: [{ message: expect.stringMatching(/source has smtp/) }],
    });
  });

  test('in a list neither comes nor goes', () =>
    expect(kept(nested(sealed('name: a', 'k: x')), nested(sealed('name: b', 'k: z')))).toEqual([
      'own $.extraObjects[metadata.name=b]',
      'needs-value $.extraObjects[metadata.name=a]',
    ]));

  test.for([
    ['name: b', 'name: a', []],
    ['name: a, namespace: n', 'name: a', []],
    ['name: a, annotations: {sealedsecrets.bitnami.com/cluster-wide: "true"}', 'name: a', []],
    ['name: a, labels: {name: b}', 'name: a', ['$.metadata.labels']],
  ])('with {%s} over {%s} writes %j', ([theirs, ours, written]) =>
    expect(changes(sealed(theirs, 'k: x'), sealed(ours, 'k: z'))).toEqual(written),
  );

  test('that only the source had at the baseline stands, and a newer one waits', async () => {
    const project = adopted(nested(sealed('name: a', 'k: x')), nested('{kind: A, metadata: {name: c}}'));
    project.commit(inUat(nested(sealed('name: a', 'k: x'), sealed('name: b', 'k: y'))));
    expect((await verdicts(project)).slice(1)).toEqual([
      'standing $.extraObjects[metadata.name=a]',
      'needs-value $.extraObjects[metadata.name=b]',
    ]);
  });
});

describe('a skipped entry of a list of scalars', () => {
  test.for([
    [
      'l[^=--env=]',
      '[--new, --port=80, --env=uat, -v]',
      '[--port=80, --env=prod]',
      '[--new, --port=80, --env=prod, -v]',
    ],
    ['l[=b]', '[a, b]', '[c]', '[a]'],
    ['l[$=.own]', '[a, c]', '[x.own, a, y.own, b]', '[x.own, a, c, y.own]'],
    ['l[*=mid]', '[a]', '[amidb, a]', '[amidb, a]'],
    ['l[1]', '[a, --env=uat, c]', '[a, --env=prod]', '[a, --env=prod, c]'],
  ])('named as %s stays', ([path, source, destination, expected]) =>
    expect(sync(`l: ${source}\n`, `l: ${destination}\n`, skip(path))).toBe(`l: ${expected}\n`),
  );

  test('that has moved holds its list, and the note says how to name it', () => {
    const { changes } = plan('l: [--new, --port=80, --env=uat]\n', 'l: [--port=80, --env=prod]\n', skip('l[1]'));
    expect(changes).toMatchObject([{ kept: 'own', note: expect.stringContaining('by value') }]);
  });

  test('lets the others travel one by one from a baseline', async () => {
    const project = adopted('l: [a, own-1]\n', 'l: [a, extra, own-2]\n', { config: skip('l[^=own]') });
    await project.commit(inUat('l: [b, a, own-3]\n')).run('run');
    expect(project.read('prod/a.yaml')).toBe('l: [b, a, extra, own-2]\n');
  });
});
