import { expect, test } from 'vitest';
import { changesOf, twoSides } from '../../support/project.js';

const app = (host, ttl = 60) => `host: ${host}\nttl: ${ttl}\n${'abcdefgh'.replace(/./g, 'key-$&: a shared value\n')}`;
const start = (config) => twoSides(app('uat'), app('prod'), config).commit();
const moved = (side, content) => ({ [`${side}/a.yaml`]: null, [`${side}/b.yaml`]: content });
const both = (prod = app('prod')) => ({ ...moved('uat', app('uat')), ...moved('prod', prod) });

test('a rename on both sides passes, committed or not', async () => {
  const project = start().write(both());
  expect(await project.status('check', '--base', 'HEAD')).toBe(0);
  expect(project.git('status', '--short')).toContain('?? prod/b.yaml');
  expect(await project.commit().check()).toMatchObject({
    verdict: 'pass',
    found: [],
    renames: [{ from: 'prod/a.yaml', to: 'prod/b.yaml' }],
  });
});

test('an edit made during a rename is judged alone', async () => {
  expect(
    (
      await start()
        .commit(both(app('prod', 5)))
        .check()
    ).found,
  ).toEqual(['drift $.ttl']);
});

test('the destination may follow an earlier rename, but not lead', async () => {
  const late = start().commit(moved('uat', app('uat')));
  expect((await late.commit(moved('prod', app('prod'))).check()).verdict).toBe('pass');
  expect(
    (
      await start()
        .commit(moved('prod', app('prod')))
        .check()
    ).verdict,
  ).toBe('blocked');
});

test('a new name does not take a file out from under its rules', async () => {
  const project = start('stopRules: {a.yaml: [{type: immutable, path: ttl}]}');
  expect((await project.commit(both()).check()).verdict).toBe('blocked');
});

test('a hotfix is remembered across a rename', async () => {
  const project = start()
    .commit({ 'prod/a.yaml': app('prod', 5) })
    .commit(both(app('prod', 5)));
  expect(changesOf(await project.json('diff', '--history'))).toContainEqual(
    expect.objectContaining({ path: '$.ttl', origin: 'destination', kept: 'hotfix' }),
  );
});
