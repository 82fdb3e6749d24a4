import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { changesOf, CONFIG, link, Project } from '../support/project.js';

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
    ['many regions', each(['e/%/a.yaml'], ['uat', 'prod-eu', 'prod-us', 'prod-ap']), 'e/uat e/prod-*'],
    ['pre-prod', each(['%/a.yaml'], ['prod', 'pre-prod', 'local', 'stag']), 'stag pre-prod, pre-prod prod'],
    ['hosts', each(['%.example/a.yaml'], ['staging.shop', 'shop', 'blog']), 'staging.shop.example shop.example'],
    ['clusters', each(['%/a.yaml'], ['staging/oak', 'prod/elm', 'prod/ash']), 'staging/oak prod/*'],
    [
      'clusters beside a base',
      each(['%/a.yaml'], ['staging/base', 'staging/oak', 'prod/base', 'prod/elm', 'prod/ash']),
      'staging prod, staging/oak prod/*',
    ],
    [
      'the parts of an overlay, which are no clusters',
      each(['%/kustomization.yaml'], ['staging', 'staging/mail', 'prod', 'prod/backup']),
      'staging prod',
    ],
    [
      'folders that only group environments',
      each(['%/a.yaml'], ['non-prod/dev', 'non-prod/stage', 'prod/prod']),
      'non-prod/dev non-prod/stage, non-prod/stage prod/prod',
    ],
    ['tenants', each(['t/%/a.yaml'], ['ant-staging', 'ant-prod', 'bee-prod', 'cat-prod']), 't/ant-staging t/ant-prod'],
    [
      'variable files',
      each(['tf/%.tfvars', '.env.%'], ['uat', 'prod']),
      'tf/uat.tfvars tf/prod.tfvars, .env.uat .env.prod',
    ],
    [
      'one pattern for many teams',
      each(
        ['a/x/%.yaml', 'a/y/%.yaml', 'b/x/%.yaml', 'c/z/%.yaml'].map((path) => `apps/${path}`),
        ['stg', 'prod'],
      ),
      'apps/*/*/stg.yaml apps/*/*/prod.yaml',
    ],
  ])('%s', async ([, files, expected]) => {
    const project = new Project(files).commit();
    expect(await project.status('init')).toBe(0);
    const pairs = parse(project.read(CONFIG)).pairs.map(({ source, destination }) => `${source} ${destination}`);
    expect(pairs.sort()).toEqual(expected.split(', ').sort());
    expect(await project.status('validate', '--strict')).toBe(0);
  });
});

test('init never overwrites, and takes named sides', async () => {
  const project = new Project({
    ...filesAt('web/one.yaml', 'web/two.yaml'),
    '.github/workflows/envdelta.yml': 'mine',
  });
  expect(await project.run('init')).toMatchObject({ status: 3, stderr: expect.stringContaining('--source') });
  await project.run('init', '--source', 'web/one.yaml', '--destination', 'web/two.yaml');
  expect(project.read(CONFIG)).toContain('destination: web/two.yaml');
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
  await project.run('init');
  const report = await project.json('diff');
  expect([changesOf(report).map(({ path }) => path), report.summary.added]).toEqual([
    ['$.image.tag', '$.chart.version', '$.feature'],
    1,
  ]);
  expect(parse(project.read(CONFIG)).stopRules['**']).toContainEqual({
    type: 'numeric',
    path: 'replicas',
    min: 1,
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

test('says what it left out and why, and what it writes can be synced', async () => {
  const project = new Project({
    ...each(['apps/a/%/a.yaml', 'apps/b/%/a.yaml', '.github/workflows/%.yaml'], ['uat', 'prod']),
    'apps/c': link('a'),
    'apps/a/perf/a.yaml': 'a: 1\n',
    'apps/b/prod/broken.yaml': 'a: [\n',
    'sets/uat.yaml': 'kind: ApplicationSet\n',
    'sets/prod.yaml': 'kind: ApplicationSet\n',
    'jobs/test.yaml': 'fixture: 1\n',
    'jobs/prod.yaml': 'schedule: never\n',
  }).commit();
  const { stdout } = await project.run('init');
  expect(parse(project.read(CONFIG)).pairs).toMatchObject([
    { source: 'apps/*/uat', exclude: ['b/prod/broken.yaml', 'c'] },
  ]);
  for (const said of [
    /jobs\/prod.yaml.*unlike/,
    /sets\/prod.yaml.*ApplicationSet/,
    /broken.yaml:2: it cannot be read/,
    /apps\/c: it is a link/,
    /apps\/a\/perf: its name does not say/,
  ]) {
    expect(stdout).toMatch(said);
  }
  expect([await project.status('validate', '--strict'), await project.status('run')]).toEqual([0, 0]);
});

test('ends with the first promotion and a replay', async () => {
  const app = (tag, ttl) => `tag: ${tag}\nttl: ${ttl}\n`;
  const project = new Project({ 'uat/a.yaml': app('v1', 1), 'prod/a.yaml': app('v1', 1) })
    .commit()
    .commit({ 'uat/a.yaml': app('v2', 1), 'prod/a.yaml': app('v2', 1) })
    .commit({ 'prod/a.yaml': app('v2', 9) })
    .commit({ 'uat/a.yaml': app('v3', 1) });
  expect((await project.run('init')).stdout).toMatch(
    /carry 1 change, and leave 1 standing difference alone:\n.*tag +v2 → v3\n\nOf your last 2 production merges, 1 would/,
  );
});

test('init offers the promotion workflow, and writes it when asked', async () => {
  const project = new Project({ 'uat/a.yaml': 'a: 1\n', 'prod/a.yaml': 'a: 1\n' }).commit();
  project.git('branch', '-m', 'trunk');
  expect((await project.run('init')).text).toContain('envdelta init --promote');
  await project.run('init', '--promote');
  expect(project.read('.github/workflows/envdelta-promote.yml')).toContain('branches: [trunk]');
});
