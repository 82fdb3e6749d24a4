import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { changesOf, CONFIG, Project } from '../support/project.js';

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
  ])('%s', async ([, files, expected]) => {
    const project = new Project(files);
    expect(await project.status('init')).toBe(0);
    expect(
      parse(project.read(CONFIG))
        .pairs.map(({ source, destination }) => `${source} ${destination}`)
        .join(', '),
    ).toBe(expected);
    expect(await project.status('validate', '--strict')).toBe(0);
  });
});

test('init never overwrites, takes named sides, and notices a chart', async () => {
  const project = new Project({
    ...filesAt('web/one.yaml', 'web/two.yaml', 'web/Chart.yaml'),
    '.github/workflows/envdelta.yml': 'mine',
  });
  expect(await project.run('init')).toMatchObject({ status: 3, stderr: expect.stringContaining('--source') });
  await project.run('init', '--source', 'web/one.yaml', '--destination', 'web/two.yaml');
  expect(project.read(CONFIG)).toContain("# render: { helm: { chart: web, values: ['{side}'] } }");
  expect([await project.status('init'), project.read('.github/workflows/envdelta.yml')]).toEqual([3, 'mine']);
});

test('init explains what belongs to an environment, and leaves versions and real changes', async () => {
  const service = (side, tag, replicas, more = '') =>
    `image: {tag: ${tag}}\nchart: {version: ${tag}}\nqueue: jobs-${side}\nschema: uat-compat\nreplicas: ${replicas}\nresources: {limits: {cpu: ${replicas}}}\n${more}`;
  const project = new Project({
    'uat/web-uat.yaml': service('uat', '1.1.0', 1, 'feature: true\n'),
    'prod/web-prod.yaml': service('prod', '1.0.0', 4),
    'uat/new.yaml': 'a: 1\n',
  });
  expect((await project.run('init')).stdout).toContain('2 differences before, 4 with the rules');
  const report = await project.json('diff');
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

test('writes as the baseline the last commit that is on the default branch, and outside git says why there is none', async () => {
  const files = { 'uat/a.yaml': 'a: 2\n', 'prod/a.yaml': 'a: 1\n' };
  const project = new Project(files).commit();
  const shared = project.git('rev-parse', 'HEAD');
  project.git('checkout', '-qb', 'adopt');
  await project.commit().run('init');
  expect(project.read(CONFIG)).toMatch(new RegExp(`^baseline: .?${shared}.? # \\d{4}-\\d\\d-\\d\\d$`, 'm'));
  expect(await project.status('run')).toBe(0);

  const loose = new Project(files);
  expect((await loose.run('init')).stdout).toContain('no baseline');
  expect(loose.read(CONFIG)).not.toContain('baseline:');
});
