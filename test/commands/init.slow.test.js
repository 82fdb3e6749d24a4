import { expect, test } from 'vitest';
import { chart, configMap } from '../support/charts.js';
import { CONFIG } from '../support/project.js';
import { helms } from '../support/scenarios/helm.js';

const [[, { projectOf }]] = helms();
const VALUES = { 'deploy/values-uat.yaml': 'a: 2\n', 'deploy/values-prod.yaml': 'a: 1\n' };

async function offered(files, PATH) {
  const project = projectOf({ ...VALUES, ...files });
  project.env.PATH = PATH ?? project.env.PATH;
  expect(await project.status('init')).toBe(0);
  return project.read(CONFIG).match(/# Uncomment.*\n.*/)?.[0];
}

test('init offers a render that works, for values outside the chart’s folder', async () => {
  const files = chart('deploy/web', '', { 'a.yaml': configMap('a: "{{ .Values.a }}"') });
  expect(await offered(files)).toMatch(
    /works\.\n +# render: \{ helm: \{ chart: deploy\/web, values: \['\{side\}'\] \} \}/,
  );
});

test('init offers one that needs only the network, and asks that for nothing', async () => {
  const dependency = 'dependencies: [{name: db, version: 1.0.0, repository: "https://charts.invalid"}]\n';
  const files = { 'deploy/web/Chart.yaml': `apiVersion: v2\nname: web\nversion: 1.0.0\n${dependency}` };
  expect(await offered(files)).toContain('needs the network');
});

test('init offers none that fails, or that it cannot try', async () => {
  expect(await offered(chart('deploy/web', '', { 'a.yaml': '{{ required "b" .Values.b }}' }))).toBeUndefined();
  expect(await offered(chart('deploy/web', '', { 'a.yaml': configMap('a: b') }), '/nowhere')).toBeUndefined();
});
