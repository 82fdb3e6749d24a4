import { expect, test } from 'vitest';
import { chart, configMap } from '../support/charts.js';
import { CONFIG, link, SIDES } from '../support/project.js';
import { ECHO, map, projectOf, resource } from '../support/scenarios/deployers.js';

const overlays = (files) =>
  projectOf({
    [CONFIG]: `${SIDES}gate: {failOn: []}\nrender: {kustomize: '{side}'}\n`,
    'uat/kustomization.yaml': 'resources: []\nbuildMetadata: []\nnamespace: a\n',
    'prod/kustomization.yaml': 'resources: [all.yaml]\n',
    ...files,
  }).commit();
const changesIn = async (project) => (await project.check()).manifests.flatMap(({ changes }) => changes);

const pod = (spec, annotations) =>
  resource(
    'v1',
    'Pod',
    'web',
    { spec: { containers: [{ name: 'web', image: 'shop/web:1', ...spec }] } },
    { annotations },
  );
const role = (verbs) =>
  resource('rbac.authorization.k8s.io/v1', 'Role', 'r', {
    rules: [{ apiGroups: [''], resources: ['secrets'], verbs }],
  });
const binding = (...names) =>
  resource('rbac.authorization.k8s.io/v1', 'ClusterRoleBinding', 'b', {
    roleRef: { name: 'admin' },
    subjects: names.map((name) => ({ kind: 'User', name })),
  });
const OTHER = map('other', {});

test.for([
  ['a new namespace', map('a', {}, { namespace: 'x' }), map('a', {}, { namespace: 'y' }), ['the resource is deleted']],
  ['a removed hook', pod({}, { 'argocd.argoproj.io/hook': 'PreSync' }) + OTHER, OTHER, []],
  ['a removed resource that is kept', pod({}, { 'helm.sh/resource-policy': 'keep' }) + OTHER, OTHER, []],
  ['a privilege', pod({}), pod({ securityContext: { privileged: true } }), ['new privileges: privileged']],
  ['a lost privilege', pod({ securityContext: { privileged: true } }), pod({}), []],
  ['a new verb', role(['get']), role(['get', 'delete']), ['wider access: delete secrets']],
  ['a narrower role', role(['*']), role(['get']), []],
  ['a new subject', binding('a'), binding('a', 'b'), ['gives b the role admin']],
])('alerts for %s', async ([, before, after, alerts]) => {
  const changes = await changesIn(overlays({ 'prod/all.yaml': before }).commit({ 'prod/all.yaml': after }));
  expect(changes).not.toEqual([]);
  expect([...new Set(changes.flatMap(({ alert }) => alert ?? []))]).toEqual(alerts);
});

test('the comment leads with the count, the images and the dangers', async () => {
  const project = overlays({ 'prod/all.yaml': pod({}) + OTHER }).commit({
    'prod/all.yaml': pod({ image: 'shop/web:2' }),
  });
  expect((await project.run('check', '--base', 'HEAD~1', '--markdown')).stdout).toMatch(
    /2 resources change in `prod`[^]*Image `shop\/web` `1` → `2`[^]*Take care[^]*the resource is deleted[^]*<details>/,
  );
  expect((await project.check()).manifests[0].images).toEqual([{ image: 'shop/web', old: ['1'], updated: ['2'] }]);
});

test('a generated ConfigMap shows its change, from a file outside the overlay and behind a link', async () => {
  const project = overlays({
    'prod/kustomization.yaml': 'configMapGenerator: [{name: conf, envs: [../shared/a.env]}]\n',
    'shared/a.env': link('../real.env'),
    'real.env': 'LEVEL=info\n',
  });
  expect(await changesIn(project.commit({ 'real.env': 'LEVEL=debug\n' }))).toMatchObject([
    { document: 'ConfigMap/conf', path: '$.data.LEVEL' },
  ]);
});

test('an overlay’s helmCharts are rendered, and follow their values file', async () => {
  const project = overlays({
    'prod/kustomization.yaml':
      'helmGlobals: {chartHome: ../charts}\nhelmCharts: [{name: web, releaseName: web, valuesFile: ../v.yaml}]\n',
    'v.yaml': 'size: small\n',
    ...chart('charts/web', '', { 'map.yaml': ECHO }),
  });
  expect(await changesIn(project.commit({ 'v.yaml': 'size: big\n' }))).toMatchObject([
    { path: '$.data.size', updatedValue: 'big' },
  ]);
});

test('a change of the render settings shows, and an optional values file may be missing', async () => {
  const config = (size) =>
    `${SIDES}render: {helm: {chart: web, set: {size: ${size}}, values: [{file: '{side}/extra.yaml', optional: true}]}}\n`;
  const project = overlays({
    [CONFIG]: config('small'),
    ...chart('web', '', { 'map.yaml': configMap('size: {{ .Values.size }}') }),
  });
  expect(await changesIn(project.commit({ [CONFIG]: config('big') }))).toMatchObject([
    { updatedValue: 'big' },
    { updatedValue: 'big' },
  ]);
});
