import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CONFIG, Project, SIDES, twoSides } from '../support/project.js';
import { released, values } from '../support/scenarios/services.js';

const versions = ({ services }) =>
  services.map(({ name, environments }) => [name, ...Object.values(environments).map(({ version }) => version)]);

test('says what is where and since when, what is behind, and how long a step takes', async () => {
  const project = released().commit({ 'prod/web-admin.yaml': values('3.1.0') }, { daysAgo: 2 });
  const { stdout } = await project.run('status');
  expect(stdout).toMatch(/^Service +uat +prod\nweb +1\.1\.0 5d +1\.0\.0 \*5d\nweb-admin +3\.1\.0 5d +3\.1\.0 2d\n/);
  expect(stdout).toMatch(/From uat to prod took (?:2|3)d/);
  const { services } = await project.json('status', 'web-admin');
  expect(services).toMatchObject([
    { name: 'web-admin', environments: { prod: { version: '3.1.0', commit: project.git('rev-parse', 'HEAD') } } },
  ]);
});

test('a mistyped service is an error that names the nearest', async () => {
  expect(await released().run('status', 'wbe')).toMatchObject({ status: 3, stderr: expect.stringContaining('"web"') });
});

test('a masked version is not shown', async () => {
  const project = released({ [CONFIG]: `${SIDES}maskPath: {web.yaml: [image.tag]}\n` });
  expect(versions(await project.json('status'))).toEqual([['web-admin', '3.1.0', '3.0.0']]);
});

test('variables name their services, and a placeholder is no version', async () => {
  const file = (tag) => `API_DOCKER_TAG=${tag}\nDOCKER_TAG=API_DOCKER_TAG\n`;
  const project = new Project({
    [CONFIG]: 'source: staging.env\ndestination: production.env\n',
    'staging.env': file('4f2a91c'),
    'production.env': file('1b7e003'),
  });
  expect(versions(await project.json('status'))).toEqual([['api', '4f2a91c', '1b7e003']]);
});

test('a version that comes from a base is marked', async () => {
  const overlay = 'resources: [../base]\n';
  const project = new Project({
    [CONFIG]: 'source: apps/*/uat\ndestination: apps/*/prod\n',
    'apps/web/base/kustomization.yaml': 'images: [{name: web, newTag: 1.0.0}]\n',
    'apps/web/uat/kustomization.yaml': `${overlay}images: [{name: web, newTag: 1.1.0}]\n`,
    'apps/web/prod/kustomization.yaml': overlay,
  });
  expect((await project.run('status')).stdout).toMatch(/^web +1\.1\.0 +\(1\.0\.0\)/m);
});

test('many environments and long tags fit 100 columns, and keep the commit', async () => {
  const names = ['dev', 'test', 'qa', 'uat', 'staging', 'prod'];
  const pairs = names.slice(1).map((name, at) => `{source: ${names[at]}, destination: ${name}}`);
  const files = names.map((name) => [`${name}/${'long-'.repeat(9)}name.yaml`, values('main-4f2a91c-20260820101217')]);
  const project = new Project({ [CONFIG]: `pairs: [${pairs.join()}]\n`, ...Object.fromEntries(files) }).commit();
  const { stdout } = await project.run('status');
  expect(stdout.match(/4f2a91c/g)).toHaveLength(names.length);
  expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(100);
});

test('a config can name its environments, and the pair keeps its stored name', async () => {
  const project = twoSides('tag: v2\n', 'tag: v1\n', 'environments: {source: rehearsal, destination: live}\n');
  expect((await project.json('status')).environments).toEqual(['rehearsal', 'live']);
  expect((await project.json('diff')).files.changed).toMatchObject([{ pair: 'prod' }]);
});

test('the config is found from a subfolder', async () => {
  const project = released();
  project.root = join(project.root, 'prod');
  expect(versions(await project.json('status'))).toHaveLength(2);
});
