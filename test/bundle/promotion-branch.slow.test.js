// The built Action keeps a promotion's branch mergeable, whatever happens around it.
import { expect, test } from 'vitest';
import { TOKENS } from '../support/github/hub.js';
import { CONFIG, SIDES } from '../support/project.js';
import { BRANCH, lagging, promote, web } from '../support/scenarios/promotion.js';

async function proposed(config, prepare = () => {}) {
  const hub = Object.assign(lagging(config), { bundle: true });
  prepare(hub);
  return { hub, run: await promote(hub) };
}

test('it is rebuilt when GitHub says that it is behind', async () => {
  const { hub } = await proposed();
  hub.requiresUpToDate = true;
  const tip = hub.push('main', { 'README.md': 'x' });
  expect([(await promote(hub)).outcomes, hub.resolve(`${BRANCH}^`)]).toEqual([['prod updated'], tip]);
});

test('it brings no commit back that a force-push removed', async () => {
  const { hub } = await proposed('', (start) => start.push('main', { 'leak.txt': 'x' }));
  hub.setRef('refs/heads/main', hub.resolve('main^'));
  await promote(hub);
  expect(hub.resolve(`${BRANCH}^`)).toBe(hub.resolve('main'));
});

test.for(['merge', 'rebase'])('“Update branch” by %s is no edit of a person’s', async (how) => {
  const { hub } = await proposed();
  hub.push('main', { 'README.md': 'x' });
  hub.updateBranch(hub.pull(1), how);
  expect((await promote(hub)).outcomes).toEqual(['prod unchanged']);
  expect(hub.status(hub.resolve(BRANCH)).state).toBe('success');
  hub.push('main', { 'uat/web.yaml': web('v3') });
  expect((await promote(hub)).outcomes).toEqual(['prod updated']);
});

test('it is built again when a force-push removes what “Update branch” merged', async () => {
  const { hub } = await proposed();
  const before = hub.resolve('main');
  hub.push('main', { 'README.md': 'x' });
  hub.updateBranch(hub.pull(1));
  hub.setRef('refs/heads/main', before);
  expect([(await promote(hub)).outcomes, hub.resolve(`${BRANCH}^`)]).toEqual([['prod updated'], before]);
});

test('a merge that holds an edit is a person’s', async () => {
  const { hub } = await proposed();
  hub.push('main', { 'README.md': 'x' });
  const tree = `${hub.push('scratch', { 'prod/web.yaml': web('v2', 7) })}^{tree}`;
  hub.setRef(`refs/heads/${BRANCH}`, hub.git(['commit-tree', tree, '-p', BRANCH, '-p', 'main', '-m', 'Merge']));
  expect((await promote(hub)).outcomes).toEqual(['prod edited']);
});

test('in the merge queue it is left to merge', async () => {
  const { hub } = await proposed();
  hub.pull(1).queued = true;
  hub.push('main', { 'uat/web.yaml': web('v3') });
  expect(await promote(hub)).toMatchObject({ status: 0, outcomes: ['prod queued'] });
});

test('a branch called envdelta is named as the obstacle', async () => {
  const { run } = await proposed('', (hub) => hub.push('envdelta', { x: 'x' }));
  expect(run).toMatchObject({ status: 1, text: expect.stringContaining('one called envdelta. Rename or delete') });
});

test('a renamed pair closes and disarms its old pull request, and not another config’s', async () => {
  const { hub } = await proposed('promote: {autoMerge: true}', (start) => start.push('main', { 'other.yaml': SIDES }));
  await promote(hub, { config: 'other.yaml' });
  hub.push('main', { [CONFIG]: `${SIDES}pairs: [{name: live}]\n` });
  expect((await promote(hub)).outcomes).toEqual(['live created', 'prod closed']);
  expect(hub.pulls.map(({ state, auto_merge }) => [state, auto_merge])).toEqual([
    ['closed', null],
    ['open', null],
    ['open', null],
  ]);
});

test.for([
  ['workflow', null],
  ['app', { merge_method: 'merge' }],
])('with a merge queue and the %s token, auto-merge is %j', async ([token, expected]) => {
  const { hub, run } = await proposed('promote: {autoMerge: true, labels: [new]}', (start) =>
    Object.assign(start, { hasMergeQueue: true, token: TOKENS[token], labels: [] }),
  );
  expect(hub.pull(1)).toMatchObject({ auto_merge: expected });
  expect(run.text.includes('would hold the queue up')).toBe(expected === null);
  expect(run.text).toMatch(/permission to create labels.*`issues: write`/);
});
