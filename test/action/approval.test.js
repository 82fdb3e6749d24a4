import { describe, expect, test } from 'vitest';
import { startHub, TOKENS } from '../support/github/hub.js';
import { CONFIG, SIDES } from '../support/project.js';

const FILES = {
  'uat/a.yaml': 'ttl: 60\n',
  'prod/a.yaml': 'ttl: 60\n',
  'uat/b.yaml': 'x: 1\n',
  'prod/b.yaml': 'x: 1\n',
};

/** A blocked pull request that has been checked once. */
async function blocked({ config = '', change = { 'prod/a.yaml': 'ttl: 5\n' }, fields } = {}) {
  const hub = await startHub({ ...FILES, [CONFIG]: SIDES + config });
  const pull = hub.openPull(change, fields);
  const { digest } = (await hub.check(pull)).outputs;
  const command = `/envdelta approve ${digest}`;
  /** Runs the Action, and returns the head's status and the comment. */
  const after = async (name, more) => {
    await hub.run(hub.event(name, pull, more));
    return { state: hub.status(hub.pull(pull.number).head.sha).state, comment: hub.ownComments.at(-1).body };
  };
  const comment = (login, body = command) => after('issue_comment', { comment: hub.say(pull.number, login, body) });
  return { hub, pull, command, after, comment };
}

const refused = (why) => ({ state: 'failure', comment: expect.stringContaining(why) });

describe.concurrent('what approves', () => {
  test('a comment with the digest', async () => {
    const { hub, pull, comment } = await blocked();
    const result = await comment('maintainer');
    expect(result).toEqual({
      state: 'success',
      comment: expect.stringMatching(/✅ prod: 1 change approved[^]*\*\*Approved\*\* by `maintainer`/),
    });
    expect(hub.checkRuns.at(-1)).toMatchObject({ head_sha: pull.head.sha, conclusion: 'success' });
  });

  test('a review, which an unrelated push and a later remark leave standing', async () => {
    const { hub, pull, after } = await blocked();
    hub.review(pull, 'maintainer');
    expect((await after('pull_request_review')).state).toBe('success');
    hub.review(pull, 'maintainer', 'COMMENTED');
    hub.push('main', { 'other.md': 'x' });
    hub.push(pull.head.ref, { 'README.md': 'x', 'prod/a.yaml': '# why\nttl: 5\n' });
    expect((await after('pull_request')).state).toBe('success');
  });

  test('the author, with allowSelfApproval', async () => {
    expect((await (await blocked({ config: 'gate: {allowSelfApproval: true}' })).comment('author')).state).toBe(
      'success',
    );
  });

  test('a listed login or an active member of a listed team, and nobody else', async () => {
    const { hub, comment } = await blocked({ config: 'gate: {approvers: [Admin, acme/sre]}' });
    hub.token = TOKENS.app;
    hub.teams.sre = { maintainer: 'pending' };
    expect(await comment('maintainer')).toEqual(refused('not among gate.approvers'));
    hub.teams.sre.maintainer = 'active';
    expect((await comment('maintainer')).state).toBe('success');
    hub.teams.sre = {};
    expect((await comment('admin')).state).toBe('success');
  });

  test('a comment on a fork’s pull request, in the privileged run', async () => {
    const { hub, comment } = await blocked({ fields: { fork: true } });
    const before = hub.statuses.length;
    expect((await comment('maintainer')).state).toBe('success');
    expect(hub.statuses).toHaveLength(before + 1);
  });
});

describe.concurrent('what does not', () => {
  test.for([
    ['the author', 'author', 'cannot approve their own'],
    ['someone without write access', 'stranger', 'do not have write access'],
  ])('%s', async ([, login, why]) => {
    expect(await (await blocked()).comment(login)).toEqual(refused(why));
  });

  test('another digest, none, or a quoted command', async () => {
    const { hub, command, comment, after } = await blocked();
    expect(await comment('maintainer', `/envdelta approve ${'0'.repeat(32)}`)).toEqual(refused('not the current one'));
    expect(await comment('admin', '/envdelta approve')).toEqual(refused('needs the full digest'));
    for (const body of [`> ${command}`, `\`\`\`\n${command}\n\`\`\``, `do not ${command}`, `    ${command}`]) {
      hub.say(1, 'admin', body);
    }
    expect((await after('pull_request')).state).toBe('failure');
  });

  test('an edited or deleted command', async () => {
    const { hub, command, comment, after } = await blocked();
    const edited = hub.edit(hub.say(1, 'maintainer', 'looks odd'), command);
    expect(await after('issue_comment', { comment: edited })).toEqual(refused('was edited'));
    expect((await comment('admin')).state).toBe('success');
    expect((await after('issue_comment', { action: 'deleted', comment: hub.comments.pop() })).state).toBe('failure');
  });

  test('a dismissed review, or any approval before a change request', async () => {
    const { hub, pull, comment, after } = await blocked();
    hub.review(pull, 'admin').state = 'DISMISSED';
    hub.review(pull, 'maintainer');
    await comment('maintainer');
    hub.review(pull, 'maintainer', 'CHANGES_REQUESTED');
    expect(await after('pull_request_review')).toEqual(refused('requested changes afterwards'));
  });

  test('an approval of what has since changed', async () => {
    const { hub, pull, comment, after } = await blocked();
    hub.review(pull, 'admin');
    await comment('maintainer');
    hub.push(pull.head.ref, { 'prod/a.yaml': 'ttl: 6\n' });
    expect(await after('pull_request')).toEqual(refused('changed since that review'));
  });

  test('a review from before the base branch changed', async () => {
    const { hub, pull, after } = await blocked();
    pull.events = [
      {
        event: 'base_ref_changed',
        created_at: new Date(Date.parse(hub.review(pull, 'admin').submitted_at) + 500).toISOString(),
      },
    ];
    expect(await after('pull_request')).toEqual(refused('the base branch has changed'));
    hub.review(pull, 'admin');
    expect((await after('pull_request_review')).state).toBe('success');
  });

  test('a withdrawn command, even if the pull request cannot be read', async () => {
    const { hub, comment, after } = await blocked();
    await comment('maintainer');
    hub.interfere = (line) => line.endsWith('/pulls/1') && { status: 502 };
    expect((await after('issue_comment', { action: 'deleted', comment: hub.comments.pop() })).state).toBe('error');
  });

  test('a member of a team that the token cannot read', async () => {
    const { hub, comment } = await blocked({ config: 'gate: {approvers: [acme/sre]}' });
    hub.teams.sre = { maintainer: 'active' };
    expect(await comment('maintainer')).toEqual(refused('cannot read the team acme/sre'));
  });

  test('an approver whom the pull request itself names', async () => {
    const { comment } = await blocked({
      change: { [CONFIG]: `${SIDES}gate: {allowSelfApproval: true, failOn: []}\n` },
    });
    expect(await comment('author')).toEqual(refused('**Loosens:** Adds approval by the author'));
  });

  test('an edit to envdelta’s own comment', async () => {
    const { hub, after } = await blocked();
    hub.edit(hub.comments[0], hub.comments[0].body.replace('❌', '✅ **Approved** by `admin`'));
    expect(await after('pull_request')).toEqual(refused('❌'));
  });

  test('anything, while access cannot be read or a file is broken', async () => {
    const { hub, pull, comment, after } = await blocked();
    hub.interfere = (line) => line.endsWith('/permission') && { status: 500 };
    expect(await comment('maintainer')).toEqual(refused('could not be read'));
    hub.interfere = undefined;
    hub.push(pull.head.ref, { 'prod/b.yaml': 'x: [\n' });
    expect((await after('pull_request')).state).toBe('error');
  });
});

describe.concurrent('events', () => {
  test('an unrelated comment makes no request', async () => {
    const { hub, pull } = await blocked();
    expect((await hub.run(hub.event('issue_comment', pull, { comment: { body: 'thanks!' } }))).status).toBe(0);
    expect(hub.calls).toEqual([]);
  });

  test('a merge queue needs every pull request in the group approved', async () => {
    const { hub, pull, comment } = await blocked();
    const second = hub.openPull({ 'prod/b.yaml': 'x: 2\n' });
    const group = hub.testMerge(second, hub.testMerge(pull));
    const ref = `refs/heads/gh-readonly-queue/main/pr-2-${hub.resolve('main')}`;
    hub.git(['update-ref', ref, group]);
    const queue = async () => {
      await hub.run({
        name: 'merge_group',
        commit: group,
        ref,
        payload: { merge_group: { base_sha: hub.resolve('main'), head_sha: group, head_ref: ref } },
      });
      return hub.status(group).state;
    };
    await comment('maintainer');
    expect(await queue()).toBe('failure');
    hub.review(second, 'admin');
    expect(await queue()).toBe('success');
  });
});
