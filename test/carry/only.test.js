import { expect, test } from 'vitest';
import { twoSides } from '../support/project.js';
import { adopted, inProd, inUat, verdicts } from '../support/scenarios/baseline.js';

const start = () =>
  adopted('a: 1\nl: [{name: x, v: 1}]\nlab: {n: 1}\n', 'a: 1\nl: [{name: x, v: 2}]\n', {
    files: { 'uat/b.yaml': 'b: 1\n' },
  })
    .commit(inProd('a: 5\nl: [{name: x, v: 2}]\n'))
    .commit(inUat('a: 1\nl: [{name: x, v: 1}]\nlab: {n: 1}\nnew: 1\n'));
const only = (...choices) => choices.flatMap((choice) => ['--only', choice]);

test.for([
  [['a.yaml:a'], ['travels $.a']],
  [
    ['prod/a.yaml:l[name=x].v', 'b.yaml'],
    ['travels $.l[name=x].v', 'add b.yaml'],
  ],
  [['a.yaml:l'], ['travels $.l[name=x].v']],
  [['*.yaml:**.v'], ['travels $.l[name=x].v']],
])('--only %j takes exactly that, kept or not', async ([choices, expected]) => {
  expect(await verdicts(start(), ...only(...choices))).toEqual(expected);
});

test('--only works in a mirror too, and a second run has nothing to do', async () => {
  const project = twoSides('a: 2\nb: 2\n', 'a: 1\nb: 1\n');
  expect(await project.status('run', ...only('a.yaml:b'))).toBe(1);
  expect(project.read('prod/a.yaml')).toBe('a: 1\nb: 2\n');
  expect(await project.run('run', ...only('a.yaml:b'))).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('names no difference'),
  });
});

test.for([
  ['c.yaml', 'no pair has that file'],
  ['a.yaml:lab.n', "--only 'a.yaml:lab'"],
  [':a', 'names no file'],
])('--only %s is an error', async ([choice, said]) => {
  expect(await start().run('run', ...only(choice))).toMatchObject({ status: 3, stderr: expect.stringContaining(said) });
});

test('each report says what travels, then what waits with a command that takes it, and counts the rest', async () => {
  const project = start();
  for (const flags of [[], ['--markdown']]) {
    const { stdout } = await project.run('diff', ...flags);
    expect(stdout).toMatch(/new[^]*Hotfixes kept[^]*envdelta run --only a\.yaml:a\b[^]*Standing differences \(3\)/);
  }
  expect((await project.run('diff')).stdout).not.toContain('lab');
  expect((await project.run('diff', '--verbose')).stdout).toContain('lab');
  expect((await project.run('diff', '--matrix')).stdout).toMatch(/a +new +1 +- \*\n[^]*3 standing differences/);
});

test('the matrix shows an unnamed item’s value although it stands elsewhere in the source', async () => {
  const project = twoSides('r: [{a: 1, b: 1, v: new}]\n', 'r: [{z: 9}, {a: 1, b: 1, v: old}]\n');
  expect((await project.run('diff', '--matrix')).stdout).toMatch(/r\[1\]\.v +new +old/);
});
