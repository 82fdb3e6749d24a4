// The built Action against what GitHub leaves out of date: test merges, payloads, queue bases and timestamps.
import { describe, expect, test } from 'vitest';
import { startHub, TOKENS } from '../support/github/hub.js';
import { CONFIG, SIDES } from '../support/project.js';
import { DRIFT, FILES, web, withPull } from '../support/scenarios/pull-request.js';

const built = (scenario) => ((scenario.hub.bundle = true), scenario);
const stateOf = (hub, pull) => hub.status(hub.pull(pull.number).head.sha)?.state;

describe('a pull request is judged as it is now', () => {
  test('when it is retargeted with drift in it, and its test merge is of the old base', async () => {
    const { hub, pull: lower } = built(withPull());
    hub.setRef('refs/heads/upper', lower.head.sha);
    hub.push('upper', { 'README.md': 'x' });
    const upper = hub.addPull('upper', { onto: lower.head.ref });
    const stale = hub.event('pull_request', upper);
    hub.push('main', { 'other.md': 'x' });
    upper.base.ref = 'main';
    expect((await hub.run(stale)).outputs).toMatchObject({ verdict: 'blocked', drift: '1' });
  });

  test('when an older run is run again', async () => {
    const { hub, pull } = built(withPull({ 'README.md': 'x' }));
    const older = hub.event('pull_request', pull);
    hub.push(pull.head.ref, DRIFT);
    await hub.run(older);
    expect(stateOf(hub, pull)).toBe('failure');
  });

  test('when its source change has merged since', async () => {
    const { hub, pull } = built(withPull());
    const older = hub.event('pull_request', pull);
    hub.push('main', { 'uat/web.yaml': web('1.1.0', 5) });
    expect((await hub.run(older)).outputs).toMatchObject({ verdict: 'pass', promoted: '1' });
  });
});

describe('a comment’s run, which may have cancelled another', () => {
  test('judges although the comment is no command', async () => {
    const { hub, pull } = built(withPull());
    await hub.run(hub.event('issue_comment', pull, { comment: hub.say(1, 'author', 'see .github/envdelta.yaml') }));
    expect(stateOf(hub, pull)).toBe('failure');
  });

  test('does not edit envdelta’s own comment again, which would start another', async () => {
    const { hub, pull } = built(withPull());
    hub.token = TOKENS.app;
    await hub.check(pull);
    const { writes } = await hub.run(hub.event('issue_comment', pull, { comment: hub.comments[0] }));
    expect(writes.map((line) => line.split('/')[4])).toEqual(['check-runs', 'statuses']);
  });
});

test('a merge-queue entry answers for the entry ahead', async () => {
  const { hub, pull } = built(withPull());
  const ahead = hub.testMerge(pull);
  const commit = hub.testMerge(hub.openPull({ 'README.md': 'x' }), ahead);
  const ref = `refs/heads/gh-readonly-queue/main/pr-2-${ahead}`;
  hub.setRef(ref, commit);
  const group = { base_ref: 'refs/heads/main', base_sha: ahead, head_sha: commit, head_ref: ref };
  await hub.run({ name: 'merge_group', commit, ref, payload: { merge_group: group } });
  expect(hub.status(commit).state).toBe('failure');
});

test('an unrelated merge leaves a review standing, although the branch is older than the config', async () => {
  const { [CONFIG]: config, ...sides } = FILES;
  const hub = startHub(sides, { bundle: true, daysAgo: 1 });
  const pull = hub.openPull(DRIFT);
  hub.push('main', { [CONFIG]: config });
  hub.review(pull, 'maintainer');
  hub.push('main', { 'README.md': 'x' }, { daysAgo: -1 });
  await hub.check(pull);
  expect(stateOf(hub, pull)).toBe('success');
});

test('a review does not cover what a later merge makes block', async () => {
  const { hub, pull } = built(
    withPull({ ...DRIFT, 'prod/b.yaml': 'x: 1\n' }, { [CONFIG]: `${SIDES}exclude: [b.yaml]` }),
  );
  hub.review(pull, 'maintainer');
  hub.push('main', { [CONFIG]: SIDES }, { daysAgo: -1 });
  await hub.check(pull);
  expect(hub.comments[0].body).toContain('changed since that review');
});

test('an unedited approval counts although its two times differ', async () => {
  const { hub, pull } = built(withPull());
  const comment = hub.say(1, 'maintainer', `/envdelta approve ${(await hub.check(pull)).outputs.digest}`);
  comment.updated_at = new Date(Date.parse(comment.created_at) + 1000).toISOString();
  await hub.run(hub.event('issue_comment', pull, { comment }));
  expect(stateOf(hub, pull)).toBe('success');
});

test('the pull request that adopts envdelta is offered only a review', async () => {
  const { [CONFIG]: config, ...sides } = FILES;
  const hub = startHub(sides, { bundle: true });
  await hub.check(hub.openPull({ [CONFIG]: config }));
  expect(hub.comments[0].body).toContain('approving review');
  expect(hub.comments[0].body).not.toContain('/envdelta approve');
});

test('a refusal is given in GitHub’s words, and an empty token is explained', async () => {
  const { hub, pull } = built(withPull());
  pull.locked = true;
  const { text } = await hub.check(pull);
  expect(text).toMatch(/::warning::Could not post the comment: GitHub answered 403: .*issue is locked\. Unlock/);
  expect(text).not.toContain('lacks');
  expect(await hub.check(pull, { 'github-token': '' })).toMatchObject({
    status: 1,
    text: expect.stringContaining('Dependabot'),
  });
});
