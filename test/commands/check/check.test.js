import { expect, test } from 'vitest';
import { CONFIG, equalSides, link, mapInTurn, Project, SIDES, twoSides } from '../../support/project.js';

const DRIFT = { 'prod/a.yaml': 'ttl: 5\n' };

test('judges from the merge base, and the working tree with its untracked files', async () => {
  const project = equalSides();
  project.git('branch', 'feature');
  project.commit(DRIFT).git('checkout', '-q', 'feature');
  expect(await project.status('check', '--base', 'main')).toBe(0);
  expect(await project.write({ 'prod/b.yaml': 'x: 1\n' }).status('check', '--base', 'main')).toBe(2);
  expect(await project.run('check', '--base', 'nowhere')).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('does not know the revision'),
  });
});

test('warns of a broken file that it does not touch, and passes the change that mends it', async () => {
  const project = equalSides('', { 'uat/b.yaml': 'x: 1\n', 'prod/b.yaml': 'x: [\n' }).commit({
    'uat/a.yaml': 'ttl: 90\n',
  });
  expect(await project.check()).toMatchObject({
    verdict: 'pass',
    warnings: [{ message: expect.stringMatching(/^prod\/b.yaml:2/) }],
  });
  expect(await project.commit({ 'uat/b.yaml': 'x: 2\n' }).status('check', '--base', 'HEAD~1')).toBe(3);
  expect((await project.commit({ 'prod/b.yaml': 'x: 2\n' }).check()).verdict).toBe('pass');
});

test.for([0, 600])('sees a change through a link, a new name and a plain edit among %i other pairs', async (count) => {
  const others = Array.from({ length: count }, (_, at) =>
    ['uat', 'prod'].map((side) => [`${side}/f${at}.yaml`, 'x: 1\n']),
  ).flat();
  const project = equalSides('', Object.fromEntries(others));
  expect((await project.commit(DRIFT).check()).found).toEqual(['drift $.ttl']);
  expect(
    (await project.commit({ 'shared.yaml': 'ttl: 60\n', 'prod/a.yaml': link('../shared.yaml') }).check()).found,
  ).toEqual(['promoted $.ttl']);
  expect((await project.commit({ 'shared.yaml': 'ttl: 7\n' }).check()).found).toEqual(['drift $.ttl']);
  project.commit({
    [CONFIG]: `${SIDES}transforms: {'**': {filename: [{find: -uat, replace: -prod}]}}`,
    'uat/b-uat.yaml': 'x: 2\n',
    'prod/b-prod.yaml': 'x: 1\n',
  });
  expect((await project.commit({ 'prod/b-prod.yaml': 'x: 2\n' }).check()).found).toEqual(['promoted $.x']);
});

test('does not pass a mistyped destination, and says that it skips a hidden file', async () => {
  const mistyped = new Project({ [CONFIG]: 'source: v-uat.yaml\ndestination: v-prd.yaml\n', 'v-uat.yaml': 'a: 1\n' })
    .commit()
    .commit({ 'v-prod.yaml': 'a: 2\n' });
  expect(await mistyped.status('check', '--base', 'HEAD~1')).toBe(3);
  expect((await equalSides().commit({ 'prod/.env': 'A=1\n' }).check()).warnings).toMatchObject([{ file: 'prod/.env' }]);
});

test('gives a digest that follows what blocks and nothing else', async () => {
  const digestOf = async (files) => (await equalSides().commit(files).check()).digest;
  // Approvals are stored against this value, so it must never change.
  expect(await digestOf(DRIFT)).toBe('f7b66f439931e2d6d34add9d06c264b4');
  expect(await digestOf({ 'prod/a.yaml': '# moved down\nttl: 5\n', 'uat/b.yaml': 'x: 1\n' })).toBe(
    await digestOf(DRIFT),
  );
  expect(await digestOf({ 'prod/a.yaml': 'ttl: "5"\n' })).not.toBe(await digestOf(DRIFT));
  expect(await digestOf({ 'prod/a.yaml': 'ttl: 60\npassword: one\n' })).not.toBe(
    await digestOf({ 'prod/a.yaml': 'ttl: 60\npassword: two\n' }),
  );
});

test('shows a change to an anchor, and one made in many files, as one row each', async () => {
  const anchored = (value) =>
    `d: &d {ttl: ${value}}\n${Array.from({ length: 40 }, (_, at) => `k${at}: {<<: *d}\n`).join('')}`;
  const tags = (side, tag) =>
    Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`${side}/f${at}.yaml`, `tag: ${tag}\n`]));
  const project = twoSides(anchored(60), anchored(60), '', { ...tags('uat', 'v1'), ...tags('prod', 'v1') }).commit();
  const { stdout } = await project
    .commit({ 'prod/a.yaml': anchored(5), ...tags('prod', 'v0') })
    .run('check', '--base', 'HEAD~1', '--markdown');
  expect(stdout.match(/^- \*\*.*/gm)).toEqual([
    expect.stringContaining('`d.ttl` and 40 more places'),
    expect.stringContaining('and 38 more'),
  ]);
});

test('judges a renamed file against its old self', async () => {
  const renamed = { 'uat/a.yaml': null, 'prod/a.yaml': null, 'uat/b.yaml': 'ttl: 1\n', 'prod/b.yaml': 'ttl: 1\n' };
  expect(
    (await equalSides("stopRules: {'**': [{type: semverDowngrade, path: ttl}]}").commit(renamed).check()).verdict,
  ).toBe('blocked');
});

test('blocks more values than maxChanges, and nothing under an empty failOn but a stop rule', async () => {
  const both = { 'uat/b.yaml': 'a: 1\nm: {b: 2, l: [1, 2]}\n', 'prod/b.yaml': 'a: 1\nm: {b: 2, l: [1, 2]}\n' };
  expect(
    await mapInTurn(
      [2, 3],
      async (most) => (await equalSides(`gate: {maxChanges: ${most}}`).commit(both).check()).verdict,
    ),
  ).toEqual(['blocked', 'pass']);
  expect(
    await mapInTurn(
      ['', "stopRules: {'**': [{type: immutable, path: ttl}]}"],
      async (rules) => (await equalSides(`gate: {failOn: []}\n${rules}`).commit(DRIFT).check()).verdict,
    ),
  ).toEqual(['pass', 'blocked']);
});
