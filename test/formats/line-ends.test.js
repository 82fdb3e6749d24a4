import { expect, test } from 'vitest';
import { CONFIG, Project, SIDES } from '../support/project.js';

test.for([
  ['a.env', 'A=1\nB=2\nC=2\n', 'A=1\r\nB=1\nC=1\r\n', 'A=1\r\nB=2\nC=2\r\n'],
  ['a.txt', 'one\ntwo\nnew\nthree\n', 'one\r\ntwo\nthree\r\n', 'one\r\ntwo\nnew\nthree\r\n'],
  ['a.yaml', 'a: 1\nb: 2\nc: 3\n', 'a: 1\r\nb: 1\n', 'a: 1\r\nb: 2\nc: 3\n'],
  ['b.yaml', 'a: |\n  x\n  y\n  Z\n', 'a: |\n  x\r\n  y\n  z\r\n', 'a: |\n  x\r\n  y\n  Z\r\n'],
])('in %s with mixed line ends, a line keeps its own and a new one takes its neighbour’s', async (row) => {
  const [name, uat, prod, expected] = row;
  const project = new Project({ [CONFIG]: SIDES, [`uat/${name}`]: uat, [`prod/${name}`]: prod });
  await project.run('run');
  expect(project.read(`prod/${name}`)).toBe(expected);
});
