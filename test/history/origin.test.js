import { expect, test } from 'vitest';
import { changesOf, equalSides, Project, twoSides } from '../support/project.js';

const DRIFT = { 'prod/a.yaml': 'ttl: 5\n' };

const set = (side, text) => ({ [`${side}/a.yaml`]: text });
const origins = async (project) =>
  changesOf(await project.json('diff', '--history')).map(({ origin, path }) => `${origin} ${path}`);

test('follows items and transforms, and names the commit of a hotfix and the age of a change', async () => {
  const text = (host, ...names) => `host: ${host}\nenv:\n${names.map((name) => `- name: ${name}\n`).join('')}`;
  const project = twoSides(
    text('a.uat', 'A'),
    text('a.prod', 'A'),
    "transforms: {'**': {content: [{find: uat, replace: prod}]}}",
  ).commit({}, { daysAgo: 9 });
  project
    .commit(set('prod', text('a.prod', 'FIX', 'A')), { message: 'Stop the bleeding', daysAgo: 5 })
    .commit(set('uat', 'broken: [\n'), { daysAgo: 4 })
    .commit(set('uat', text('b.uat', 'A')), { daysAgo: 3 });
  expect(await origins(project)).toEqual(['source $.host', 'destination $.env[name=FIX]']);
  expect((await project.run('diff', '--history')).stdout).toMatch(
    /changed 3 days ago[^]*hotfix made 5 days ago, \w{7} Stop the bleeding/,
  );
  await project.run('run', '--history');
  expect(project.read('prod/a.yaml')).toBe(text('b.prod', 'FIX', 'A'));
});

test('keeps a file that the destination deleted deleted, and an uncommitted hotfix', async () => {
  const project = equalSides('', { 'uat/b.yaml': 'x: 1\n', 'prod/b.yaml': 'x: 1\n' })
    .commit({ 'prod/b.yaml': null })
    .write(DRIFT);
  expect(await project.status('run', '--history')).toBe(0);
});

test('follows an item without a name as others shift it', async () => {
  const list = (...items) =>
    `l:\n${items.map(([id, ttl]) => `- {match: {p: ${id}, q: ${id}x}, ttl: ${ttl}}\n`).join('')}`;
  const start = () => twoSides(list('a1', 'b2'), list('a1', 'b2')).commit();
  const project = start()
    .commit(set('prod', list('f9', 'a1', 'b2')))
    .commit(set('uat', list('a4', 'b2')));
  await project.run('run', '--history');
  expect(project.read('prod/a.yaml')).toBe(list('f9', 'a4', 'b2'));
  expect(
    (
      await start()
        .commit(set('uat', list('c7', 'a1', 'b2')))
        .commit(set('prod', list('a7', 'b2')))
        .check()
    ).found,
  ).toEqual(['drift $.l[0].ttl']);
});

test('keeps a file that was added as a hotfix from prune', async () => {
  expect(await equalSides('prune: true').commit({ 'prod/fix.yaml': 'x: 1\n' }).status('run', '--history')).toBe(0);
});

test('knows a late promotion of a new file, and of sides that have never agreed', async () => {
  const added = equalSides().commit({ 'uat/b.yaml': 'x: 1\n' }).commit({ 'uat/b.yaml': 'x: 2\nz: 1\n' });
  expect((await added.commit({ 'prod/b.yaml': 'x: 1\n' }).check()).found).toEqual(['promoted $']);
  const trailing = twoSides('v: 2\n', 'v: 1\n')
    .commit()
    .commit(set('uat', 'v: 3\n'))
    .commit(set('prod', 'v: 2\n'))
    .commit(set('uat', 'v: 4\n'));
  expect((await trailing.commit(set('prod', 'v: 3\n')).check()).found).toEqual(['promoted $.v']);
  expect((await trailing.commit(set('prod', 'v: 2\n')).check()).found).toEqual(['drift $.v']);
});

test('lets a file be mended without answering for its old differences', async () => {
  const project = twoSides('z: 1\n', 'z: 2\n').commit().commit(set('prod', 'z: [\n'));
  expect(await project.commit(set('prod', 'z: 2\n')).check()).toMatchObject({ verdict: 'pass', found: [] });
});

test('goes by first parents only', async () => {
  const project = equalSides();
  project.git('checkout', '-qb', 'side');
  project.commit(set('uat', 'ttl: 5\n')).commit(set('uat', 'ttl: 90\n')).git('checkout', '-q', 'main');
  project.git('merge', '-q', '--no-ff', '-m', 'merge', 'side');
  expect((await project.commit(DRIFT).check()).found).toEqual(['drift $.ttl']);
});

test('calls a rollback to the last agreed value drift, and a late deletion promoted', async () => {
  const project = equalSides('', { 'uat/b.yaml': 'x: 1\n', 'prod/b.yaml': 'x: 1\n' })
    .commit({ ...set('uat', 'ttl: 70\n'), 'uat/b.yaml': null })
    .commit(set('uat', 'ttl: 80\n'));
  expect((await project.commit({ ...set('prod', 'ttl: 70\n'), 'prod/b.yaml': null }).check()).found).toEqual([
    'promoted $.ttl',
    'promoted $',
  ]);
  expect((await project.commit(set('prod', 'ttl: 60\n')).check()).found).toEqual(['drift $.ttl']);
  expect(await origins(project)).toEqual(['both $.ttl']);
});

test('says so where a shallow clone runs out', async () => {
  const clone = new Project();
  clone.git('clone', '-q', '--depth=1', `file://${equalSides().commit(DRIFT).root}`, '.');
  expect(await origins(clone)).toEqual(['unknown $.ttl']);
  expect((await clone.run('diff', '--history')).stderr).toContain('History ran out');
});
