import { expect, test } from 'vitest';
import { twoSides } from '../support/project.js';

test('validate names rules that do nothing, with their lines', async () => {
  const config =
    "skipPath:\n  '**': [a, gone]\n  '*.yml': [a]\nfixedValues: {'**': [{path: a, value: 1}]}\naccepted: [{file: a.yaml, path: b, value: 9, reason: r}]\n";
  const project = twoSides('a: 1\n', 'a: 1\n', config);
  const { status, stdout } = await project.run('validate');
  for (const part of [
    ':4: skipPath path gone matches nothing',
    ':5: skipPath glob *.yml matches no file',
    'both fixedValues and skipPath',
    ':7: The accepted entry for b',
  ]) {
    expect(stdout).toContain(part);
  }
  expect([
    status,
    await project.status('validate', '--strict'),
    await twoSides('a: 1\n', 'a: 1\n').status('validate', '--strict'),
  ]).toEqual([0, 4, 0]);
});
