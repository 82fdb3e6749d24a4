import { describe, expect, test } from 'vitest';
import { chart, configMap, serveCharts } from '../support/charts.js';
import { startHub } from '../support/github/hub.js';
import { helms, sides } from '../support/scenarios/helm.js';

describe.for(helms())('with %s', ([, { PATH }]) => {
  test('in a privileged run, a fork’s content asks the network for nothing that the base does not', async () => {
    const charts = await serveCharts({ '1.0.0': configMap('v: old'), '2.0.0': configMap('v: new') });
    const withDependency = (version) =>
      chart('chart', '', {}, `dependencies: [{name: web, version: ${version}, repository: 'http://${charts.host}'}]\n`);
    const hub = startHub({ ...sides('{}\n', '{}\n'), ...withDependency('1.0.0') });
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
    const hub = startHub({
      ...sides('v: one\n', 'v: one\n'),
      ...chart('chart', '', { 'map.yaml': configMap('v: {{ .Values.v }}') }),
    });
    hub.env = { PATH };
    hub.push('main', { 'uat/values.yaml': 'v: two\n' });
    await hub.onMain('push', { mode: 'promote' });
    expect(hub.pull(1).body).toMatch(/In the prod cluster[^]*`ConfigMap\/web data.v`: `one` → `two`/);
  });
});
