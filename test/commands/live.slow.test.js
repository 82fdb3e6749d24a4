import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { chart, configMap } from '../support/charts.js';
import { startHub } from '../support/github/hub.js';
import { changesOf } from '../support/project.js';
import { helms, sides } from '../support/scenarios/helm.js';

describe.for(helms())('with %s', ([, { projectOf }]) => {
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
      changesOf(await project.json('live')).map(
        ({ path, oldValue, updatedValue }) => `${path} ${oldValue} ${updatedValue}`,
      ),
    ).toEqual(['$.data.size 5 2', '$.size 5 2']);
    expect(await project.status('live', '--revision', '1', '--exit-code')).toBe(0);
    const hub = startHub(files);
    hub.env = project.env;
    expect((await hub.onMain('schedule', { live: true })).summary).toContain('Git → prod-live: 2 differences');
  });
});
