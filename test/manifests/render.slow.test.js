import { describe, expect, test } from 'vitest';
import { chart, configMap, serveCharts } from '../support/charts.js';
import { changesOf, CONFIG, SIDES } from '../support/project.js';
import { helms, labels, RENDER, sides } from '../support/scenarios/helm.js';

describe.for(helms())('with %s', ([, { projectOf }]) => {
  test('manifests: lists, hooks, embedded JSON, random output, lookup, masks and skipPath', async () => {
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
    expect(labels(changesOf(await project.json('diff', '--view', 'manifests')))).toEqual([
      'ConfigMap/web $.data.conf',
      'ConfigMap/web $.data.echo',
      'ConfigMap/web $.data.json.n',
      'Pod/test-(random) $',
      'Service/web $.spec.port',
    ]);
    const { text } = await project.run('diff', '--view', 'manifests');
    for (const part of [
      'n=1 → n=2',
      'hook: test',
      'cannot be seen: ConfigMap/web $.data.ca',
      'uses lookup',
      'Rendered with Helm v',
    ]) {
      expect(text).toContain(part);
    }
    expect(text).not.toMatch(/marmalade|gooseberry/);
  });

  test('manifests: one chart at two versions, under two aliases', async () => {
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
    expect(labels(changesOf(await project.json('diff', '--view', 'manifests')))).toEqual([
      'ConfigMap/new $.data.v',
      'ConfigMap/old $.data.v',
    ]);
  });

  test('a render that fails is an error, and is printed once', async () => {
    const project = projectOf({
      ...sides('a: 2\n', 'a: 1\n', RENDER),
      ...chart('chart', '', { 'map.yaml': '{{ if eq (int .Values.a) 2 }}{{ fail "no such size" }}{{ end }}' }),
    });
    const { status, text } = await project.run('diff', '--view', 'manifests');
    expect(status).toBe(3);
    expect(text.match(/no such size/g)).toHaveLength(1);
  });

  test('kustomize: a change to a base reaches its overlays', async () => {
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
    expect(labels(changesOf(await project.json('diff', '--view', 'manifests')))).toEqual(['ConfigMap/env $.data.A']);
    expect(
      (await project.commit({ 'base/map.yaml': configMap('a: two') }).check()).manifests.map(({ changes }) =>
        labels(changes),
      ),
    ).toEqual([['ConfigMap/web $.data.a'], ['ConfigMap/web $.data.a']]);
  });

  test.for(['repository', 'registry'])('a chart from a %s, with a version for each side', async (kind) => {
    const charts = await serveCharts({ '1.0.0': configMap('v: old'), '2.0.0': configMap('v: new') });
    const where =
      kind === 'registry' ? `chart: 'oci://${charts.host}/web'` : `chart: web, repo: 'http://${charts.host}'`;
    const project = projectOf(
      sides('{}\n', '{}\n', `render: {helm: {${where}, version: {source: 2.0.0, destination: 1.0.0}}}\n`),
    );
    const { stdout, stderr } = await project.run('diff', '--json', '--view', 'manifests');
    expect(stderr).toBe('');
    expect(changesOf(JSON.parse(stdout))).toMatchObject([{ oldValue: 'old', updatedValue: 'new' }]);
  });
});
