import { expect, test } from 'vitest';
import { CONFIG, equalSides, SIDES, twoSides } from '../../support/project.js';

const DRIFT = { 'prod/a.yaml': 'ttl: 5\n' };

test('says in words what a change loosens, in the config and in the files it loads', async () => {
  const project = equalSides(
    "stopRules: {'**': [{type: numeric, path: ttl, min: 30}, {type: regexFile, file: banned.yaml}]}",
    { '.github/banned.yaml': '[a, b]' },
  );
  project.commit({
    [CONFIG]: `${SIDES}exclude: [a.yaml]\nmaskPath: {'**': [x]}\nstopRules: {'**': [{type: numeric, path: ttl, min: 1}, {type: regexFile, file: banned.yaml}]}`,
    '.github/banned.yaml': '[a]',
    ...DRIFT,
  });
  const { found, policy, stopRuleViolations } = await project.check();
  expect([found, stopRuleViolations.length]).toEqual([['policy', 'policy', 'drift $.ttl'], 1]);
  expect(policy.map(({ text, loosens }) => (loosens ? text : 'other'))).toEqual([
    'Removes the forbidden pattern b in .github/banned.yaml',
    'Adds an exclusion of a.yaml',
    'Changes the numeric stop rule on ttl',
    'other',
  ]);
});

test.for([
  ['a first install', { [CONFIG]: null }],
  ['a broken base', { [CONFIG]: 'prnue: true\n' }],
])('blocks %s, whatever the new rules say', async ([, base]) => {
  expect(
    await equalSides('', base)
      .commit({ [CONFIG]: `${SIDES}gate: {failOn: []}\n` })
      .check(),
  ).toMatchObject({ verdict: 'blocked', found: ['policy'] });
});

test('follows moved folders, and still sees what changes on the way', async () => {
  const moved = {
    [CONFIG]: 'source: e/uat\ndestination: e/production\n',
    uat: null,
    prod: null,
    'e/uat/a.yaml': 'ttl: 60\nold: 1\n',
    'e/production/a.yaml': 'ttl: 5\n',
  };
  expect((await twoSides('ttl: 60\nold: 1\n', 'ttl: 60\n').commit().commit(moved).check()).found).toEqual([
    'policy',
    'drift $.ttl',
  ]);
});

test('offers accepted entries that work when pasted', async () => {
  const project = twoSides(
    'env: [{name: A, value: "1"}]\ngone: 1\n',
    'env: [{name: A, value: "1"}]\ngone: 1\n',
  ).commit();
  const change = {
    'prod/a.yaml': 'env: [{name: A, value: "2"}, {name: B, value: "a: b"}]\n',
    'prod/[x].yaml': 'k: [1]\n',
  };
  const [, entries] = /```yaml\n([^]*?)```/.exec(
    (await project.commit(change).run('check', '--base', 'HEAD~1', '--markdown')).stdout,
  );
  project.git('reset', '-q', '--hard', 'HEAD~1');
  expect(
    await project
      .commit({ [CONFIG]: `${SIDES}prune: true\n${entries}` })
      .commit(change)
      .check(),
  ).toMatchObject({ verdict: 'pass', found: Array(4).fill(expect.stringMatching(/^accepted/)) });
  expect(await project.status('run')).toBe(0);
});
