import { expect, test } from 'vitest';
import { twoSides } from '../support/project.js';

test('run exits 1 with changes, 0 without, and a dry run writes nothing', async () => {
  const project = twoSides('a: 2\n', 'a: 1\n');
  expect([await project.status('run', '-D'), project.read('prod/a.yaml')]).toEqual([1, 'a: 1\n']);
  expect([await project.status('diff'), await project.status('diff', '--exit-code')]).toEqual([0, 1]);
  expect([await project.status('run'), project.read('prod/a.yaml'), await project.status('run')]).toEqual([
    1,
    'a: 2\n',
    0,
  ]);
  expect([await project.status('run', '--nonsense'), await project.status('run', '--quiet', '--verbose')]).toEqual([
    3, 3,
  ]);
});

test('--force passes a stop rule, and --skip-format leaves the layout', async () => {
  const project = twoSides(
    'v: 9\nm: {}\n',
    'v: 1\nm: {}\n',
    "stopRules: {'**': [{type: numeric, path: v, max: 5}]}\noutputFormat: {keySeparator: true}",
  );
  expect([await project.status('run'), project.read('prod/a.yaml')]).toEqual([2, 'v: 1\nm: {}\n']);
  expect([await project.status('run', '--force', '-S'), project.read('prod/a.yaml')]).toEqual([1, 'v: 9\nm: {}\n']);
});

test('--filter, --mode and --my narrow a run', async () => {
  const project = twoSides('a: blue\n', 'a: red\n', 'prune: true', {
    'uat/b.yaml': 'b: blue\n',
    'prod/c.yaml': 'c: red\n',
  }).commit();
  const names = async (...flags) => {
    const { added, changed, deleted } = (await project.json('diff', ...flags)).files;
    return [...changed, ...added, ...deleted].map((file) => file.path ?? file).join(' ');
  };
  expect([await names('-f', 'B.yaml,c:'), await names('-f', 'blue+a:'), await names('-m', 'deleted')]).toEqual([
    'b.yaml c.yaml',
    'a.yaml',
    'c.yaml',
  ]);
  project.git('config', 'user.name', 'me');
  project.write({ 'uat/b.yaml': 'b: mine\n' }).git('commit', '-qam', 'mine', '--author', 'me <me@example.com>');
  expect(await names('--my', '7')).toBe('b.yaml');
  expect((await project.run('list-files')).stdout).toMatch(/uat\/b.yaml +→ prod\/b.yaml \(new\)/);
});
