import { describe, expect, test } from 'vitest';
import { BRANCH, lagging, promote, web } from '../../support/scenarios/promotion.js';

describe('promotion', () => {
  test('is unchanged, updated, closed, and opened anew', async () => {
    const hub = lagging();
    await promote(hub);
    hub.push('main', { 'README.md': 'unrelated' });
    expect(await promote(hub)).toMatchObject({ outcomes: ['prod unchanged'], writes: [] });
    hub.pull(1).body = `A person’s note.\n\n${hub.pull(1).body}`;
    hub.push('main', { 'uat/web.yaml': web('v3') });
    const updated = await promote(hub);
    expect(updated.outcomes).toEqual(['prod updated']);
    expect(updated.writes.filter((line) => line.includes('/git/refs'))).toHaveLength(1);
    expect(hub.pull(1).body).toMatch(/^A person’s note[^]*`v3`/);
    expect(hub.resolve(`${BRANCH}^`)).toBe(hub.resolve('main'));
    hub.push('main', { 'uat/web.yaml': web('v1') });
    expect((await promote(hub)).outcomes).toEqual(['prod closed']);
    hub.push('main', { 'uat/web.yaml': web('v3') });
    expect((await promote(hub)).pulls).toMatchObject([{ outcome: 'created', number: 2 }]);
  });

  test('that a person closed stays closed until the plan changes', async () => {
    const hub = lagging();
    await promote(hub);
    hub.pull(1).state = 'closed';
    hub.push('main', { 'prod/web.yaml': `# a remark\n${web('v1')}` });
    expect(await promote(hub)).toMatchObject({ outcomes: ['prod declined'] });
    expect(await promote(hub)).toMatchObject({ outcomes: ['prod declined'], writes: [] });
    hub.push('main', { 'uat/web.yaml': web('v3') });
    expect((await promote(hub)).outcomes).toEqual(['prod created']);
  });

  test.for(['a commit', 'an amend'])('leaves a branch with %s by a person, and says so once', async (kind) => {
    const hub = lagging();
    await promote(hub);
    hub.push(BRANCH, { 'prod/extra.yaml': 'mine: true\n' });
    if (kind === 'an amend') {
      const message = hub.git(['log', '-1', '--format=%B', `${BRANCH}^`]);
      const amended = hub.git(['commit-tree', `${BRANCH}^{tree}`, '-p', `${BRANCH}^^`, '-m', message]);
      hub.setRef(`refs/heads/${BRANCH}`, amended);
    }
    const theirs = hub.resolve(BRANCH);
    for (const tag of ['v3', 'v1']) {
      hub.push('main', { 'uat/web.yaml': web(tag) });
      expect((await promote(hub)).outcomes).toEqual(['prod edited']);
    }
    expect([hub.resolve(BRANCH), hub.pull(1).state, hub.comments.length]).toEqual([theirs, 'open', 1]);
  });

  test('starts afresh once an edited branch is deleted, and when a merged change comes up again', async () => {
    const hub = lagging('promote: {reviewers: [acme/sre, maintainer]}');
    expect((await promote(hub)).text).toContain('::warning::Could not ask the teams');
    expect(hub.pull(1).asked).toEqual({ reviewers: ['maintainer'] });
    hub.push(BRANCH, { 'note.md': 'mine' });
    await promote(hub);
    hub.pull(1).state = 'closed';
    hub.git(['update-ref', '-d', `refs/heads/${BRANCH}`]);
    expect((await promote(hub)).outcomes).toEqual(['prod created']);
    hub.merge(hub.pull(2));
    hub.push('main', { 'uat/web.yaml': web('v1'), 'prod/web.yaml': web('v1') });
    hub.push('main', { 'uat/web.yaml': web('v2') });
    expect((await promote(hub)).outcomes).toEqual(['prod created']);
  });

  test('keeps a note that a person adds to the body while it runs', async () => {
    const hub = lagging();
    await promote(hub);
    hub.push('main', { 'uat/web.yaml': web('v3') });
    hub.interfere = (line) =>
      void (line.startsWith('PATCH') && line.includes('/git/refs') && (hub.pull(1).body += '\n\nWait for Monday.'));
    await promote(hub);
    expect(hub.pull(1).body).toMatch(/`v3`[^]*Wait for Monday/);
  });

  test('leaves a commit that a person pushes while it runs', async () => {
    const hub = lagging();
    await promote(hub);
    hub.push('main', { 'uat/web.yaml': web('v3') });
    let theirs;
    hub.interfere = (line) =>
      void (
        line.startsWith('POST') &&
        line.endsWith('/git/commits') &&
        (theirs = hub.push(BRANCH, { 'note.md': 'mine' }))
      );
    expect((await promote(hub)).outcomes).toEqual(['prod raced']);
    expect(hub.resolve(BRANCH)).toBe(theirs);
  });

  test('keeps the stored formats of its commit and its body', async () => {
    const hub = lagging();
    await promote(hub);
    expect(hub.git(['log', '-1', '--format=%b', BRANCH])).toBe(
      `Envdelta-Promotion: v1 44bbbf3e482ef0734c23ff6d88469a3c ${hub.git(['rev-parse', `${BRANCH}^{tree}`])} ${hub.resolve('main')}`,
    );
    expect(hub.pull(1).body).toMatch(
      /^<!-- envdelta:promotion:v1 146e32eaa9bf9e10dd480834a7ca2941 open -->\n[^]*<!-- envdelta:end -->$/,
    );
  });
});
