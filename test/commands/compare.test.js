import { expect, test } from 'vitest';
import { changesOf, Project } from '../support/project.js';

test('compare takes files, folders and revisions', async () => {
  const project = new Project({ 'x/a.yaml': 'a: 1\n', 'y/a.yaml': 'a: 1\n', 'y/b.yaml': 'b: 1\n' })
    .commit()
    .write({ 'x/a.yaml': 'a: 1.10\n' });
  expect(changesOf(await project.json('compare', 'x/a.yaml', 'HEAD:x/a.yaml'))).toEqual([
    { path: '$.a', line: 1, oldValue: 1, updatedValue: '1.10' },
  ]);
  expect((await project.json('compare', 'HEAD:x', 'y')).summary).toMatchObject({ deleted: 1, unchanged: 1 });
});
