// Whatever changes a cluster shows, and what a render cannot know is said.
import { describe, expect, test } from 'vitest';
import { chart } from '../support/charts.js';
import {
  application,
  applicationSet,
  dataOf,
  deployedBy,
  emptyCluster,
  fluxSource,
  GIT_SOURCE,
  kustomization,
  map,
  release,
  REPO,
  resource,
} from '../support/scenarios/deployers.js';

const LOCAL = { spec: { chart: './charts/web', sourceRef: GIT_SOURCE } };
const WEB = { path: 'charts/web' };
const fromList = (more) =>
  applicationSet({
    generators: [{ list: { elements: [{ name: 'web' }] } }],
    template: { metadata: { name: '{{name}}' }, spec: { source: { repoURL: REPO, ...WEB } } },
    ...more,
  });
const commentOn = async (project) =>
  (await project.run('check', '--base', 'HEAD~1', '--head', 'HEAD', '--markdown')).stdout;
const rowsOf = ({ manifests }) => manifests.flatMap(({ changes }) => changes.map(({ path }) => path));

test.for([
  ['an Application', 'argocd', (more) => application('web', WEB, more)],
  ['its Helm block', 'argocd', (more) => application('web', { ...WEB, helm: { releaseName: 'web', ...more } })],
  ['an ApplicationSet', 'argocd', fromList],
  ['a HelmRelease', 'flux', (more) => release('web', { chart: LOCAL, ...more })],
  ['a Kustomization', 'flux', (more) => kustomization('web', { path: 'web', ...more })],
])('a field that nobody has heard of is a change in %s', async ([, tool, object]) => {
  const project = emptyCluster(tool, '', { 'prod/app.yaml': object({ tomorrow: 1 }), 'web/a.yaml': map('a', {}) });
  const report = await project.commit({ 'prod/app.yaml': object({ tomorrow: 2 }) }).check();
  expect(rowsOf(report)).toEqual([expect.stringMatching(/\.tomorrow$/)]);
});

test('a new storageNamespace is dangerous, and spelling out the default is no change', async () => {
  const stored = (storageNamespace) => ({ 'prod/app.yaml': release('web', { chart: LOCAL, storageNamespace }) });
  const project = emptyCluster('flux', '', stored());
  expect(rowsOf(await project.commit(stored('flux')).check())).toEqual([]);
  expect(await commentOn(project.commit(stored('other')))).toContain('Flux uninstalls the release');
});

test('a HelmRelease’s commonMetadata reaches its resources', async () => {
  const deployed = await deployedBy(emptyCluster('flux'), {
    'prod/app.yaml': release('web', { chart: LOCAL, commonMetadata: { labels: { team: 'shop' } } }),
  });
  expect(deployed['web ConfigMap/web'].metadata.labels).toEqual({ team: 'shop' });
});

describe('an Application’s tool', () => {
  test.for([
    ['is not chosen by an empty block', application('web', { ...WEB, directory: { recurse: false }, kustomize: {} })],
    [
      'renders a hydrator’s dry source',
      application('web', undefined, { sourceHydrator: { drySource: { repoURL: REPO, ...WEB } } }),
    ],
    ['is the one that its plugin is said to wrap', application('web', { ...WEB, plugin: { name: 'vault' } })],
  ])('%s', async ([, app]) => {
    const project = emptyCluster('argocd', '  plugins: {vault: helm}\n');
    expect(dataOf(await deployedBy(project, { 'prod/app.yaml': app }))['web ConfigMap/web']).toEqual({
      from: 'chart',
      in: 'shop',
    });
  });

  test('cannot be two', async () => {
    const app = application('web', { ...WEB, helm: { releaseName: 'a' }, kustomize: { namePrefix: 'b' } });
    const { status, stderr } = await emptyCluster('argocd')
      .commit({ 'prod/app.yaml': app })
      .run('check', '--base', 'HEAD~1');
    expect([status, stderr]).toEqual([3, expect.stringContaining('both helm and kustomize')]);
  });
});

describe('an app from an OCI artifact', () => {
  const files = {
    'prod/app.yaml':
      fluxSource('OCIRepository', 'all', { url: 'oci://registry.example/all' }) +
      kustomization('web', { path: './web', sourceRef: { kind: 'OCIRepository', name: 'all' } }),
    'web/a.yaml': map('a', { v: 'one' }),
  };
  const edit = { 'web/a.yaml': map('a', { v: 'two' }) };

  test('is named when the folder of its path changes', async () => {
    const { warnings } = await emptyCluster('flux', '', files).commit(edit).check();
    expect(warnings).toMatchObject([{ code: 'not-rendered', message: expect.stringContaining('OCIRepository all') }]);
  });

  test('is rendered once the config says what is published there', async () => {
    const project = emptyCluster('flux', "  repositories: {'oci://registry.example/all': .}\n", files);
    expect(rowsOf(await project.commit(edit).check())).toEqual(['$.data.v']);
  });
});

test('a ResourceSet is followed if it only names its inputs, and is named otherwise', async () => {
  const set = (name) => ({
    'prod/set.yaml': resource('fluxcd.controlplane.io/v1', 'ResourceSet', 'set', {
      spec: {
        inputs: [{ team: 'a' }, { team: 'b' }],
        resources: [{ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name } }],
      },
    }),
  });
  const project = emptyCluster('flux');
  expect(Object.keys(await deployedBy(project, set('<< inputs.team >>')))).toEqual([
    'set ConfigMap/a',
    'set ConfigMap/b',
  ]);
  const { warnings } = await project.commit(set('<< inputs.team | upper >>')).check();
  expect(warnings.map(({ code }) => code)).toEqual(['not-rendered']);
});

describe('the comment is not certain', () => {
  test('of a template behind an API that the cluster may have', async () => {
    const template = (v) => ({
      'charts/web/templates/a.yaml': `{{ if .Capabilities.APIVersions.Has "watch.example/v1" }}\n${map('a', { v })}{{ end }}`,
    });
    const files = { 'prod/app.yaml': application('web', WEB), ...template('one') };
    const blind = emptyCluster('argocd', '', files).commit(template('two'));
    expect(await commentOn(blind)).toMatch(/Not certain[^]*watch\.example\/v1/);
    const told = emptyCluster('argocd', '  apiVersions: [watch.example/v1]\n', files).commit(template('two'));
    expect(rowsOf(await told.check())).toEqual(['$.data.v']);
    expect(await commentOn(told)).not.toContain('Not certain');
  });

  test('of a chart in Git whose version stays', async () => {
    const project = emptyCluster('flux', '', { 'prod/app.yaml': release('web', { chart: LOCAL }) });
    expect(await commentOn(project.commit({ 'charts/web/values.yaml': 'from: edit\n' }))).toContain('a new version');
    const raised = project.commit(chart('charts/web', 'from: release\n', {}, '', '1.0.1'));
    expect(await commentOn(raised)).not.toContain('a new version');
  });

  test('of a suspended release', async () => {
    const suspended = (a) => ({ 'prod/app.yaml': release('web', { chart: LOCAL, suspend: true, values: { a } }) });
    expect(await commentOn(emptyCluster('flux', '', suspended('x')).commit(suspended('y')))).toMatch(
      /Not certain[^]*suspended/,
    );
  });

  test('of a reference that Kustomize gives no hash', async () => {
    const project = emptyCluster('flux', '', {
      'prod/app.yaml': kustomization('web', { path: 'web' }),
      'web/a.yaml': map('a', {}),
    });
    project.commit({
      'web/kustomization.yaml': 'resources: [a.yaml]\nconfigMapGenerator: [{name: made, literals: [a=b]}]\n',
      'web/a.yaml': resource('tools.example/v1', 'Tool', 'a', { spec: { configMapName: 'made' } }),
    });
    expect(await commentOn(project)).toMatch(/Not certain[^]*refers to ConfigMap\/made/);
  });
});

test('labels that repeat a chart’s version are folded, and apps that do not change are not listed', async () => {
  const stamped = (version) =>
    chart(
      'charts/stamped',
      '',
      { 'a.yaml': map('a', {}, { labels: { 'helm.sh/chart': 'web-{{ .Chart.Version }}' } }) },
      '',
      version,
    );
  const apps = application('stamped', { path: 'charts/stamped' }) + application('quiet', WEB);
  const project = emptyCluster('argocd', '', { 'prod/app.yaml': apps, ...stamped('1.0.0') });
  const comment = await commentOn(project.commit({ ...stamped('1.0.1'), 'charts/web/README.md': 'Words\n' }));
  expect(comment).toContain('only chart, version or checksum labels change in `stamped`');
  expect(comment).not.toContain('quiet');
});

test('a source leaves out what it ignores, and an overlay that needs such a file fails', async () => {
  const project = emptyCluster('flux');
  const deployed = await deployedBy(project, {
    'prod/app.yaml':
      fluxSource('GitRepository', 'flux-system', { url: REPO, ignore: '/*\n!/web/a.yaml\n' }) +
      kustomization('web', { path: 'web' }),
    'web/a.yaml': map('a', {}),
    'web/b.yaml': map('b', {}),
    'web/old/kustomization.yaml': 'resources: [gone.yaml]\n',
  });
  expect(Object.keys(deployed).filter((name) => name.startsWith('web'))).toEqual(['web ConfigMap/a']);
  project.commit({ 'web/kustomization.yaml': 'resources: [a.yaml, b.yaml]\n' });
  expect((await project.run('check', '--base', 'HEAD~1')).stderr).toContain('which its source ignores');
});

test('an app on another branch is not changed, even while that branch is at the base', async () => {
  const apps =
    application('pinned', { ...WEB, targetRevision: 'stable' }) +
    application('live', { ...WEB, targetRevision: 'main' });
  const project = emptyCluster('argocd', '', { 'prod/app.yaml': apps });
  project.git('branch', 'stable');
  project.git('switch', '-qc', 'change');
  project.commit({ 'charts/web/values.yaml': 'from: edit\n' });
  expect((await project.json('check', '--base', 'main')).manifests.map(({ name }) => name)).toEqual(['live']);
});

test('a file that git ignores is not deployed', async () => {
  const project = emptyCluster('argocd', '', { '.gitignore': 'mine.yaml\n' });
  project.write({ 'prod/mine.yaml': map('mine', {}), 'prod/new.yaml': map('new', {}) });
  const { manifests } = await project.json('check', '--base', 'HEAD');
  expect(manifests.flatMap(({ changes }) => changes.map(({ document }) => document))).toEqual(['ConfigMap/new']);
});

describe('an ApplicationSet', () => {
  const setOf = (generator, value, more) => ({
    'prod/set.yaml': applicationSet({
      goTemplate: true,
      generators: [generator],
      template: {
        metadata: { name: 'web' },
        spec: { source: { repoURL: REPO, ...WEB, helm: { valuesObject: { from: value } } } },
      },
      ...more,
    }),
  });
  const list = { list: { elements: [{ tier: 'gold' }] } };
  const secret = resource(
    'v1',
    'Secret',
    'eu',
    { stringData: { name: 'eu', server: 'https://eu.example' } },
    { labels: { 'argocd.argoproj.io/secret-type': 'cluster', zone: 'west' } },
  );
  const selector = { matchLabels: { zone: 'west' } };

  test.for([
    ['prints a missing key as Argo CD does', list, '{{ .other }}', '<no value>'],
    ['reads clusters from their Secrets', { clusters: { selector } }, '{{ .metadata.labels.zone }}', 'west'],
    ['gives a flat list of clusters', { clusters: { flatList: true } }, '{{ len .clusters }} clusters', '2 clusters'],
    [
      'fills a matrix’s values from both generators',
      {
        matrix: {
          generators: [list, { clusters: { selector, values: { both: '{{ .tier }}-{{ .metadata.labels.zone }}' } } }],
        },
      },
      '{{ .values.both }}',
      'gold-west',
    ],
  ])('%s', async ([, generator, template, expected]) => {
    const project = emptyCluster('argocd', '', { 'prod/eu.yaml': secret });
    expect(dataOf(await deployedBy(project, setOf(generator, template)))['web ConfigMap/web'].from).toBe(expected);
  });

  test('with missingkey=error refuses a missing key', async () => {
    const files = setOf(list, '{{ .other }}', { goTemplateOptions: ['missingkey=error'] });
    const { status, stderr } = await emptyCluster('argocd').commit(files).run('check', '--base', 'HEAD~1');
    expect([status, stderr]).toEqual([3, expect.stringContaining('no entry for key other')]);
  });
});
