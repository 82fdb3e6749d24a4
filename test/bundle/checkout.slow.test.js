// The built Action on the checkouts and the git that runners really have.
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { executable, Project } from '../support/project.js';
import { BRANCH, lagging, promote, web } from '../support/scenarios/promotion.js';
import * as pulls from '../support/scenarios/pull-request.js';

describe('when history cannot be fetched', () => {
  const withHotfix = () => {
    const hub = Object.assign(lagging('promote: {autoMerge: true}'), { bundle: true, checkout: 'private' });
    hub.push('main', { 'prod/web.yaml': web('v1', 5) });
    return hub;
  };
  const failing = (times) => (line) => line === 'GIT deepen' && times-- > 0 && { status: 502 };

  test('a promotion tries again, and keeps the hotfix', async () => {
    const hub = Object.assign(withHotfix(), { interfere: failing(2) });
    await promote(hub);
    expect(hub.show(BRANCH, 'prod/web.yaml')).toBe(web('v2', 5));
  });

  test('a promotion fails in the end, and writes nothing', async () => {
    const hub = Object.assign(withHotfix(), { interfere: failing(Infinity) });
    expect(await promote(hub)).toMatchObject({ status: 1, writes: [], text: expect.stringMatching(/4 tries.*502/) });
  });

  test('the gate gives an error', async () => {
    const hub = Object.assign(withHotfix(), { interfere: failing(Infinity) });
    const pull = hub.openPull({ 'prod/web.yaml': web('v2') });
    expect((await hub.check(pull)).text).toMatch(/4 tries.*502/);
    expect(hub.status(pull.head.sha).state).toBe('error');
  });
});

test('a sparse checkout without credentials fetches sixty files in a few requests', async () => {
  const many = (side, value) =>
    Array.from({ length: 60 }, (_, at) => [`${side}/${at}.yaml`, `id: ${at}\nx: ${value}\n`]);
  const { hub, pull } = pulls.withPull(
    Object.fromEntries(many('prod', 3)),
    Object.fromEntries([...many('uat', 1), ...many('prod', 2)]),
  );
  Object.assign(hub, { bundle: true, checkout: 'sparse' });
  const stale = hub.event('pull_request', pull);
  hub.push('main', { 'README.md': 'x' });
  expect((await hub.run(stale)).outputs).toMatchObject({ verdict: 'blocked', drift: '60' });
  expect(hub.calls.filter((line) => line.startsWith('GIT')).length).toBeLessThan(15);
});

describe('an old git in a container', () => {
  /** Real git, less what that version lacks, in a checkout that another user owns. */
  function oldGit(version) {
    const real = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
    const script = `#!/bin/sh
case "$*" in
  *" version") echo "git version ${version}"; exit;;
  *--write-tree* | *safe.directory*) exit 129;;
  *" fetch "* | *" ls-remote "*) ;;
  *) export GIT_TEST_ASSUME_DIFFERENT_OWNER=1;;
esac
exec ${real} "$@"`;
    return { PATH: `${new Project({ git: executable(script) }).root}:${process.env.PATH}` };
  }
  const apart = (top, bottom) => `top: ${top}\na: 1\nb: 1\nc: 1\nbottom: ${bottom}\n`;

  test('merges two edits of one file by itself', async () => {
    const { hub, pull } = pulls.withPull(
      { 'prod/a.yaml': apart(2, 1) },
      { 'uat/a.yaml': apart(1, 1), 'prod/a.yaml': apart(1, 1) },
    );
    Object.assign(hub, { bundle: true, env: oldGit('2.30.2') });
    const stale = hub.event('pull_request', pull);
    hub.push('main', { 'uat/a.yaml': apart(2, 1), 'prod/a.yaml': apart(1, 9) });
    expect((await hub.run(stale)).outputs).toMatchObject({ verdict: 'pass', promoted: '1' });

    // Where it finds a conflict that GitHub does not, it cannot say what would be merged.
    hub.push('main', { 'prod/a.yaml': apart(7, 9) });
    pull.mergeable = true;
    expect((await hub.run(stale)).text).toContain('git 2.38 or later');
  });

  test('is named if it is too old', async () => {
    const { hub, pull } = pulls.withPull();
    Object.assign(hub, { bundle: true, env: oldGit('2.20.1') });
    expect(await hub.check(pull)).toMatchObject({ status: 1, text: expect.stringContaining('needs git 2.25') });
  });
});
