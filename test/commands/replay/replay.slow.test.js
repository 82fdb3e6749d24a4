import { expect, test } from 'vitest';
import { CONFIG, Project, SIDES } from '../../support/project.js';

const app = ({ tag = 'v1', size = 1, host = 'a' } = {}) => `tag: ${tag}\nsize: ${size}\nhost: ${host}\n`;

/** A history from before the config: a promotion, two direct edits of one setting, and a file of prod's own. */
function lived() {
  return new Project({ 'uat/a.yaml': app(), 'prod/a.yaml': app() })
    .commit()
    .commit({ 'uat/a.yaml': app({ tag: 'v2' }) }, { message: 'Release' })
    .commit({ 'prod/a.yaml': app({ tag: 'v2' }) }, { message: 'Promote' })
    .commit({ 'prod/a.yaml': app({ tag: 'v2', size: 2 }) }, { message: 'Grow' })
    .commit({ 'README.md': 'Hello\n' })
    .commit({ 'prod/a.yaml': app({ tag: 'v2', size: 3 }) }, { message: 'Grow again' })
    .commit({ 'prod/own.yaml': 'password: hunter2hunter2\n' }, { message: 'Set hunter2hunter2' })
    .write({ [CONFIG]: SIDES });
}

const verdicts = ({ merges }) => merges.map(({ verdict }) => verdict);

test('judges the commits that touched a destination by the working tree’s config, and writes nothing', async () => {
  const project = lived();
  const before = project.tree('.');
  const replay = await project.json('replay');
  expect(verdicts(replay)).toEqual(['blocked', 'blocked', 'blocked', 'pass']);
  expect(replay.merges[3]).toMatchObject({ subject: 'Promote', findings: [{ status: 'promoted', path: '$.tag' }] });
  expect(JSON.stringify(replay)).not.toContain('hunter2');
  expect(await project.run('replay', '--last', '2')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Of the last 2 merges.*, 2 would have needed approval/),
  });
  expect(project.tree('.')).toEqual(before);
});

test('names the commonest cause first, and its rules settle the causes when pasted', async () => {
  const project = lived();
  const { causes } = await project.json('replay');
  expect(causes.map(({ commits }) => commits.length)).toEqual([2, 1]);
  project.write({ [CONFIG]: SIDES + causes.map(({ rule }) => `${rule}\n`).join('') });
  expect((await project.json('replay')).summary).toMatchObject({ blocked: 0, passed: 3 });
});

test('offers a transform where one word sets the sides apart', async () => {
  const project = lived().commit({
    'uat/a.yaml': app({ host: 'db-uat' }),
    'prod/a.yaml': app({ tag: 'v2', size: 3, host: 'db-prod' }),
  });
  const [{ rule }] = (await project.json('replay', '--last', '1')).causes;
  expect(rule).toMatch(/^transforms/);
  expect(verdicts(await project.write({ [CONFIG]: SIDES + rule }).json('replay', '--last', '1'))).toEqual(['pass']);
});

test('counts a commit that broke a file as an error, and goes on', async () => {
  const replay = await lived().commit({ 'prod/a.yaml': 'tag: [\n' }).json('replay', '--last', '2');
  expect(verdicts(replay)).toEqual(['error', 'blocked']);
  expect(replay.merges[0].error).toMatch(/^prod\/a.yaml:2/);
});

test('says that a shallow clone has less to replay', async () => {
  const clone = new Project();
  clone.git('clone', '-q', '--depth=2', `file://${lived().root}`, '.');
  expect((await clone.write({ [CONFIG]: SIDES }).run('replay')).stdout).toMatch(/shallow[^]*last 1 merge /);
});
