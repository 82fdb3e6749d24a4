import { describe, expect, test } from 'vitest';
import { changesOf, CONFIG, Project, SIDES, twoSides } from '../support/project.js';

describe('a bad config names its place and the remedy', () => {
  test.for([
    ['exlcude: [a]', ':3:1: unknown key "exlcude". Did you mean "exclude"?'],
    ["stopRules:\n  '**':\n  - {type: numeric, path: a, minn: 1}", ':5:30: unknown key "minn". Did you mean "min"?'],
    ["stopRules: {'**': [{type: semver, path: a}]}", 'must be one of: semverMajorUpgrade'],
    ['render: {helm: {chrt: a}}', 'Did you mean "chart"?'],
    ['prune: yes', ':3:1: prune must be true or false'],
    ["skipPath:\n  '**':\n  - a[", ':5:3: skipPath.**[0] has a malformed path'],
    ["transforms: {'**': {content: [{find: '(', replace: b}]}}", 'Correct the pattern'],
    ["transforms: {'**': {contentFile: gone.yaml}}", '.github/gone.yaml does not exist'],
    ['accepted: [{file: a, path: b}]', 'accepted[0].reason is missing'],
    ['exclude: [a]\nexclude: [b]', ':4:1: The key "exclude" is a duplicate'],
    ["skipPath: {'**': ['a[name!=x]']}", 'malformed path'],
    ["skipPath: {'**': ['a.b*']}", '* stands for a whole key'],
    ['extends: envdelta.yaml', 'extend each other'],
    ['requiredVersion: 2.1.0', 'configs of up to 2.0.1'],
    ["pairs: [{source: 'uat/*'}]", 'the same number of *'],
    ['pairs: [{name: a}, {name: a}]', 'two pairs are called "a"'],
    ['pairs: [{source: utt}]', 'The source utt does not exist'],
    ['pairs: [{destination: prd}]', 'The destination prd does not exist'],
  ])('%j', ([config, message]) => {
    expect(twoSides('a: 1\n', 'a: 1\n', config).run('diff')).toMatchObject({
      status: 3,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

test('extends adds rules, and each config loads files from its own folder', () => {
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
  const report = project.json('diff');
  expect([changesOf(report).map(({ path }) => path), report.stopRuleViolations.map(({ rule }) => rule.type)]).toEqual([
    ['$.d'],
    ['regexFile'],
  ]);
  expect(project.run('show-config').stdout).toMatch(/skipPath:\n {2}"\*\*":\n {4}- b\n {4}- c/);
});

test('sides resolve against the config’s folder where the working directory has neither', () => {
  const project = new Project({ 'envs/c.yaml': SIDES, 'envs/uat/a.yaml': 'a: 1\n', 'envs/prod/a.yaml': 'a: 2\n' });
  expect(project.json('diff', '-c', 'envs/c.yaml').summary.changed).toBe(1);
});

test.for([
  ['two files', 'v-uat.yaml', 'v-prod.yaml', { 'v-uat.yaml': 'a: 1', 'v-prod.yaml': 'a: 2' }, 'v-prod.yaml'],
  [
    'folders by pattern',
    'apps/*/uat',
    'apps/*/prod',
    { 'apps/w/uat/d/a.yaml': 'a: 1', 'apps/w/prod/d/a.yaml': 'a: 2' },
    'w/prod/d/a.yaml',
  ],
  [
    'a star within a name',
    'e/*-uat',
    'e/*-prod',
    { 'e/w-uat/é b.yaml': 'a: 1', 'e/w-prod/é b.yaml': 'a: 2' },
    'w-prod/é b.yaml',
  ],
  ['one side within the other', 'e', 'e/prod', { 'e/a.yaml': 'a: 1', 'e/prod/a.yaml': 'a: 2' }, 'a.yaml'],
])('%s pair up', ([, source, destination, files, name]) => {
  const { files: found } = new Project({ ...files, [CONFIG]: JSON.stringify({ source, destination }) }).json('diff');
  expect([found.changed.map(({ path }) => path), found.added, found.destinationOnly]).toEqual([[name], [], []]);
});

test('include and exclude choose files, and hidden ones need naming', () => {
  const files = Object.fromEntries(['b.txt', '.hidden', 'old/c.yaml'].map((name) => [`uat/${name}`, 'x: 1\n']));
  const added = (config) =>
    twoSides('', '', config, files)
      .json('diff')
      .files.added.map(({ path }) => path);
  expect([added('exclude: [old]'), added("include: ['**/*.yaml', '.*']")]).toEqual([
    ['b.txt'],
    ['.hidden', 'old/c.yaml'],
  ]);
});

test('validate names rules that do nothing, with their lines', () => {
  const config =
    "skipPath:\n  '**': [a, gone]\n  '*.yml': [a]\nfixedValues: {'**': [{path: a, value: 1}]}\naccepted: [{file: a.yaml, path: b, value: 9, reason: r}]\n";
  const project = twoSides('a: 1\n', 'a: 1\n', config);
  const { status, stdout } = project.run('validate');
  for (const part of [
    ':4: skipPath path gone matches nothing',
    ':5: skipPath glob *.yml matches no file',
    'both fixedValues and skipPath',
    ':7: The accepted entry for b',
  ]) {
    expect(stdout).toContain(part);
  }
  expect([
    status,
    project.run('validate', '--strict').status,
    twoSides('a: 1\n', 'a: 1\n').run('validate', '--strict').status,
  ]).toEqual([0, 4, 0]);
});

test('a regex that backtracks is stopped and named, and a harmless nested one is not refused', () => {
  const withPattern = (find) =>
    twoSides(`a: ${'a'.repeat(60)}!\n`, 'a: x\n', `transforms: {'**': {content: [{find: '${find}', replace: b}]}}`).run(
      'diff',
    );
  expect(withPattern('^(a+)+$')).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/envdelta.yaml:3: .* ran for over 3 seconds on uat\/a.yaml/),
  });
  expect(withPattern('(\\d+\\.)+x').status).toBe(0);
});
