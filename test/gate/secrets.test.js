import { expect, test } from 'vitest';
import { twoSides } from '../support/project.js';
import { adopted, inProd, inUat } from '../support/scenarios/baseline.js';

const secret = (digit) => `clientSecret: ${`${digit}f3a9c71d0`.repeat(4)}\n`;

test("the source's secret in the place of the destination's own is drift, and the advice is safe", async () => {
  const project = adopted(secret(1), secret(2))
    .commit(inUat(secret(3)))
    .commit(inProd(secret(3)));
  const { findings, verdict } = await project.check();
  expect([verdict, findings.map(({ status, reason }) => `${status} ${reason}`)]).toEqual([
    'blocked',
    ['drift foreign'],
  ]);
  const { stdout } = await project.run('check', '--base', 'HEAD~1', '--markdown');
  expect(stdout).toContain('Give prod a value of its own');
});

test('a secret that both sides shared may be rotated on both, together or in turn', async () => {
  const inTurn = adopted(secret(1), secret(1))
    .commit(inUat(secret(3)))
    .commit(inProd(secret(3)));
  const together = adopted(secret(1), secret(1)).commit({ ...inUat(secret(3)), ...inProd(secret(3)) });
  for (const project of [inTurn, together]) expect((await project.check()).found).toEqual(['promoted $.clientSecret']);
});

test('a mirror has no secrets of its own', async () =>
  expect(
    (
      await twoSides(secret(1), secret(2))
        .commit()
        .commit(inProd(secret(1)))
        .check()
    ).verdict,
  ).toBe('pass'));

const cipher = (data) => `ENC[AES256_GCM,data:${data},type:str]`;
const SOPS_FILES = {
  'a.env': (clear, data) =>
    `DEBUG=${clear}\nKEY=${cipher(data)}\nsops_lastmodified=${data}\nsops_mac=${cipher(data)}\n`,
  'a.ini': (clear, data) =>
    `[app]\ndebug = ${clear}\nkey = ${cipher(data)}\n;${cipher(data)}\n\n[sops]\nlastmodified = ${data}\nmac = ${cipher(data)}\n`,
};

test.for(Object.entries(SOPS_FILES))('in an encrypted %s, only the clear text is judged', async ([name, file]) => {
  const project = twoSides('a: 1\n', 'a: 1\n', '', {
    [`uat/${name}`]: file(false, 'AA'),
    [`prod/${name}`]: file(false, 'BB'),
  }).commit();
  expect((await project.commit({ [`prod/${name}`]: file(false, 'CC') }).check()).found).toEqual(['local $']);
  expect((await project.commit({ [`prod/${name}`]: file(true, 'DD') }).check()).found).toEqual(['drift $']);
});
