import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CONFIG, SIDES, twoSides } from '../../support/project.js';

test('suggest prints rules that can be pasted, above a threshold, and no secret', async () => {
  const project = twoSides(
    'namespace: one\npassword: marmalade-uat-77\n',
    'namespace: two\npassword: marmalade-prod-77\n',
  );
  const { stdout } = await project.run('suggest');
  expect(stdout).toMatch(/explains 1 difference/);
  expect(stdout).not.toContain('marmalade');
  expect((await project.run('suggest', '--suggest-threshold', '0.99')).stdout).toContain('no rule to suggest');
  expect(await project.write({ [CONFIG]: SIDES + stdout }).status('diff', '--exit-code')).toBe(0);
});

test('suggest builds no transform from a password in a URL', async () => {
  const urls = (password) => ['a', 'b', 'c'].map((key) => `${key}: postgres://u:${password}@${key}/x\n`).join('');
  expect((await twoSides(urls('quince'), urls('damson')).run('suggest')).stdout).not.toMatch(/quince|damson/);
});

test('suggest skips a path that has never agreed only after a long history', async () => {
  const project = twoSides('colour: red\ntag: v0\n', 'colour: blue\ntag: v9\n').commit({}, { daysAgo: 90 });
  expect((await project.run('suggest')).stdout).not.toContain('colour');
  for (let count = 1; count <= 5; count++) {
    project.commit({ 'uat/a.yaml': `colour: red\ntag: v${count}\n` }, { daysAgo: 60 });
  }
  expect(parse((await project.run('suggest')).stdout).skipPath).toEqual({ 'a.yaml': ['colour'] });
});
