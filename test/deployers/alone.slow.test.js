// One environment, and the files that `render` writes for other tools.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { chart, configMap, serveCharts } from '../support/charts.js';
import { startHub } from '../support/github/hub.js';
import { CONFIG, scratchFolder } from '../support/project.js';
import { application, ECHO, kustomization, map, projectOf } from '../support/scenarios/deployers.js';
import { helms, sides } from '../support/scenarios/helm.js';

const [[, { PATH }]] = helms();
const FILES = {
  'clusters/prod/apps.yaml': application('web', { path: 'charts/web' }),
  ...chart('charts/web', 'size: small\n', { 'map.yaml': ECHO }),
};
const ALONE = { ...FILES, [CONFIG]: 'render: {argocd: clusters/prod}\n' };
const BIGGER = { 'charts/web/values.yaml': 'size: big\n' };

test('check shows what changes in it, and commands that need two say so', async () => {
  const project = projectOf(ALONE).commit().commit(BIGGER);
  expect(await project.check()).toMatchObject({
    found: [],
    manifests: [{ environment: 'prod', name: 'web', changes: [{ path: '$.data.size', updatedValue: 'big' }] }],
  });
  expect(await project.status('validate')).toBe(0);
  for (const command of ['diff', 'run']) {
    expect((await project.run(command)).stderr).toContain('the config has one');
  }
});

test('its stop rules block', async () => {
  const rules =
    "render:\n  argocd: clusters/prod\n  stopRules: {'*/*': [{type: regex, path: data.size, regex: big}]}\n";
  const project = projectOf({ ...FILES, [CONFIG]: rules }).commit();
  expect(await project.commit(BIGGER).status('check', '--base', 'HEAD~1')).toBe(2);
});

test.for([
  [{ argocd: 'clusters/prod' }, FILES],
  [
    { flux: 'home/start' },
    {
      'home/start/sync.yaml': kustomization('flux-system', { path: './home/start' }),
      'home/start/web.yaml': kustomization('web', { path: './home/web' }),
      'home/web/inner.yaml': kustomization('inner', { path: './home/inner' }),
      'home/inner/a.yaml': map('a', {}),
    },
  ],
])('init writes %o where a deployer starts and there is no pair', async ([render, files]) => {
  const project = projectOf(files).commit();
  expect(await project.status('init')).toBe(0);
  expect(parse(project.read(CONFIG))).toEqual({ render });
});

test('render writes a file for each app, and replaces only a folder of its own', async () => {
  const project = projectOf(ALONE).commit();
  expect(await project.status('render', '--out', 'out')).toBe(0);
  expect(parse(project.read('out/prod/web.yaml'))).toMatchObject({
    metadata: { namespace: 'shop' },
    data: { size: 'small' },
  });
  expect(project.git('status', '--short')).toBe('');

  project.write({
    'clusters/prod/apps.yaml': application('../api', { path: 'charts/web', helm: { releaseName: 'api' } }),
  });
  expect(await project.status('render', '--out', 'out')).toBe(0);
  expect(Object.keys(project.tree('out/prod'))).toEqual(['api.yaml', 'clusters-prod.yaml']);

  expect((await project.run('render', '--out', 'charts')).stderr).toContain('files that envdelta did not write');
  expect(project.read('charts/web/values.yaml')).toBe('size: small\n');
});

test('render fails on a broken app, so that a later check cannot pass on half the files', async () => {
  const project = projectOf({ ...ALONE, 'charts/web/templates/bad.yaml': '{{ fail "no" }}' }).commit();
  expect(await project.status('render', '--out', 'out')).toBe(3);
});

test('the Action comments on one environment, and gives the folder of its manifests', async () => {
  const hub = startHub(ALONE);
  hub.env = { PATH, RUNNER_TEMP: scratchFolder() };
  const pull = hub.openPull(BIGGER);
  expect((await hub.run(hub.event('pull_request', pull))).outputs.verdict).toBe('pass');
  expect(hub.comments.at(-1).body).toMatch(/In the prod cluster[^]*`small` → `big`/);
  const { outputs } = await hub.run(hub.event('pull_request', pull), { mode: 'render' });
  expect(parse(readFileSync(join(outputs.manifests, 'prod/web.yaml'), 'utf8')).data.size).toBe('big');
});

test('a fixed chart is kept between runs, a range is not, and a fork adds nothing', async () => {
  const charts = await serveCharts({ '1.0.0': configMap('v: old'), '2.0.0': configMap('v: new') });
  const depending = (version) =>
    chart('chart', '', {}, `dependencies: [{name: web, version: ${version}, repository: 'http://${charts.host}'}]\n`);
  const cache = scratchFolder();
  const pullsFor = async (version) => {
    const project = projectOf({ ...sides('{}\n', '{}\n'), ...depending(version) }).commit();
    project.env.ENVDELTA_CHART_CACHE = cache;
    charts.requests.length = 0;
    expect(await project.status('render', '--out', 'out')).toBe(0);
    return charts.requests.filter((url) => url.endsWith('.tgz')).length;
  };
  expect([await pullsFor('1.0.0'), await pullsFor('1.0.0')]).toEqual([1, 0]);
  expect([await pullsFor('^2'), await pullsFor('^2')]).toEqual([1, 1]);

  const hub = startHub({ ...sides('{}\n', '{}\n'), ...depending('1.0.0') });
  hub.env = { PATH, ENVDELTA_CHART_CACHE: cache };
  const { text } = await hub.run(hub.event('pull_request_target', hub.openPull(depending('2.0.0'), { fork: true })));
  expect(text).toContain('untrusted content may not ask');
  expect(readdirSync(cache)).toHaveLength(1);
});
