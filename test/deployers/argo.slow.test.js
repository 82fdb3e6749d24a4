import { describe, expect, test } from 'vitest';
import { chart, serveCharts } from '../support/charts.js';
import {
  application,
  applicationSet,
  dataOf,
  deployedBy,
  ECHO,
  emptyCluster,
  map,
  REPO,
} from '../support/scenarios/deployers.js';

const argo = (more, files) => emptyCluster('argocd', more, files);

describe('an Application', () => {
  test('layers Helm values as Argo CD does', async () => {
    const helm = {
      releaseName: 'shop',
      valueFiles: ['/envs/$ARGOCD_APP_NAME.yaml', 'absent.yaml'],
      ignoreMissingValueFiles: true,
      values: 'replaced: by valuesObject',
      valuesObject: { b: 'inline', c: 'inline' },
      parameters: [{ name: 'c', value: '1', forceString: true }],
    };
    const files = {
      'prod/app.yaml': application('web', { path: 'charts/web', helm }),
      'envs/web.yaml': 'a: file\nb: file\n',
    };
    expect(dataOf(await deployedBy(argo(), files))).toEqual({
      'web ConfigMap/shop': { in: 'shop', from: 'chart', a: 'file', b: 'inline', c: '1' },
    });
  });

  test('edits an overlay, reads a directory, and obeys .argocd-source.yaml', async () => {
    const files = {
      'prod/apps.yaml':
        application('overlay', { path: 'overlay', kustomize: { namePrefix: 'p-' } }) +
        application('plain', { path: 'plain', directory: { recurse: true, exclude: '*skip*' } }) +
        application('web', { path: 'charts/web' }),
      'overlay/kustomization.yaml': 'resources: [../plain/a.yaml]\n',
      'plain/a.yaml': map('a', {}),
      'plain/deep/b.yaml': map('b', {}),
      'plain/deep/skip.yaml': map('c', {}),
      'charts/web/.argocd-source.yaml': 'helm: {releaseName: other}\n',
    };
    expect(Object.keys(await deployedBy(argo(), files)).sort()).toEqual([
      'overlay ConfigMap/p-a',
      'plain ConfigMap/a',
      'plain ConfigMap/b',
      'web ConfigMap/other',
    ]);
  });

  test('shows what a new version of a remote chart changes, and pulls each version once', async () => {
    const { host, requests } = await serveCharts({ '1.0.0': ECHO, '1.1.0': ECHO.replace('"in"', '"at"') });
    const apps = (targetRevision) => {
      const remote = { repoURL: `http://${host}`, chart: 'web', targetRevision, helm: { valueFiles: ['$own/v.yaml'] } };
      return ['a', 'b']
        .map((name) => application(name, undefined, { sources: [remote, { repoURL: REPO, ref: 'own' }] }))
        .join('');
    };
    const project = argo('', { 'prod/apps.yaml': apps('1.0.0'), 'v.yaml': 'size: big\n' });
    const { manifests } = await project.commit({ 'prod/apps.yaml': apps('1.1.0') }).check();
    expect(manifests.map(({ name, changes }) => [name, ...changes.map(({ path }) => path).sort()])).toEqual([
      ['a', '$.data.at', '$.data.in'],
      ['b', '$.data.at', '$.data.in'],
    ]);
    expect(requests.filter((url) => url.endsWith('.tgz')).sort()).toEqual(['/web-1.0.0.tgz', '/web-1.1.0.tgz']);
    expect(await deployedBy(project, { 'v.yaml': 'size: small\n' })).toEqual({
      'a ConfigMap/a': 'small',
      'b ConfigMap/b': 'small',
    });
  });

  test('that a chart generates is followed, also where it names only a remote chart', async () => {
    const { host } = await serveCharts({ '1.0.0': ECHO });
    const child = application('child', {
      repoURL: `http://${host}`,
      chart: 'web',
      targetRevision: '1.0.0',
      helm: { values: 'v: {{ .Values.v }}' },
    });
    const project = argo('', {
      'prod/app.yaml': application('parent', { path: 'parent' }),
      ...chart('parent', 'v: one\n', { 'a.yaml': child }),
    });
    expect(await deployedBy(project, { 'parent/values.yaml': 'v: two\n' })).toEqual({ 'child ConfigMap/child': 'two' });
  });

  test('that a pull request cannot affect is not rendered', async () => {
    const project = argo('', {
      'prod/apps.yaml': application('web', { path: 'charts/web' }) + application('broken', { path: 'broken' }),
      ...chart('broken', '', { 'a.yaml': '{{ fail "no" }}' }),
    });
    const report = await project.commit({ 'charts/web/values.yaml': 'from: elsewhere\n' }).check();
    expect([report.manifests.map(({ name }) => name), report.warnings]).toEqual([['web'], []]);
    const { warnings, verdict } = await project.commit({ 'broken/values.yaml': 'a: 1\n' }).check();
    expect([verdict, warnings[0].message]).toEqual(['pass', expect.stringContaining('It failed at the base too.')]);
  });

  test('that Git cannot answer for is named, and blocks where a stop rule would judge it', async () => {
    const foreign = (targetRevision) => ({
      'prod/app.yaml': application('web', { repoURL: 'https://git.example.com/other', path: 'x', targetRevision }),
    });
    const rules = "  stopRules: {'*/*': [{type: required, path: metadata.name}]}\n";
    for (const [more, verdict] of [
      ['', 'pass'],
      [rules, 'blocked'],
    ]) {
      const project = argo(more, foreign('v1'));
      project.git('remote', 'add', 'origin', REPO);
      expect(await project.commit(foreign('v2')).check()).toMatchObject({
        verdict,
        warnings: [{ code: 'not-rendered', message: expect.stringContaining('another repository') }],
        manifests: [{ changes: [{ path: '$.spec.source.targetRevision' }] }],
      });
    }
  });

  test('from another repository is read from the folder that render.repositories gives', async () => {
    const project = argo('  repositories: {"git@git.example.com:other.git": charts}\n');
    project.git('remote', 'add', 'origin', REPO);
    const files = { 'prod/app.yaml': application('web', { repoURL: 'https://git.example.com/other', path: 'web' }) };
    expect(Object.keys(await deployedBy(project, files))).toEqual(['web ConfigMap/web']);
  });

  test('that goes is shown as deleted, whether or not it or its neighbour can be rendered', async () => {
    const project = argo('', {
      'prod/set.yaml': applicationSet({ generators: [{ clusters: {} }], template: {} }),
      'prod/apps.yaml': application('web', { path: 'charts/web' }) + application('odd', { path: 'charts', plugin: {} }),
    });
    const { manifests } = await project.commit({ 'prod/apps.yaml': null }).check();
    expect(manifests.flatMap(({ changes }) => changes.map(({ document, alert }) => `${document}: ${alert}`))).toEqual([
      'ConfigMap/web: the resource is deleted',
      'Application/odd: the resource is deleted',
    ]);
  });

  test('whose chart is in another repository still watches its values here', async () => {
    const sources = [
      { repoURL: 'https://git.example.com/other', path: 'x', helm: { valueFiles: ['$own/v.yaml'] } },
      { repoURL: REPO, ref: 'own' },
    ];
    const project = argo('', { 'prod/app.yaml': application('web', undefined, { sources }), 'v.yaml': 'a: 1\n' });
    project.git('remote', 'add', 'origin', REPO);
    expect((await project.commit({ 'v.yaml': 'a: 2\n' }).check()).warnings).toMatchObject([{ code: 'not-rendered' }]);
  });

  test('that is renamed is compared with what it was, and one that changes cluster says so', async () => {
    const app = (name, server) => ({
      'prod/app.yaml': application(name, { path: 'plain' }, { destination: { server } }),
    });
    const indented = (size) => ({
      'plain/a.yaml': `  apiVersion: v1\n  kind: ConfigMap\n  metadata: {name: a}\n  data: {size: ${size}}\n`,
    });
    const project = argo('', { ...app('old', 'eu'), ...indented('small') });
    expect(await deployedBy(project, { ...app('new', 'eu'), ...indented('big') })).toEqual({
      'new ConfigMap/a': 'big',
    });
    expect(await deployedBy(project, app('new', 'us'))).toEqual({ 'new Application/new': 'us' });
  });

  test.for([
    [Buffer.from('apiVersion: v1\n# caf\xe9\n', 'latin1'), 'plain/b.yaml:2:6: not UTF-8'],
    ['apiVersion: v1\ndata:\n\ta: b\n', 'plain/b.yaml:3:1: tab'],
  ])('names a manifest that cannot be read (%#)', async ([bytes, message]) => {
    const project = argo('', { 'prod/app.yaml': application('web', { path: 'plain' }), 'plain/a.yaml': map('a', {}) });
    expect((await project.commit({ 'plain/b.yaml': bytes }).run('check', '--base', 'HEAD~1')).stderr).toContain(
      message,
    );
  });

  test('may manage itself, but not one that deploys it', async () => {
    const own = { 'prod/app.yaml': application('root', { path: 'prod' }) };
    expect((await argo().commit(own).check()).verdict).toBe('pass');
    const cycle = {
      'prod/app.yaml': application('a', { path: 'a' }),
      'a/app.yaml': application('b', { path: 'b' }),
      'b/app.yaml': application('a', { path: 'a' }),
    };
    expect(await argo().commit(cycle).run('check', '--base', 'HEAD~1')).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('Break the cycle'),
    });
  });
});

describe('an ApplicationSet', () => {
  const list = (...elements) => ({ list: { elements } });
  const git = (settings) => ({ git: { repoURL: REPO, revision: 'HEAD', ...settings } });
  const setOf = (generators, name, more = {}) => ({
    'prod/set.yaml': applicationSet({
      generators,
      template: { metadata: { name }, spec: { source: { repoURL: REPO, path: 'charts/web' } } },
      ...more,
    }),
  });
  const TEAMS = {
    'teams/a/c.json': '{"team": {"size": "big"}}',
    'teams/B_b/c.json': '{"team": {"size": "small"}}',
    'teams/old/x': '',
  };
  const CLUSTERS = '  clusters: [{name: eu, labels: {tier: prod}}, {name: lab}]\n';
  const GO = { goTemplate: true };

  test.for([
    ['list', [list({ id: 'a' }, { id: 'b' })], 'w-{{id}}', {}, ['w-a', 'w-b']],
    [
      'git directories',
      [git({ directories: [{ path: 'teams/*' }, { path: 'teams/old', exclude: true }] })],
      '{{path[0]}}-{{path.basenameNormalized}}',
      {},
      ['teams-a', 'teams-b-b'],
    ],
    [
      'git files',
      [git({ files: [{ path: 'teams/*.json' }] })],
      '{{ .team.size }}-{{ .path.basename | normalize }}',
      GO,
      ['big-a', 'small-b-b'],
    ],
    [
      'clusters',
      [{ clusters: { selector: { matchLabels: { tier: 'prod' } } } }],
      '{{name}}-{{metadata.labels.tier}}',
      {},
      ['eu-prod'],
    ],
    [
      'matrix',
      [{ matrix: { generators: [list({ t: 'a' }), git({ files: [{ path: 'teams/{{ .t }}/c.json' }] })] } }],
      '{{ .t }}-{{ .team.size }}',
      GO,
      ['a-big'],
    ],
    [
      'merge',
      [
        {
          merge: {
            mergeKeys: ['k'],
            generators: [list({ k: 'a', v: 'x' }, { k: 'b', v: 'x' }), list({ k: 'b', v: 'y' }, { k: 'c', v: 'y' })],
          },
        },
      ],
      '{{k}}-{{v}}',
      {},
      ['a-x', 'b-y'],
    ],
    [
      'templatePatch',
      [list({ id: 'a' })],
      'x',
      { ...GO, templatePatch: 'metadata: {name: {{ upper .id | lower }}-patched}' },
      ['a-patched'],
    ],
  ])('makes its apps from %s', async ([, generators, name, more, names]) => {
    const deployed = await deployedBy(argo(CLUSTERS, TEAMS), setOf(generators, name, more));
    expect(Object.keys(deployed).sort()).toEqual(names.map((app) => `${app} ConfigMap/${app}`));
  });

  test('gains an app when a folder appears', async () => {
    const project = argo('', {
      ...TEAMS,
      ...setOf([git({ directories: [{ path: 'teams/a*' }] })], '{{path.basename}}'),
    });
    expect(Object.keys(await deployedBy(project, { 'teams/and/x': '' }))).toEqual(['and ConfigMap/and']);
  });

  test('that reads the cluster is named in each report that it could affect', async () => {
    const project = argo('', setOf([{ clusters: {} }], '{{name}}'));
    const { warnings } = await project.commit({ 'charts/web/values.yaml': 'a: b\n' }).check();
    expect(warnings).toMatchObject([{ code: 'not-rendered', message: expect.stringContaining('render.clusters') }]);
    expect((await project.commit({ 'scripts/x.sh': '' }).check()).warnings).toEqual([]);
  });

  test('that runs away is refused', async () => {
    const many = (key) => list(...Array.from({ length: 50 }, (_, at) => ({ [key]: at })));
    const project = argo().commit(setOf([{ matrix: { generators: [many('a'), many('b')] } }], '{{a}}-{{b}}'));
    expect(await project.run('check', '--base', 'HEAD~1')).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('more than 2000'),
    });
  });
});

test('diff compares each app with its namesake, and goes on past one that is broken', async () => {
  const web = (name, size) =>
    application(name, { path: 'charts/web', helm: { releaseName: 'web', valuesObject: { size } } });
  const project = argo('', {
    'uat/apps.yaml': web('web-uat', 'big'),
    'prod/apps.yaml': web('web-prod', 'small') + application('broken', { path: 'broken' }),
    ...chart('broken', '', { 'a.yaml': '{{ fail "no" }}' }),
  });
  const { status, text } = await project.run('diff', '--view', 'manifests');
  expect(text).toMatch(/web-prod[^]*small → big/);
  expect([status, text]).toEqual([3, expect.stringContaining('broken in prod cannot be rendered')]);
});
