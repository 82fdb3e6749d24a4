import { expect, test } from 'vitest';
import { changesOf, Project, SIDES, twoSides } from '../support/project.js';

test('extends adds rules, and each config loads files from its own folder', async () => {
  const project = twoSides(
    'a: stg\nb: 1\nc: 1\nd: bad\n',
    'a: prd\nb: 2\nc: 2\nd: ok\n',
    "extends: ../shared/base.yaml\nskipPath: {'**': [c]}",
    {
      'shared/base.yaml':
        "skipPath: {'**': [b]}\ntransforms: {'**': {contentFile: words.yaml}}\nstopRules: {'**': [{type: regexFile, file: banned.yaml}, {type: regexFileKey, file: words.yaml}]}",
      'shared/words.yaml': 'stg: prd\n',
      'shared/banned.yaml': '- ^bad\n',
    },
  );
  const report = await project.json('diff');
  expect([changesOf(report).map(({ path }) => path), report.stopRuleViolations.map(({ rule }) => rule.type)]).toEqual([
    ['$.d'],
    ['regexFile'],
  ]);
  expect((await project.run('show-config')).stdout).toMatch(/skipPath:\n {2}"\*\*":\n {4}- b\n {4}- c/);
});

test('sides resolve against the config’s folder where the working directory has neither', async () => {
  const project = new Project({ 'envs/c.yaml': SIDES, 'envs/uat/a.yaml': 'a: 1\n', 'envs/prod/a.yaml': 'a: 2\n' });
  expect((await project.json('diff', '-c', 'envs/c.yaml')).summary.changed).toBe(1);
});
