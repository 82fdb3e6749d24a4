import { delimiter } from 'node:path';
import { describe, expect, test } from 'vitest';
import { chart, configMap } from '../../support/charts.js';
import { helms, RENDER, sides } from '../../support/scenarios/helm.js';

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

describe.for(helms())('with %s', ([, { projectOf }]) => {
  test('check: a chart change shows in every environment, with deletions and immutable fields called out', async () => {
    const project = projectOf({
      ...sides('{}\n', '{}\n'),
      ...chart('chart', 'app: one\n', { 'web.yaml': DEPLOYMENT, 'map.yaml': configMap('a: b') }),
    }).commit();
    const report = await project.commit({ 'common.yaml': 'app: two\n', 'chart/templates/map.yaml': null }).check();
    expect([report.verdict, report.manifests.map(({ environment }) => environment)]).toEqual(['pass', ['prod', 'uat']]);
    expect(report.manifests[0].changes.map(({ alert }) => alert)).toEqual([
      'the resource is deleted',
      'this field cannot be changed in place',
    ]);
    expect((await project.run('check', '--base', 'HEAD~1', '--markdown')).stdout).toContain(
      '**Take care in the prod cluster**',
    );
    project.env.PATH = process.env.PATH.split(delimiter)
      .filter((entry) => entry === '/usr/bin' || entry === '/bin')
      .join(delimiter);
    expect((await project.commit({ 'README.md': 'x' }).check()).manifests).toEqual([]);
  });

  test('check: render.stopRules block, a failed render is a masked error, and mending it passes', async () => {
    const rules = "  stopRules: {'Deployment/*': [{type: required, path: '**.containers[*].resources.limits'}]}\n";
    const templates = {
      'web.yaml': DEPLOYMENT,
      'fail.yaml': '{{ if .Values.password }}{{ fail (printf "too weak: %s" .Values.password) }}{{ end }}',
    };
    const project = projectOf({
      ...sides('{}\n', 'limits: {cpu: 1}\n', `gate: {failOn: []}\n${RENDER}${rules}`),
      ...chart('chart', 'app: one\n', templates),
    }).commit();
    expect(await project.commit({ 'prod/values.yaml': '{}\n' }).check()).toMatchObject({
      verdict: 'blocked',
      stopRuleViolations: [{ document: 'Deployment/web', rule: { type: 'required' } }],
    });
    expect(
      await project.commit({ 'prod/values.yaml': 'password: marmalade77\n' }).run('check', '--base', 'HEAD~1'),
    ).toMatchObject({ status: 3, stderr: expect.stringContaining('too weak: ***') });
    expect((await project.commit({ 'prod/values.yaml': '{}\n' }).check()).verdict).toBe('blocked');
    project.git('reset', '-q', '--hard', 'HEAD~1');
    expect((await project.commit({ 'prod/values.yaml': 'limits: {cpu: 1}\n' }).check()).verdict).toBe('pass');
  });
});
