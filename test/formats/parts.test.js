// Two environments in one file.
import { expect, test } from 'vitest';
import { changesOf, CONFIG, Project } from '../support/project.js';
import { verdicts } from '../support/scenarios/baseline.js';

const sides = (file, prefix = '') => `source: '${file}:${prefix}uat'\ndestination: '${file}:${prefix}prod'\n`;
const yaml = (uat, prod) => `# All.\nuat:\n  tag: ${uat}\nprod:\n  tag: ${prod} # mind\n`;

function adopted(config, files) {
  const project = new Project({ [CONFIG]: `${config}baseline: start\n`, ...files }).commit();
  project.git('tag', 'start');
  return project;
}

test.for([
  ['a.yaml', '', yaml],
  [
    'a.json',
    'envs.',
    (uat, prod) => `{\n  "envs": {\n    "uat": {"tag": "${uat}"},\n    "prod": {"tag": "${prod}"}\n  }\n}\n`,
  ],
  ['a.toml', 'env.', (uat, prod) => `[env.uat]\ntag = "${uat}"\n\n[env]\nprod.tag = '${prod}'\n`],
  ['a.tf', 'locals.', (uat, prod) => `locals {\n  uat  = { tag = "${uat}" }\n  prod = { tag = "${prod}" }\n}\n`],
])('in %s a change is promoted, and drift blocks', async ([file, prefix, text]) => {
  const project = adopted(sides(file, prefix), { [file]: text('v1', 'v1') }).commit({ [file]: text('v2', 'v1') });
  expect((await project.check()).found).toEqual(['pending $.tag']);
  await project.run('run');
  expect(project.read(file)).toBe(text('v2', 'v2'));
  expect((await project.commit().check()).found).toEqual(['promoted $.tag']);
  const report = await project.commit({ [file]: text('v2', 'v9') }).check();
  expect(report.found).toEqual(['drift $.tag']);
  expect(JSON.stringify(report)).not.toContain('::');
  expect(await verdicts(project)).toEqual(['hotfix $.tag']);
});

test('an edit does not reach another environment through an anchor', async () => {
  const project = new Project({
    [CONFIG]: sides('a.yaml'),
    'a.yaml': 'prod: &p\n  a: 1\n  b: 1\ndr: *p\nuat:\n  <<: *p\n  a: 2\n',
  });
  await project.run('run');
  expect(project.read('a.yaml')).toMatch(/^prod: &p\n {2}a: 2\n {2}b: 1\ndr:\n {2}<<: \*p\n {2}a: 1\nuat:/);
});

test('an environment that is an alias of the other is reported', async () => {
  const project = new Project({ [CONFIG]: sides('a.yaml'), 'a.yaml': 'prod: &p\n  a: 1\nuat: *p\n' });
  expect((await project.json('diff')).warnings).toMatchObject([{ code: 'one-value', file: 'a.yaml', line: 3 }]);
});

test('the source’s own address is not taken to be in use because it stands in the same file', async () => {
  const text = (more) => `uat:\n  db: 10.0.0.7\n${more}prod:\n  db: 10.1.0.7\n`;
  const project = adopted(sides('a.yaml'), { 'a.yaml': text('') }).commit({ 'a.yaml': text('  replica: 10.0.0.7\n') });
  expect(await verdicts(project)).toContain('needs-value $.replica');
});

test('with *, a file that lacks a key is left alone, and losing a key is judged', async () => {
  const project = adopted(sides('apps/*/a.yaml'), { 'apps/x/a.yaml': yaml(1, 1), 'apps/y/a.yaml': 'uat:\n  tag: 1\n' });
  await project.commit({ 'apps/x/a.yaml': yaml(2, 1), 'apps/y/a.yaml': 'uat:\n  tag: 2\n' }).run('run');
  expect(project.tree('apps')).toMatchObject({ 'x/a.yaml': yaml(2, 2), 'y/a.yaml': 'uat:\n  tag: 2\n' });
  expect((await project.commit().commit({ 'apps/x/a.yaml': 'uat:\n  tag: 2\n' }).check()).found).toEqual(['drift $']);
});

test('two pairs write one file in one run', async () => {
  const config =
    "pairs:\n- {source: 'a.yaml:dev', destination: 'a.yaml:uat'}\n- {source: 'a.yaml:uat', destination: 'a.yaml:prod'}\n";
  const project = new Project({ [CONFIG]: config, 'a.yaml': `dev:\n  tag: 3\n${yaml(2, 1)}` });
  expect((await project.run('diff', '--matrix')).stdout).toMatch(/tag +3\W+2\W+1/);
  await project.run('run');
  expect(project.read('a.yaml')).toBe(`dev:\n  tag: 3\n${yaml(3, 2)}`);
});

test('rules name paths within the key, and masks hold for the file’s other environments', async () => {
  const text = 'uat: {pin: Aaa111, n: 1, z: 1}\ndev: {pin: Bbb222}\nprod: {pin: Ccc333, n: 9, z: 9}\n';
  const rules =
    "skipPath: {'*.yaml': [z]}\nmaskPath: {'**': [pin]}\nstopRules: {'**': [{type: numeric, path: n, min: 2}]}\n";
  const project = new Project({ [CONFIG]: sides('a.yaml') + rules, 'a.yaml': text });
  const report = await project.json('diff');
  expect(changesOf(report).map(({ path }) => path)).toEqual(['$.pin', '$.n']);
  expect(report.stopRuleViolations).toHaveLength(1);
  const { text: output } = await project.run('diff', '--verbose');
  expect(output).toContain('dev:');
  expect(output).not.toMatch(/Aaa111|Bbb222|Ccc333/);
});

test.for([
  ["source: 'a.yaml:uat'\ndestination: 'a.yaml:prdo'\n", /a\.yaml: there is no key prdo/],
  ["source: b.yaml\ndestination: 'a.yaml:prod'\n", /only one side/],
  ["source: 'a.yaml:uat'\ndestination: 'a.yaml:uat.tag'\n", /inside the other/],
  ["source: 'a.yaml:uat'\ndestination: 'a.yaml:list[0]'\n", /plain keys/],
  [sides('broken.toml'), /broken\.toml:\d.*not valid TOML/],
])('%j is an error', async ([config, message]) => {
  const project = new Project({ [CONFIG]: config, 'a.yaml': yaml(1, 1), 'broken.toml': '[uat\n' }).commit();
  project.commit({ 'a.yaml': yaml(1, 2), 'broken.toml': '[prod\n' });
  for (const args of [['diff'], ['check', '--base', 'HEAD~1']]) {
    expect(await project.run(...args)).toMatchObject({ status: 3, text: expect.stringMatching(message) });
  }
});

test('a file whose own name has a colon is still a file', async () => {
  const project = new Project({ [CONFIG]: sides('a.yaml'), 'a.yaml:uat': 'a: 2\n', 'a.yaml:prod': 'a: 1\n' });
  await project.run('run');
  expect(project.read('a.yaml:prod')).toBe('a: 2\n');
});
