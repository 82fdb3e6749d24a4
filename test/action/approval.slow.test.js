import { describe, expect, test } from 'vitest';
import { TOKENS } from '../support/github/hub.js';
import { CONFIG, SIDES } from '../support/project.js';
import { blockedPull } from '../support/scenarios/approval.js';

const refused = (why) => ({ state: 'failure', comment: expect.stringContaining(why) });

describe('what approves', () => {
  test('a comment with the digest', async () => {
    const { hub, pull, comment } = await blockedPull();
    const result = await comment('maintainer');
    expect(result).toEqual({
      state: 'success',
      comment: expect.stringMatching(/✅ prod: 1 change approved[^]*\*\*Approved\*\* by `maintainer`/),
    });
    expect(hub.checkRuns.at(-1)).toMatchObject({ head_sha: pull.head.sha, conclusion: 'success' });
  });

  test('a review, which an unrelated push and a later remark leave standing', async () => {
    const { hub, pull, after } = await blockedPull();
    hub.review(pull, 'maintainer');
    expect((await after('pull_request_review')).state).toBe('success');
    hub.review(pull, 'maintainer', 'COMMENTED');
    hub.push('main', { 'other.md': 'x' });
    hub.push(pull.head.ref, { 'README.md': 'x', 'prod/a.yaml': '# why\nttl: 5\n' });
    expect((await after('pull_request')).state).toBe('success');
  });

  test('the author, with allowSelfApproval', async () => {
    expect((await (await blockedPull({ config: 'gate: {allowSelfApproval: true}' })).comment('author')).state).toBe(
      'success',
    );
  });

  test('a listed login or an active member of a listed team, and nobody else', async () => {
    const { hub, comment } = await blockedPull({ config: 'gate: {approvers: [Admin, acme/sre]}' });
    hub.token = TOKENS.app;
    hub.teams.sre = { maintainer: 'pending' };
    expect(await comment('maintainer')).toEqual(refused('not among gate.approvers'));
    hub.teams.sre.maintainer = 'active';
    expect((await comment('maintainer')).state).toBe('success');
    hub.teams.sre = {};
    expect((await comment('admin')).state).toBe('success');
  });

  test('a comment on a fork’s pull request, in the privileged run', async () => {
    const { hub, comment } = await blockedPull({ fields: { fork: true } });
    const before = hub.statuses.length;
    expect((await comment('maintainer')).state).toBe('success');
    expect(hub.statuses).toHaveLength(before + 1);
  });
});

describe('what does not', () => {
  test.for([
    ['the author', 'author', 'cannot approve their own'],
    ['someone without write access', 'stranger', 'do not have write access'],
  ])('%s', async ([, login, why]) => {
    expect(await (await blockedPull()).comment(login)).toEqual(refused(why));
  });

  test('another digest, none, or a quoted command', async () => {
    const { hub, command, comment, after } = await blockedPull();
    expect(await comment('maintainer', `/envdelta approve ${'0'.repeat(32)}`)).toEqual(refused('not the current one'));
    expect(await comment('admin', '/envdelta approve')).toEqual(refused('needs the full digest'));
    for (const body of [`> ${command}`, `\`\`\`\n${command}\n\`\`\``, `do not ${command}`, `    ${command}`]) {
      hub.say(1, 'admin', body);
    }
    expect((await after('pull_request')).state).toBe('failure');
  });

  test('an edited or deleted command', async () => {
    const { hub, command, comment, after } = await blockedPull();
    const edited = hub.edit(hub.say(1, 'maintainer', 'looks odd'), command);
    expect(await after('issue_comment', { comment: edited })).toEqual(refused('was edited'));
    expect((await comment('admin')).state).toBe('success');
    expect((await after('issue_comment', { action: 'deleted', comment: hub.comments.pop() })).state).toBe('failure');
  });

  test('a dismissed review, or any approval before a change request', async () => {
    const { hub, pull, comment, after } = await blockedPull();
    hub.review(pull, 'admin').state = 'DISMISSED';
    hub.review(pull, 'maintainer');
    await comment('maintainer');
    hub.review(pull, 'maintainer', 'CHANGES_REQUESTED');
    expect(await after('pull_request_review')).toEqual(refused('requested changes afterwards'));
  });

  test('an approval of what has since changed', async () => {
    const { hub, pull, comment, after } = await blockedPull();
    hub.review(pull, 'admin');
    await comment('maintainer');
    hub.push(pull.head.ref, { 'prod/a.yaml': 'ttl: 6\n' });
    expect(await after('pull_request')).toEqual(refused('changed since that review'));
  });

  test('a review from before the base branch changed', async () => {
    const { hub, pull, after } = await blockedPull();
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
    const { hub, comment, after } = await blockedPull();
    await comment('maintainer');
    hub.interfere = (line) => line.endsWith('/pulls/1') && { status: 502 };
    expect((await after('issue_comment', { action: 'deleted', comment: hub.comments.pop() })).state).toBe('error');
  });

  test('a member of a team that the token cannot read', async () => {
    const { hub, comment } = await blockedPull({ config: 'gate: {approvers: [acme/sre]}' });
    hub.teams.sre = { maintainer: 'active' };
    expect(await comment('maintainer')).toEqual(refused('cannot read the team acme/sre'));
  });

  test('an approver whom the pull request itself names', async () => {
    const { comment } = await blockedPull({
      change: { [CONFIG]: `${SIDES}gate: {allowSelfApproval: true, failOn: []}\n` },
    });
    expect(await comment('author')).toEqual(refused('**Loosens:** Adds approval by the author'));
  });

  test('an edit to envdelta’s own comment', async () => {
    const { hub, after } = await blockedPull();
    hub.edit(hub.comments[0], hub.comments[0].body.replace('❌', '✅ **Approved** by `admin`'));
    expect(await after('pull_request')).toEqual(refused('❌'));
  });

  test('anything, while access cannot be read or a file is broken', async () => {
    const { hub, pull, comment, after } = await blockedPull();
    hub.interfere = (line) => line.endsWith('/permission') && { status: 500 };
    expect(await comment('maintainer')).toEqual(refused('could not be read'));
    hub.interfere = undefined;
    hub.push(pull.head.ref, { 'prod/b.yaml': 'x: [\n' });
    expect((await after('pull_request')).state).toBe('error');
  });
});
