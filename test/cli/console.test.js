import { expect, test } from 'vitest';
import { twoSides } from '../support/project.js';

test('colour can be forced and refused, and --quiet prints nothing', async () => {
  const project = twoSides('a: 2\n', 'a: 1\n');
  project.env.FORCE_COLOR = '1';
  expect([
    (await project.run('diff')).stdout.includes('\x1b['),
    (await project.run('diff', '--no-color')).stdout,
    (await project.run('diff', '--quiet')).text,
  ]).toEqual([true, 'a.yaml\n  ~ a  1 → 2\n\nuat → prod: 1 difference in 1 file\n', '']);
});
