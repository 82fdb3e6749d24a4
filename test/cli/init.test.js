import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { changesOf, CONFIG, Project, SIDES, twoSides } from '../support/project.js';

const filesAt = (...paths) => Object.fromEntries(paths.map((path) => [path, 'a: 1\n']));
const each = (patterns, names) =>
  filesAt(...patterns.flatMap((pattern) => names.map((name) => pattern.replace('%', name))));

describe('init finds and orders', () => {
  test.for([
    [
      'sibling folders',
      each(['envs/%/a.yaml'], ['prod', 'dev', 'uat', 'base']),
      'envs/dev envs/uat, envs/uat envs/prod',
    ],
    [
      'values files',
      each(['apps/a/values-%.yaml', 'apps/b/values-%.yaml'], ['production', 'staging']),
      'apps/*/values-staging.yaml apps/*/values-production.yaml',
    ],
    ['a leading name', each(['%.values.yaml'], ['prod', 'qa']), 'qa.values.yaml prod.values.yaml'],
    ['a folder for each application', each(['web-%/a.yaml', 'api-%/a.yaml'], ['prod', 'dev']), '*-dev *-prod'],
    [
      'overlays',
      each(['a/overlays/%/kustomization.yaml', 'b/overlays/%/kustomization.yaml'], ['prod', 'stage']),
      '*/overlays/stage */overlays/prod',
    ],
    [
      'regions',
      each(['e/%/a.yaml'], ['dev', 'uat', 'prod-eu', 'prod-us']),
      'e/dev e/uat, e/uat e/prod-eu, e/uat e/prod-us',
    ],
    ['folders that only look alike', each(['%/a.yaml', '%/b.yaml'], ['green', 'blue']), 'blue green'],
  ])('%s', ([, files, expected]) => {
    const project = new Project(files);
    expect(project.run('init').status).toBe(0);
    expect(
      parse(project.read(CONFIG))
        .pairs.map(({ source, destination }) => `${source} ${destination}`)
        .join(', '),
    ).toBe(expected);
    expect(project.run('validate', '--strict').status).toBe(0);
  });
});

test('init never overwrites, takes named sides, and notices a chart', () => {
  const project = new Project({
    ...filesAt('web/one.yaml', 'web/two.yaml', 'web/Chart.yaml'),
    '.github/workflows/envdelta.yml': 'mine',
  });
  expect(project.run('init')).toMatchObject({ status: 3, stderr: expect.stringContaining('--source') });
  project.run('init', '--source', 'web/one.yaml', '--destination', 'web/two.yaml');
  expect(project.read(CONFIG)).toContain("# render: { helm: { chart: web, values: ['{side}'] } }");
  expect([project.run('init').status, project.read('.github/workflows/envdelta.yml')]).toEqual([3, 'mine']);
});

test('init explains what belongs to an environment, and leaves versions and real changes', () => {
  const service = (side, tag, replicas, more = '') =>
    `image: {tag: ${tag}}\nchart: {version: ${tag}}\nqueue: jobs-${side}\nschema: uat-compat\nreplicas: ${replicas}\nresources: {limits: {cpu: ${replicas}}}\n${more}`;
  const project = new Project({
    'uat/web-uat.yaml': service('uat', '1.1.0', 1, 'feature: true\n'),
    'prod/web-prod.yaml': service('prod', '1.0.0', 4),
    'uat/new.yaml': 'a: 1\n',
  });
  expect(project.run('init').stdout).toContain('2 differences before, 4 with the rules');
  const report = project.json('diff');
  expect([changesOf(report).map(({ path }) => path), report.summary.added]).toEqual([
    ['$.image.tag', '$.chart.version', '$.feature'],
    1,
  ]);
  expect(parse(project.read(CONFIG)).pairs[0].stopRules['**']).toContainEqual({
    type: 'numeric',
    path: 'replicas',
    min: 2,
  });
});

test('suggest prints rules that can be pasted, above a threshold, and no secret', () => {
  const project = twoSides(
    'namespace: one\npassword: marmalade-uat-77\n',
    'namespace: two\npassword: marmalade-prod-77\n',
  );
  const { stdout } = project.run('suggest');
  expect(stdout).toMatch(/explains 1 difference/);
  expect(stdout).not.toContain('marmalade');
  expect(project.run('suggest', '--suggest-threshold', '0.99').stdout).toContain('no rule to suggest');
  expect(project.write({ [CONFIG]: SIDES + stdout }).run('diff', '--exit-code').status).toBe(0);
});

test('suggest builds no transform from a password in a URL', () => {
  const urls = (password) => ['a', 'b', 'c'].map((key) => `${key}: postgres://u:${password}@${key}/x\n`).join('');
  expect(twoSides(urls('quince'), urls('damson')).run('suggest').stdout).not.toMatch(/quince|damson/);
});

test('suggest skips a path that has never agreed only after a long history', () => {
  const project = twoSides('colour: red\ntag: v0\n', 'colour: blue\ntag: v9\n').commit({}, { daysAgo: 90 });
  expect(project.run('suggest').stdout).not.toContain('colour');
  for (let count = 1; count <= 5; count++) {
    project.commit({ 'uat/a.yaml': `colour: red\ntag: v${count}\n` }, { daysAgo: 60 });
  }
  expect(parse(project.run('suggest').stdout).skipPath).toEqual({ 'a.yaml': ['colour'] });
});
