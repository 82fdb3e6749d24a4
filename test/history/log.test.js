import { expect, test } from 'vitest';
import { equalSides } from '../support/project.js';

test.for([1, 2, 3])('a tree that is missing %i commits behind the base is an error', async (depth) => {
  const project = equalSides();
  for (const ttl of [61, 62, 63]) project.commit({ 'uat/a.yaml': `ttl: ${ttl}\n` });
  const tree = project.git('rev-parse', `HEAD~${depth}^{tree}`);
  project.commit({ 'prod/a.yaml': 'ttl: 61\n' });
  expect((await project.check()).found).toEqual(['promoted $.ttl']);
  project.write({ [`.git/objects/${tree.slice(0, 2)}/${tree.slice(2)}`]: null });
  expect(await project.run('check', '--base', 'HEAD~1', '--head', 'HEAD')).toMatchObject({ status: 3, stdout: '' });
});
