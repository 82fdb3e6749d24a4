import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CONFIG, Project } from '../../support/project.js';

const PAIRS = 'pairs:\n- {source: dev, destination: uat}\n- {source: uat, destination: prod}\n';

/** Three like environments, and then one commit to prod for each text. */
function history(config, ...texts) {
  const start = 'tag: 1.0.0\nttl: 1\nadmins: [a]\n';
  const project = new Project({ 'dev/a.yaml': start, 'uat/a.yaml': start, 'prod/a.yaml': start }).commit();
  project.commit({ 'dev/b.yaml': 'a: 1\n', 'uat/b.yaml': 'a: 1\n' });
  for (const text of texts) project.commit({ 'prod/a.yaml': text });
  return project.write({ [CONFIG]: config });
}

test('no rule is offered that would hide a version or access', async () => {
  const { causes } = await history(
    PAIRS,
    'tag: 2.0.0\nttl: 1\nadmins: [a]\n',
    'tag: 2.0.0\nttl: 1\nadmins: [a, b]\n',
  ).json('replay');
  expect(causes).toHaveLength(2);
  expect(causes.map(({ rule }) => rule)).toEqual([undefined, undefined]);
});

test('a rule is printed inside its pair', async () => {
  const { stdout } = await history(PAIRS, 'tag: 1.0.0\nttl: 2\nadmins: [a]\n').run('replay');
  expect(parse(/ {6}pairs:\n(?: {8}.*\n)+/.exec(stdout)[0])).toEqual({
    pairs: [{ name: 'prod', skipPath: { '**': ['ttl'] } }],
  });
});

test('merges are counted by environment, and by what gate.allow does or would do', async () => {
  const texts = [2, 3].map((ttl) => `tag: 1.0.0\nttl: ${ttl}\nadmins: [a]\n`);
  const strict = await history(PAIRS, ...texts).run('replay');
  expect(strict.stdout).toContain('With own-settings in gate.allow, 1 of these would have passed.');
  expect(strict.stdout).toMatch(/prod +2 of 2 merges\n +uat +0 of 1 merge/);
  const { stdout } = await history(`${PAIRS}gate: {allow: [own-settings]}\n`, ...texts).run('replay');
  expect(stdout).toContain('Without own-settings in gate.allow, 1 more merge would have needed approval.');
});
