import { expect, test } from 'vitest';
import { CONFIG, Project, twoSides } from '../support/project.js';

test.for([
  ['two files', 'v-uat.yaml', 'v-prod.yaml', { 'v-uat.yaml': 'a: 1', 'v-prod.yaml': 'a: 2' }, 'v-prod.yaml'],
  [
    'folders by pattern',
    'apps/*/uat',
    'apps/*/prod',
    { 'apps/w/uat/d/a.yaml': 'a: 1', 'apps/w/prod/d/a.yaml': 'a: 2' },
    'w/prod/d/a.yaml',
  ],
  [
    'a star within a name',
    'e/*-uat',
    'e/*-prod',
    { 'e/w-uat/é b.yaml': 'a: 1', 'e/w-prod/é b.yaml': 'a: 2' },
    'w-prod/é b.yaml',
  ],
  ['one side within the other', 'e', 'e/prod', { 'e/a.yaml': 'a: 1', 'e/prod/a.yaml': 'a: 2' }, 'a.yaml'],
])('%s pair up', async ([, source, destination, files, name]) => {
  const { files: found } = await new Project({ ...files, [CONFIG]: JSON.stringify({ source, destination }) }).json(
    'diff',
  );
  expect([found.changed.map(({ path }) => path), found.added, found.destinationOnly]).toEqual([[name], [], []]);
});

test('include and exclude choose files, and hidden ones need naming', async () => {
  const files = Object.fromEntries(['b.txt', '.hidden', 'old/c.yaml'].map((name) => [`uat/${name}`, 'x: 1\n']));
  const added = async (config) =>
    (await twoSides('', '', config, files).json('diff')).files.added.map(({ path }) => path);
  expect([await added('exclude: [old]'), await added("include: ['**/*.yaml', '.*']")]).toEqual([
    ['b.txt'],
    ['.hidden', 'old/c.yaml'],
  ]);
});
