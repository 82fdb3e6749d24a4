import { expect, test } from 'vitest';
import { startHub } from '../support/github/hub.js';
import { CONFIG } from '../support/project.js';
import { blockedPull } from '../support/scenarios/approval.js';
import { DRIFT, FILES, web, withPull } from '../support/scenarios/pull-request.js';

test('a comment on an issue makes no request', async () => {
  const hub = startHub(FILES);
  expect((await hub.onMain('issue_comment', {}, { issue: { number: 7 }, comment: { body: '/envdelta' } })).status).toBe(
    0,
  );
  expect(hub.calls).toEqual([]);
});

test('a merge queue needs every pull request in the group approved', async () => {
  const { hub, pull, comment } = await blockedPull();
  const second = hub.openPull({ 'prod/b.yaml': 'x: 2\n' });
  const group = hub.testMerge(second, hub.testMerge(pull));
  const ref = `refs/heads/gh-readonly-queue/main/pr-2-${hub.resolve('main')}`;
  hub.git(['update-ref', ref, group]);
  const queue = async () => {
    await hub.run({
      name: 'merge_group',
      commit: group,
      ref,
      payload: {
        merge_group: { base_ref: 'refs/heads/main', base_sha: hub.resolve('main'), head_sha: group, head_ref: ref },
      },
    });
    return hub.status(group).state;
  };
  await comment('maintainer');
  expect(await queue()).toBe('failure');
  hub.review(second, 'admin');
  expect(await queue()).toBe('success');
});

test('mode check on a push judges the pushed commits', async () => {
  const hub = startHub(FILES);
  const before = hub.resolve('main');
  hub.push('main', DRIFT);
  hub.push('main', { 'README.md': 'x' });
  expect((await hub.onMain('push', { mode: 'check' }, { before })).outputs.drift).toBe('1');
  expect(hub.statuses).toMatchObject([{ context: 'envdelta/push', state: 'failure' }]);
});

test('a matrix fans out over the pairs, and no shard overwrites another', async () => {
  const config = 'pairs: [{source: dev, destination: uat}, {source: uat, destination: prod}]\n';
  const { hub, pull } = withPull(
    { ...DRIFT, 'dev/web.yaml': web('2.0.0', 60) },
    { [CONFIG]: config, 'dev/web.yaml': FILES['uat/web.yaml'] },
  );
  const names = JSON.parse((await hub.check(pull, { mode: 'pairs' })).outputs.pairs);
  for (const name of [...names, ...names]) await hub.check(pull, { pairs: name });
  expect(names.map((name) => [name, hub.status(pull.head.sha, `envdelta/gate/${name}`).state])).toEqual([
    ['uat', 'success'],
    ['prod', 'failure'],
  ]);
  expect([hub.comments.length, hub.status(pull.head.sha)]).toEqual([2, undefined]);
});
