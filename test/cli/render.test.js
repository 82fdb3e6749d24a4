import { delimiter, join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { parse } from 'yaml';
import { Dice } from '../support/documents.js';
import { startHub } from '../support/github/hub.js';
import { changesOf, CLI, CONFIG, executable, Project, runAsync, SIDES } from '../support/project.js';
import { chart, configMap, serveCharts } from '../support/charts.js';

const RENDER = "render:\n  helm: {chart: chart, release: web, values: [common.yaml, '{side}/values.yaml']}\n";
const labels = (changes) => changes.map(({ document, path }) => `${document} ${path}`).sort();
const DEPLOYMENT = `apiVersion: apps/v1
kind: Deployment
metadata: {name: web}
spec:
  selector: {matchLabels: {app: {{ .Values.app }} }}
  template:
    spec:
      containers:
        - name: web
          {{- with .Values.limits }}
          resources: {limits: {{ toJson . }} }
          {{- end }}
`;

describe.for(Object.entries(inject('helms')))('with %s', ([, folder]) => {
  const PATH = [folder, process.env.PATH].filter(Boolean).join(delimiter);
  const sides = (uat, prod, config = RENDER) => ({
    [CONFIG]: SIDES + config,
    'common.yaml': '{}\n',
    'uat/values.yaml': uat,
    'prod/values.yaml': prod,
  });
  const projectOf = (files) => {
    const project = new Project(files);
    project.env.PATH = PATH;
    return project;
  };
  const helm = (project, ...args) => runAsync('helm', args, { cwd: project.root, env: project.env });

  test('values: layers, subcharts, aliases and globals, each with the file and line that wins', () => {
    const project = projectOf({
      ...sides(
        '# uat\nsize: 1\ncache: {port: 2}\nglobal: {zone: a}\nreplicaCuont: 2\n',
        'size: 3\n',
        RENDER.replace('release: web', 'release: web, set: {label: "{side}"}'),
      ),
      ...chart(
        'chart',
        'size: 1\nreplicaCount: 1\nglobal: {zone: b}\n',
        {},
        "dependencies: [{name: store, version: 1.0.0, alias: cache, repository: 'file://../store'}]\n",
      ),
      ...chart('store', '\nport: 1\n'),
    });
    const report = project.json('diff', '--view', 'values');
    expect(
      changesOf(report)
        .map(({ path, oldFrom, updatedFrom }) => `${path} ${oldFrom} ${updatedFrom}`)
        .sort(),
    ).toEqual([
      '$.cache.global.zone chart/values.yaml:3 uat/values.yaml:4',
      '$.cache.port store/values.yaml:2 uat/values.yaml:3',
      '$.global.zone chart/values.yaml:3 uat/values.yaml:4',
      '$.label set in the config set in the config',
      '$.replicaCuont undefined uat/values.yaml:5',
      '$.size prod/values.yaml:1 uat/values.yaml:2',
    ]);
    expect(report.warnings.filter(({ file }) => file).map(({ line, message }) => `${line} ${message}`)).toEqual([
      expect.stringMatching(/^2 \$.size only restates/),
      expect.stringMatching(/^5 .* typo/),
    ]);
  });

  test('values: generated layers give what Helm gives a template', async () => {
    const dice = new Dice(2026);
    const layer = (depth = 2) =>
      Object.fromEntries(
        dice.times(3, () => [
          dice.pick(['a', 'b', 'c']),
          depth > 0 && dice.chance(50) ? layer(depth - 1) : dice.pick([1, 'x', null, [2], true]),
        ]),
      );
    const values = () => JSON.stringify({ ...layer(), sub: layer(), global: { g: layer(0) } });
    for (let round = 0; round < 6; round++) {
      const project = projectOf({
        ...sides(values(), ''),
        'common.yaml': values(),
        ...chart('chart', values(), { 'all.yaml': 'all: {{ toJson .Values }}' }),
        ...chart('chart/charts/sub', JSON.stringify(layer())),
      });
      const real = await helm(project, 'template', 'web', 'chart', '-f', 'common.yaml', '-f', 'uat/values.yaml');
      project.write({
        [CONFIG]: `source: '*/values.yaml'\ndestination: '*/absent.yaml'\ninclude: [uat/*]\n${RENDER.replace('{side}/values.yaml', '{side}')}`,
        'prod/absent.yaml': '',
      });
      expect(parse(project.json('diff', '--view', 'values').files.added[0].content)).toEqual(parse(real.stdout).all);
    }
  });

  test('manifests: lists, hooks, embedded JSON, random output, lookup, masks and skipPath', () => {
    const templates = {
      'list.yaml': `apiVersion: v1\nkind: List\nitems:\n- {apiVersion: v1, kind: Service, metadata: {name: web}, spec: {port: {{ .Values.n }}, own: {{ .Values.n }} }}\n`,
      'hook.yaml': `{{ if .Values.hook }}{apiVersion: v1, kind: Pod, metadata: {name: "test-{{ randAlpha 8 | lower }}", annotations: {helm.sh/hook: test}}}{{ end }}`,
      'map.yaml': configMap(
        'json: {{ dict "same" 0 "n" .Values.n | toJson | quote }}',
        'conf: "salt={{ randAlphaNum 16 }}\\nn={{ .Values.n }}"',
        'ca: {{ (genCA "x" 1).Cert | quote }}',
        'echo: {{ .Values.password }}',
        'seen: "{{ lookup "v1" "Pod" "" "" }}"',
      ),
    };
    const project = projectOf({
      ...sides(
        '"n": 2\nhook: true\npassword: marmalade77\n',
        '"n": 1\npassword: gooseberry42\n',
        `${RENDER}  skipPath: {'Service/*': [spec.own]}\n`,
      ),
      ...chart('chart', '', templates),
    });
    expect(labels(changesOf(project.json('diff', '--view', 'manifests')))).toEqual([
      'ConfigMap/web $.data.conf',
      'ConfigMap/web $.data.echo',
      'ConfigMap/web $.data.json',
      'Pod/test-(random) $',
      'Service/web $.spec.port',
    ]);
    const { text } = project.run('diff', '--view', 'manifests');
    for (const part of [
      'n=1 → n=2',
      '"n": 1, → "n": 2,',
      'Helm hook: test',
      'random: ConfigMap/web $.data.ca',
      'uses lookup',
      'Rendered with Helm v',
    ]) {
      expect(text).toContain(part);
    }
    expect(text).not.toMatch(/marmalade|gooseberry/);
  });

  test('check: a chart change shows in every environment, with deletions and immutable fields called out', () => {
    const project = projectOf({
      ...sides('{}\n', '{}\n'),
      ...chart('chart', 'app: one\n', { 'web.yaml': DEPLOYMENT, 'map.yaml': configMap('a: b') }),
    }).commit();
    const report = project.commit({ 'common.yaml': 'app: two\n', 'chart/templates/map.yaml': null }).check();
    expect([report.verdict, report.manifests.map(({ environment }) => environment)]).toEqual(['pass', ['prod', 'uat']]);
    expect(report.manifests[0].changes.map(({ alert }) => alert)).toEqual([
      'the resource is deleted',
      'this field cannot be changed in place',
    ]);
    expect(project.run('check', '--base', 'HEAD~1', '--markdown').stdout).toContain(
      '**Take care in the prod cluster**',
    );
    project.env.PATH = process.env.PATH.split(delimiter)
      .filter((entry) => entry === '/usr/bin' || entry === '/bin')
      .join(delimiter);
    expect(project.commit({ 'README.md': 'x' }).check().manifests).toEqual([]);
  });

  test('check: render.stopRules block, a failed render is a masked error, and mending it passes', () => {
    const rules = "  stopRules: {'Deployment/*': [{type: required, path: '**.containers[*].resources.limits'}]}\n";
    const templates = {
      'web.yaml': DEPLOYMENT,
      'fail.yaml': '{{ if .Values.password }}{{ fail (printf "too weak: %s" .Values.password) }}{{ end }}',
    };
    const project = projectOf({
      ...sides('{}\n', 'limits: {cpu: 1}\n', `gate: {failOn: []}\n${RENDER}${rules}`),
      ...chart('chart', 'app: one\n', templates),
    }).commit();
    expect(project.commit({ 'prod/values.yaml': '{}\n' }).check()).toMatchObject({
      verdict: 'blocked',
      stopRuleViolations: [{ document: 'Deployment/web', rule: { type: 'required' } }],
    });
    expect(
      project.commit({ 'prod/values.yaml': 'password: marmalade77\n' }).run('check', '--base', 'HEAD~1'),
    ).toMatchObject({ status: 3, stderr: expect.stringContaining('too weak: ***') });
    expect(project.commit({ 'prod/values.yaml': '{}\n' }).check().verdict).toBe('blocked');
    project.git('reset', '-q', '--hard', 'HEAD~1');
    expect(project.commit({ 'prod/values.yaml': 'limits: {cpu: 1}\n' }).check().verdict).toBe('pass');
  });

  test('manifests: one chart at two versions, under two aliases', () => {
    const uses = (alias, version) =>
      `{name: store, alias: ${alias}, version: ${version}, repository: 'file://../${alias}/store'}`;
    const store = (alias, version) =>
      chart(
        `${alias}/store`,
        '',
        { 'map.yaml': configMap('v: {{ .Values.global.v }}').replace('web', alias) },
        '',
        version,
      );
    const project = projectOf({
      ...sides('global: {v: b}\n', 'global: {v: a}\n'),
      ...chart('chart', '', {}, `dependencies: [${uses('old', '1.0.0')}, ${uses('new', '2.0.0')}]\n`),
      ...store('old', '1.0.0'),
      ...store('new', '2.0.0'),
    });
    expect(labels(changesOf(project.json('diff', '--view', 'manifests')))).toEqual([
      'ConfigMap/new $.data.v',
      'ConfigMap/old $.data.v',
    ]);
  });

  test('kustomize: a change to a base reaches its overlays', () => {
    const overlay =
      'resources: [../base]\nconfigMapGenerator: [{name: env, envs: [vars.env], options: {disableNameSuffixHash: true}}]\n';
    const files = {
      [CONFIG]: `${SIDES}render: {kustomize: '{side}'}\n`,
      'base/kustomization.yaml': 'resources: [map.yaml]\n',
      'base/map.yaml': configMap('a: one'),
    };
    const project = projectOf({
      ...files,
      'uat/kustomization.yaml': overlay,
      'prod/kustomization.yaml': overlay,
      'uat/vars.env': 'A=2\n',
      'prod/vars.env': 'A=1\n',
    }).commit();
    expect(labels(changesOf(project.json('diff', '--view', 'manifests')))).toEqual(['ConfigMap/env $.data.A']);
    expect(
      project
        .commit({ 'base/map.yaml': configMap('a: two') })
        .check()
        .manifests.map(({ changes }) => labels(changes)),
    ).toEqual([['ConfigMap/web $.data.a'], ['ConfigMap/web $.data.a']]);
  });

  test.for(['repository', 'registry'])('a chart from a %s, with a version for each side', async (kind) => {
    const charts = await serveCharts({ '1.0.0': configMap('v: old'), '2.0.0': configMap('v: new') });
    const where =
      kind === 'registry' ? `chart: 'oci://${charts.host}/web'` : `chart: web, repo: 'http://${charts.host}'`;
    const project = projectOf(
      sides('{}\n', '{}\n', `render: {helm: {${where}, version: {source: 2.0.0, destination: 1.0.0}}}\n`),
    );
    const { stdout, stderr } = await runAsync(process.execPath, [CLI, 'diff', '--json', '--view', 'manifests'], {
      cwd: project.root,
      env: project.env,
    });
    expect(stderr).toBe('');
    expect(changesOf(JSON.parse(stdout))).toMatchObject([{ oldValue: 'old', updatedValue: 'new' }]);
  });

  test('in a privileged run, a fork’s content asks the network for nothing that the base does not', async () => {
    const charts = await serveCharts({ '1.0.0': configMap('v: old'), '2.0.0': configMap('v: new') });
    const withDependency = (version) =>
      chart('chart', '', {}, `dependencies: [{name: web, version: ${version}, repository: 'http://${charts.host}'}]\n`);
    const hub = await startHub({ ...sides('{}\n', '{}\n'), ...withDependency('1.0.0') });
    hub.env = { PATH };
    const run = (files, name = 'pull_request_target') => hub.run(hub.event(name, hub.openPull(files, { fork: true })));
    expect((await run({ 'common.yaml': 'x: 1\n' })).outputs.verdict).toBe('pass');
    expect((await run(withDependency('2.0.0'))).text).toContain('untrusted content may not ask');
    expect(
      (await run({ 'chart/values.schema.json': JSON.stringify({ $ref: `http://${charts.host}/schema.json` }) })).text,
    ).toContain('refers to another schema');
    expect(charts.requests.filter((url) => /2\.0\.0|schema/.test(url))).toEqual([]);
    await run(withDependency('2.0.0'), 'pull_request');
    expect(hub.comments.at(-1).body).toContain('In the prod cluster');
  });

  test('a promotion pull request says what changes in the cluster', async () => {
    const hub = await startHub({
      ...sides('v: one\n', 'v: one\n'),
      ...chart('chart', '', { 'map.yaml': configMap('v: {{ .Values.v }}') }),
    });
    hub.env = { PATH };
    hub.push('main', { 'uat/values.yaml': 'v: two\n' });
    await hub.onMain('push', { mode: 'promote' });
    expect(hub.pull(1).body).toMatch(/In the prod cluster[^]*`ConfigMap\/web` `data.v` \| `one` \| `two`/);
  });

  test('live compares Git with a revision of the release, at the terminal and in an audit', async () => {
    const release = (version, size, status) => ({
      name: 'web',
      namespace: 'default',
      version,
      info: { status },
      chart: { metadata: { name: 'chart', version: '1.0.0' } },
      config: { size },
      manifest: configMap(`size: "${size}"`, 'salt: abc'),
    });
    const files = {
      ...sides('{}\n', 'size: 2\n'),
      ...chart('chart', 'size: 1\n', {
        'map.yaml': configMap('size: {{ .Values.size | quote }}', 'salt: {{ randAlpha 9 }}'),
      }),
      'releases.yaml': JSON.stringify([release(1, 2, 'superseded'), release(2, 5, 'deployed')]),
    };
    const project = projectOf(files);
    Object.assign(project.env, { HELM_DRIVER: 'memory', HELM_MEMORY_DRIVER_DATA: join(project.root, 'releases.yaml') });
    expect(
      changesOf(project.json('live')).map(({ path, oldValue, updatedValue }) => `${path} ${oldValue} ${updatedValue}`),
    ).toEqual(['$.data.size 5 2', '$.size 5 2']);
    expect(project.run('live', '--revision', '1', '--exit-code').status).toBe(0);
    const hub = await startHub(files);
    hub.env = project.env;
    expect((await hub.onMain('schedule', { live: true })).summary).toContain('Git → prod-live: 2 differences');
  });
});

describe('the tools', () => {
  const withHelm = (script) => {
    const project = new Project({
      [CONFIG]: `${SIDES}render: {helm: {chart: chart}}\n`,
      'uat/values.yaml': '',
      'prod/values.yaml': '',
      ...chart('chart', ''),
      ...(script && { 'bin/helm': executable(`#!/bin/sh\n${script}\n`) }),
    });
    Object.assign(project.env, {
      PATH: join(project.root, 'bin'),
      GITHUB_TOKEN: 'ghs_private',
      'INPUT_GITHUB-TOKEN': 'ghs_private',
      ENVDELTA_TOOL_TIMEOUT: '2',
    });
    return project;
  };

  test('are named when missing, and needed only for a view', () => {
    expect(withHelm().run('diff', '--view', 'manifests')).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('helm is not on PATH'),
    });
    expect(withHelm().run('diff').status).toBe(0);
  });

  test('get no token and no plugin, and are stopped at the time limit', () => {
    const project = withHelm('export -p > "${0%/*}/seen"; exec /bin/sleep 60');
    expect(project.run('diff', '--view', 'manifests').stderr).toContain('stopped after 2 seconds');
    expect(project.read('bin/seen')).toContain('HELM_NO_PLUGINS');
    expect(project.read('bin/seen')).not.toContain('ghs_private');
  });
});
