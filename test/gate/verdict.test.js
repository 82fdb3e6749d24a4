// An approval is bound to the digest, so the digest must change with what blocks, and with nothing else.
import { expect, test } from 'vitest';
import { CONFIG, SIDES, twoSides } from '../support/project.js';

async function digestAfter(change, config = '') {
  const project = twoSides('a: 1\nb: 1\n', 'a: 1\nb: 1\n', config).commit().commit(change);
  const { verdict, digest } = await project.check();
  expect(verdict).toBe('blocked');
  return digest;
}

test('the order of what blocks does not count', async () => {
  expect(await digestAfter({ 'prod/a.yaml': 'a: 2\nb: 3\n' })).toBe(
    await digestAfter({ 'prod/a.yaml': 'b: 3\na: 2\n' }),
  );
});

test('the new rules count', async () => {
  const skipping = (path) => digestAfter({ [CONFIG]: `${SIDES}skipPath: {'**': ['${path}']}\n` });
  expect(await skipping('a')).not.toBe(await skipping('**'));
});

test('the value that breaks a stop rule counts', async () => {
  const rule = "stopRules: {'**': [{type: numeric, path: a, max: 1}]}";
  const bothAt = (a) => digestAfter({ 'uat/a.yaml': `a: ${a}\nb: 1\n`, 'prod/a.yaml': `a: ${a}\nb: 1\n` }, rule);
  expect(await bothAt(2)).not.toBe(await bothAt(200));
});
