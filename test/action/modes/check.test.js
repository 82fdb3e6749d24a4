import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startHub } from '../../support/github/hub.js';
import { CONFIG, ENV, link, SIDES } from '../../support/project.js';
import { DRIFT, FILES, PROMOTION, web, withPull } from '../../support/scenarios/pull-request.js';

describe('a pull request', () => {
  test('that promotes passes', async () => {
    const { hub, pull } = withPull(PROMOTION);
    expect((await hub.check(pull)).status).toBe(0);
    expect(hub.comments[0].body).toContain('prod: 1 change promoted\n\n- **web** `1.0.0` → `1.1.0`');
    expect(hub.status(pull.head.sha).state).toBe('success');
  });

  test('that touches no environment gets a status and no comment, unless one is asked for', async () => {
    const { hub, pull } = withPull({ 'README.md': 'hello\n' });
    await hub.check(pull);
    expect([hub.comments.length, hub.status(pull.head.sha).state]).toEqual([0, 'success']);
    await hub.check(pull, { comment: 'always' });
    expect(hub.comments).toHaveLength(1);
  });

  test('sees its one comment turn green when its findings go', async () => {
    const { hub, pull } = withPull();
    await hub.check(pull);
    hub.push(pull.head.ref, { 'prod/web.yaml': FILES['prod/web.yaml'] });
    await hub.check(pull);
    expect(hub.comments).toHaveLength(1);
    expect(hub.comments[0].body).toContain('✅ No environment changes');
  });

  test('does not answer for what reached main meanwhile, and its lines are its own', async () => {
    const { hub, pull } = withPull();
    hub.push('main', { 'prod/web.yaml': `# one\n# two\n${FILES['prod/web.yaml']}`, 'prod/other.yaml': 'x: 1\n' });
    expect((await hub.check(pull)).outputs.drift).toBe('1');
    expect(hub.checkRuns[0].output.annotations).toMatchObject([{ start_line: 2 }]);
  });

  test('in conflict is judged from its merge base', async () => {
    const { hub, pull } = withPull();
    hub.push('main', { 'prod/web.yaml': web('1.0.0', 7, 5), 'prod/other.yaml': 'x: 1\n' });
    expect((await hub.run(hub.event('pull_request_target', pull))).outputs).toMatchObject({
      verdict: 'blocked',
      drift: '1',
    });
  });

  test('that breaks a file is an error, even with fail-job false', async () => {
    const { hub, pull } = withPull({ 'prod/web.yaml': 'a: 1\n  b: 2\n' });
    const run = await hub.check(pull, { 'fail-job': false });
    expect([run.status, run.outputs.verdict, hub.status(pull.head.sha).state]).toEqual([1, 'error', 'error']);
    expect(hub.comments[0].body).toContain('prod/web.yaml:2:4');
    expect(hub.checkRuns[0].output.annotations).toMatchObject([{ path: 'prod/web.yaml', start_line: 2 }]);
  });

  test.for([
    ['a link', { 'prod/web.yaml': link('../../../outside.yaml') }],
    ['extends', { [CONFIG]: `${SIDES}extends: ../../outside.yaml\n` }],
  ])('cannot read outside the repository through %s', async ([, change]) => {
    const { hub, pull } = withPull(change);
    const run = await hub.check(pull);
    expect(run.outputs.verdict).toBe('error');
    expect(run.text).toMatch(/out(side| of) the repository/);
  });

  test('is judged in a checkout that another user owns', async () => {
    const { hub, pull } = withPull({ 'uat/web.yaml': web('1.2.0', 60) });
    hub.env = { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' };
    // The variable reaches the stand-in's own repository too.
    hub.git(['config', '--file', join(ENV.HOME, '.gitconfig'), '--add', 'safe.directory', hub.bare]);
    expect((await hub.check(pull)).outputs.verdict).toBe('pass');
  });

  test('is judged in a working directory', async () => {
    const nested = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`infra/${name}`, text]));
    const hub = startHub(nested(FILES));
    await hub.check(hub.openPull(nested(DRIFT)), { 'working-directory': 'infra' });
    expect(hub.checkRuns[0].output.annotations[0].path).toBe('infra/prod/web.yaml');
  });

  test('in a dry run writes nothing, and a bad input is named', async () => {
    const { hub, pull } = withPull();
    expect(await hub.check(pull, { 'dry-run': true, 'fail-job': false })).toMatchObject({
      status: 1,
      writes: [],
      outputs: { verdict: 'blocked' },
    });
    expect((await hub.check(pull, { comment: 'sometimes' })).text).toContain(
      '::error::The comment input is "sometimes"',
    );
  });
});
