import { expect, test } from 'vitest';
import { twoSides } from '../support/project.js';

test('a regex that backtracks is stopped and named, and a harmless nested one is not refused', async () => {
  const withPattern = (find) =>
    twoSides(`a: ${'a'.repeat(60)}!\n`, 'a: x\n', `transforms: {'**': {content: [{find: '${find}', replace: b}]}}`).run(
      'diff',
    );
  expect(await withPattern('^(a+)+$')).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/envdelta.yaml:3: .* ran for over 3 seconds on uat\/a.yaml/),
  });
  expect((await withPattern('(\\d+\\.)+x')).status).toBe(0);
});

test('a pattern that is slow only on a long value is stopped too', async () => {
  const config = "transforms: {'**': {content: [{find: 'a*a*b', replace: x}]}}\n";
  expect(await twoSides(`a: ${'a'.repeat(20_000)}\n`, 'a: 1\n', config).run('diff')).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('ran for over 3 seconds on uat/a.yaml'),
  });
});
