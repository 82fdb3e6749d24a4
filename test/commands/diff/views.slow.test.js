import { delimiter } from 'node:path';
import { describe, expect, test } from 'vitest';
import { chart, configMap } from '../../support/charts.js';
import { programs } from '../../support/process.js';
import { CONFIG, Project } from '../../support/project.js';

// The filter is applied before Helm runs, so one version is enough.
const [helmFolder] = Object.values(programs().helms);

/** Three components that all differ between uat and prod. */
function threeComponents() {
  const project = new Project({
    [CONFIG]: 'source: uat/*\ndestination: prod/*\nrender: {helm: {chart: chart}}\n',
    ...chart('chart', 'colour: none\n', { 'map.yaml': configMap('colour: {{ .Values.colour | quote }}') }),
    'uat/web/values.yaml': 'colour: blue\n',
    'prod/web/values.yaml': 'colour: red\n',
    'uat/web-api/values.yaml': 'colour: blue,green\n',
    'prod/web-api/values.yaml': 'colour: black+white\n',
    'uat/worker/values.yaml': 'colour: pink\n',
    'prod/worker/values.yaml': 'colour: grey\n',
    'uat/worker/notes.yaml': 'owner: payments\n',
  });
  project.env.PATH = [helmFolder, process.env.PATH].filter(Boolean).join(delimiter);
  return project;
}

describe.for(['manifests', 'values'])('diff --view %s --filter', (view) => {
  test.for([
    ['a name', 'WORKER', ['worker']],
    ['the source’s content', 'blue', ['web', 'web-api']],
    ['the destination’s content', 'red', ['web']],
    ['another file of the side', 'payments', ['worker']],
    ['either term', 'red, pink', ['web', 'worker']],
    ['both terms', 'api+blue', ['web-api']],
    ['an escaped comma', 'blue\\,green', ['web-api']],
    ['an escaped plus', 'black\\+white', ['web-api']],
  ])('selects by %s', async ([, filter, components]) => {
    const project = threeComponents();
    const report = await project.json('diff', '--view', view, '-f', filter);
    const found = report.files.changed.map(({ path }) => /web-api|web|worker/.exec(path)[0]);
    expect(found.sort()).toEqual(components);
  });

  test('gives the exit code that plain diff gives', async () => {
    const project = threeComponents();
    for (const [filter, status] of [
      ['blue', 1],
      ['orange', 0],
      ['a,b+c', 3],
    ]) {
      expect(await project.run('diff', '--exit-code', '-f', filter)).toMatchObject({ status });
      expect(await project.run('diff', '--exit-code', '-f', filter, '--view', view)).toMatchObject({ status });
    }
  });
});
