import { expect, test } from 'vitest';
import { substituted } from '../../src/deployers/flux/substitute.ts';
import { serveCharts } from '../support/charts.js';
import { CONFIG } from '../support/project.js';
import {
  dataOf,
  deployedBy,
  ECHO,
  emptyCluster,
  fluxSource,
  GIT_SOURCE,
  kustomization,
  map,
  projectOf,
  release,
  resource,
} from '../support/scenarios/deployers.js';

const flux = (files) => emptyCluster('flux', '', files);
const LOCAL = { spec: { chart: './charts/web', sourceRef: GIT_SOURCE } };
const IN_FLUX = { namespace: 'flux' };
const patch = (kind, path, value) => ({ target: { kind }, patch: JSON.stringify([{ op: 'add', path, value }]) });

test('a Kustomization builds a folder with no kustomization, with its patches, components and variables', async () => {
  const deployed = await deployedBy(flux(), {
    'prod/apps.yaml':
      map('vars', { size: 'small', zone: 'eu' }, IN_FLUX) +
      kustomization('apps', {
        path: './apps',
        targetNamespace: 'shop',
        patches: [patch('ConfigMap', '/data/patched', 'here')],
        components: ['../parts'],
        postBuild: { substitute: { size: 'big' }, substituteFrom: [{ kind: 'ConfigMap', name: 'vars' }] },
      }),
    'apps/deep/a.yaml': map('a', { v: '${size}-${zone}-${other:=none}' }),
    'apps/deep/draft.yaml': map('draft', {}),
    '.sourceignore': 'draft.yaml\n',
    'parts/kustomization.yaml': 'apiVersion: kustomize.config.k8s.io/v1alpha1\nkind: Component\nnameSuffix: -c\n',
  });
  expect(Object.keys(deployed)).toEqual(['prod ConfigMap/vars', 'apps ConfigMap/a-c']);
  expect(deployed['apps ConfigMap/a-c']).toMatchObject({
    metadata: { namespace: 'shop' },
    data: { v: 'big-eu-none', patched: 'here' },
  });
});

test('a HelmRelease is rendered as it stands after patching, with valuesFrom and post-renderers', async () => {
  const deployed = await deployedBy(flux(), {
    'prod/apps.yaml': kustomization('apps', {
      path: 'apps',
      patches: [patch('HelmRelease', '/spec/values/b', 'patched')],
    }),
    'apps/web.yaml':
      map('values', { 'values.yaml': 'a: map\nb: map\n', one: 'aimed' }, IN_FLUX) +
      release('web', {
        chart: LOCAL,
        targetNamespace: 'shop',
        values: { b: 'inline' },
        valuesFrom: [
          { kind: 'ConfigMap', name: 'values' },
          { kind: 'ConfigMap', name: 'values', valuesKey: 'one', targetPath: 'c' },
        ],
        postRenderers: [{ kustomize: { patches: [patch('ConfigMap', '/data/d', 'after')] } }],
      }),
  });
  expect(dataOf(deployed)['web ConfigMap/shop-web']).toEqual({
    in: 'shop',
    from: 'chart',
    a: 'map',
    b: 'patched',
    c: 'aimed',
    d: 'after',
  });
});

test('charts come from a HelmRepository and from an OCIRepository', async () => {
  const { host } = await serveCharts({ '1.0.0': ECHO, '1.1.0': ECHO.replace('"in"', '"at"') });
  const objects = (version) => ({
    'prod/apps.yaml':
      fluxSource('HelmRepository', 'charts', { url: `http://${host}` }) +
      fluxSource('OCIRepository', 'web', { url: `oci://${host}/web`, ref: { tag: version } }) +
      release('a', {
        chart: { spec: { chart: 'web', version: '1.0.0', sourceRef: { kind: 'HelmRepository', name: 'charts' } } },
      }) +
      release('b', { chartRef: { kind: 'OCIRepository', name: 'web' } }),
  });
  const project = flux();
  expect(dataOf(await deployedBy(project, objects('1.0.0')))).toMatchObject({
    'a ConfigMap/a': { in: 'flux' },
    'b ConfigMap/b': { in: 'flux' },
  });
  const { manifests } = await project.commit(objects('1.1.0')).check();
  expect(manifests.map(({ name }) => name)).toEqual(['prod', 'b']);
});

test('a Secret’s values are masked wherever a chart puts them, and one that Git lacks is noted', async () => {
  const objects = (word) => ({
    'prod/apps.yaml':
      resource(
        'v1',
        'Secret',
        'own',
        { data: { 'values.yaml': Buffer.from(`greeting: ${word}\n`).toString('base64') } },
        IN_FLUX,
      ) +
      release('web', {
        chart: LOCAL,
        valuesFrom: [
          { kind: 'Secret', name: 'own' },
          { kind: 'Secret', name: 'vault' },
        ],
      }),
  });
  const { text } = await flux(objects('marmalade77'))
    .commit(objects('gooseberry42'))
    .run('check', '--base', 'HEAD~1', '--markdown');
  expect(text).toContain('data.greeting');
  expect(text).toContain('Rendered without values from Secret/vault');
  expect(text).not.toMatch(/marmalade|gooseberry/);
});

test('a folder that goes from under its Kustomization is an error', async () => {
  const project = flux({ 'prod/apps.yaml': kustomization('apps', { path: 'apps' }), 'apps/a.yaml': map('a', {}) });
  expect(await project.commit({ apps: null }).status('check', '--base', 'HEAD~1')).toBe(3);
});

test.for([
  ['${v} $v $${v}', 'a.b.c $v ${v}'],
  ['${u:=x}${v:=x}', 'xa.b.c'],
  ['${v:2:1}', 'b'],
  ['${v/./-} ${v//./-}', 'a-b.c a-b-c'],
  ['${v#*.} ${v##*.} ${v%.*} ${v^^}', 'b.c c a.b A.B.C'],
])('substitutes %s', ([text, expected]) => {
  expect(substituted(text, { variables: { v: 'a.b.c' }, isPartial: false }).text).toBe(expected);
});

test('init offers the folders that Flux starts from', async () => {
  const side = (name) => ({
    [`apps/${name}/a.yaml`]: map('a', { name }),
    [`clusters/${name}/00/kustomization.yaml`]: `resources: [../../../sync/${name}.yaml]\n`,
    [`sync/${name}.yaml`]: kustomization('apps', { path: `apps/${name}` }),
  });
  const project = projectOf({ ...side('staging'), ...side('prod') }).commit();
  await project.run('init', '--source', 'apps/staging', '--destination', 'apps/prod');
  expect(project.read(CONFIG)).toMatch(/It starts from 1 Kustomization\.\n.*clusters\/staging\/00.*clusters\/prod\/00/);
});
