import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { chart } from '../support/charts.js';
import { CONFIG, executable, Project, SIDES } from '../support/project.js';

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

  test('are named when missing, and needed only for a view', async () => {
    expect(await withHelm().run('diff', '--view', 'manifests')).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('needs helm, which is not on PATH'),
    });
    expect(await withHelm().status('diff')).toBe(0);
  });

  test('get no token and no plugin, and are stopped at the time limit', async () => {
    const project = withHelm('export -p > "${0%/*}/seen"; exec /bin/sleep 60');
    // The time limit is read when the program starts.
    project.bundle = true;
    expect((await project.run('diff', '--view', 'manifests')).stderr).toContain('stopped after 2 seconds');
    expect(project.read('bin/seen')).toContain('HELM_NO_PLUGINS');
    expect(project.read('bin/seen')).not.toContain('ghs_private');
  });
});
