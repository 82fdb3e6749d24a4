import { expect, test } from 'vitest';
import { CONFIG, Project, twoSides } from '../support/project.js';

test('the matrix is one table of services by environments, with versions first and columns aligned', async () => {
  const long = 'a'.repeat(90);
  const project = new Project({
    [CONFIG]:
      'pairs:\n- {name: one, source: apps/dev, destination: apps/prod}\n- {name: two, source: jobs/dev, destination: jobs/prod}\n- {name: none, source: x/dev, destination: x/prod}\n',
    'apps/dev/api.yaml': `${long}: 1\n`,
    'apps/prod/api.yaml': `${long}: 2\n`,
    'jobs/dev/mail.yaml': 'image: shop/mail:1.1.0\n',
    'jobs/prod/mail.yaml': 'image: shop/mail:1.0.0\n',
    'x/dev/a.yaml': 'a: 1\n',
    'x/prod/a.yaml': 'a: 1\n',
  });
  expect((await project.run('diff', '--matrix')).stdout.split('\n')).toEqual([
    'Service  Setting                     dev    prod',
    'mail     image                       1.1.0  1.0.0 *',
    `api      …${long.slice(-25)}  1      2 *`,
    '',
    '* waiting for promotion    - not set',
    'dev → prod: 2 differences in 2 files',
    '',
  ]);
});

test('a path too long for its column puts its values below', async () => {
  const [a, b] = [1, 2].map((value) => `a: ${value}\n${'b'.repeat(90)}: ${value}\n`);
  expect((await twoSides(a, b).run('diff')).stdout).toMatch(/~ a {2}2 → 1\n {2}~ b+\n {6}- 2\n {6}\+ 1\n/);
});

test('many warnings of one kind are counted', async () => {
  const twice = Array.from({ length: 9 }, (_, at) => `k${at}: 1\nk${at}: 1\n`).join('');
  const { stderr } = await twoSides('a: 1\n', twice).run('diff');
  expect(stderr.trim().split('\n').slice(5)).toEqual([
    'warning: Keys that are written twice: 4 more; --verbose lists them',
  ]);
});
