import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { chart } from '../support/charts.js';
import { Dice } from '../support/documents.js';
import { changesOf, CONFIG } from '../support/project.js';
import { helms, RENDER, runHelm, sides } from '../support/scenarios/helm.js';

describe.for(helms())('with %s', ([, { projectOf }]) => {
  test('values: layers, subcharts, aliases and globals, each with the file and line that wins', async () => {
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
    const report = await project.json('diff', '--view', 'values');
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
      const real = await runHelm(project, 'template', 'web', 'chart', '-f', 'common.yaml', '-f', 'uat/values.yaml');
      project.write({
        [CONFIG]: `source: '*/values.yaml'\ndestination: '*/absent.yaml'\ninclude: [uat/*]\n${RENDER.replace('{side}/values.yaml', '{side}')}`,
        'prod/absent.yaml': '',
      });
      expect(parse((await project.json('diff', '--view', 'values')).files.added[0].content)).toEqual(
        parse(real.stdout).all,
      );
    }
  });
});
