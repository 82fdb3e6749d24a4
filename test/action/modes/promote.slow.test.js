import { describe, expect, test } from 'vitest';
import { startHub, TOKENS } from '../../support/github/hub.js';
import { CONFIG, executable } from '../../support/project.js';
import { BRANCH, lagging, promote, web } from '../../support/scenarios/promotion.js';

describe('promotion', () => {
  test('walks a change from dev to prod, and keeps a hotfix on the way', async () => {
    const config = 'pairs: [{source: dev, destination: uat}, {source: uat, destination: prod}]\n';
    const hub = startHub({
      [CONFIG]: config,
      'dev/web.yaml': web('v1'),
      'uat/web.yaml': web('v1'),
      'prod/web.yaml': web('v1'),
    });
    expect((await promote(hub)).outcomes).toEqual([]);
    const hotfix = hub.push('main', { 'prod/web.yaml': web('v1', 5) }, { message: 'Shorten the cache' });
    hub.push('main', { 'dev/web.yaml': web('v2') });
    expect((await promote(hub)).outcomes).toEqual(['uat created']);
    hub.merge(hub.pull(1));

    const run = await promote(hub);
    expect(run.outcomes).toEqual(['prod created']);
    expect(hub.show(BRANCH, 'prod/web.yaml')).toBe(web('v2', 5));
    expect(hub.pull(2)).toMatchObject({
      title: 'Promote uat to prod',
      body: expect.stringMatching(new RegExp(`Versions[^]*Hotfixes kept[^]*${hotfix.slice(0, 7)}.*Shorten the cache`)),
    });
    expect(hub.status(hub.resolve(BRANCH)).state).toBe('success');
    hub.merge(hub.pull(2));
    expect((await promote(hub)).outcomes).toEqual([]);
    hub.push('main', { 'dev/web.yaml': web('v3') });
    expect((await promote(hub)).outcomes).toEqual(['uat created']);
  });

  test('gets modes, binaries, encodings and deletions right', async () => {
    const [image, utf16] = [Buffer.from([0x89, 0, 0xff, 1]), (text) => Buffer.from(`\ufeff${text}`, 'utf16le')];
    const hub = lagging('prune: true', {
      'uat/old.yaml': 'x: 1\n',
      'prod/old.yaml': 'x: 1\n',
      'uat/w.yaml': 'x: 1\n',
      'prod/w.yaml': utf16('x: 1\r\n'),
    });
    hub.push('main', {
      'uat/old.yaml': null,
      'uat/bin/run.sh': executable('true\n'),
      'uat/logo.png': image,
      'uat/w.yaml': 'x: 2\n',
    });
    await promote(hub);
    expect(hub.git(['ls-tree', '-r', '--format=%(objectmode) %(path)', BRANCH, 'prod']).split('\n')).toEqual([
      '100755 prod/bin/run.sh',
      '100644 prod/logo.png',
      '100644 prod/w.yaml',
      '100644 prod/web.yaml',
    ]);
    expect(
      ['logo.png', 'w.yaml'].map((name) => hub.git(['show', `${BRANCH}:prod/${name}`], { encoding: 'buffer' })),
    ).toEqual([image, utf16('x: 2\r\n')]);
    expect(hub.status(hub.resolve(BRANCH)).state).toBe('success');
  });

  test('that blocks has the digest that check gives, loses auto-merge, and keeps an approval', async () => {
    const hub = lagging('promote: {autoMerge: squash}');
    await promote(hub);
    expect(hub.pull(1).auto_merge).toMatchObject({ merge_method: 'squash' });
    hub.push('main', { 'prod/web.yaml': web('v1', 5), 'uat/web.yaml': web('v2', 90) });
    const [{ verdict, digest }] = (await promote(hub)).pulls;
    expect([verdict, hub.pull(1).auto_merge, hub.status(hub.resolve(BRANCH)).state]).toEqual([
      'blocked',
      null,
      'failure',
    ]);
    expect(hub.pull(1).body).toContain('overwrites a hotfix');
    expect((await hub.check(hub.pull(1))).outputs).toMatchObject({ verdict, digest, overwrite: '1' });
    hub.say(1, 'maintainer', `/envdelta approve ${digest}`);
    await promote(hub);
    expect([hub.status(hub.resolve(BRANCH)).state, hub.pull(1).auto_merge]).toEqual(['success', null]);
  });

  test('that would end a hotfix passes the gate, but is not armed', async () => {
    const hub = lagging('promote: {autoMerge: squash}');
    hub.push('main', { 'prod/web.yaml': web('v1-fix') });
    expect((await promote(hub)).pulls).toMatchObject([{ verdict: 'pass' }]);
    expect(hub.pull(1)).toMatchObject({ auto_merge: null, body: expect.stringMatching(/ends.* hotfix/i) });
  });

  test('by component lets one service go while another is broken, and fans out to regions', async () => {
    const config =
      "pairs:\n- {name: eu, source: 'apps/*/uat.yaml', destination: 'apps/*/eu.yaml'}\n- {name: eu-2, source: 'apps/*/uat.yaml', destination: 'apps/*/us.yaml'}\npromote: {group: component}\n";
    const files = ['api', 'web'].flatMap((app) =>
      ['uat', 'eu', 'us'].map((side) => [`apps/${app}/${side}.yaml`, web('v1')]),
    );
    const hub = startHub({ [CONFIG]: config, ...Object.fromEntries(files) });
    hub.push('main', {
      'apps/api/uat.yaml': web('v2'),
      'apps/web/uat.yaml': web('v2'),
      'apps/api/eu.yaml': 'tag: [\n',
    });
    const run = await promote(hub);
    expect([run.status, run.outcomes]).toEqual([
      1,
      ['eu api failed', 'eu web created', 'eu-2 api created', 'eu-2 web created'],
    ]);
    expect(hub.git(['diff', '--name-only', 'main', 'envdelta/components/eu/web'])).toBe('apps/web/eu.yaml');
    hub.push('main', { 'apps/web/uat.yaml': null, 'apps/web/eu.yaml': null, 'apps/api/eu.yaml': web('v2') });
    expect((await promote(hub, { pairs: 'eu' })).outcomes).toEqual(['eu closed']);
    expect(hub.pulls.map(({ state }) => state)).toEqual(['closed', 'open', 'open']);
  });

  test('takes its options, and lets a change soak', async () => {
    const hub = lagging(
      "promote: {title: 'Ship {destination}', commitMessage: 'deploy: {source}', labels: [deploy], reviewers: [maintainer, acme/sre], draft: true, autoMerge: true, soak: 2d}",
    );
    hub.push('main', { 'uat/web.yaml': web('v2', 90) });
    hub.token = TOKENS.app;
    await promote(hub);
    expect(hub.pull(1)).toMatchObject({
      title: 'Ship prod',
      labels: ['deploy'],
      draft: true,
      auto_merge: null,
      asked: { reviewers: ['maintainer'], team_reviewers: ['sre'] },
    });
    expect(hub.pull(1).body).toContain('Still soaking (1)');
    expect([hub.git(['log', '-1', '--format=%s', BRANCH]), hub.show(BRANCH, 'prod/web.yaml')]).toEqual([
      'deploy: uat',
      web('v2'),
    ]);
  });

  test('deepens a shallow checkout past its first stretch to find a hotfix', async () => {
    const hub = lagging();
    hub.push('main', { 'prod/web.yaml': web('v1', 5) });
    const filler = Array.from(
      { length: 300 },
      (_, at) =>
        `commit refs/heads/main\ncommitter t <t@example.com> ${Math.floor(Date.now() / 1000)} +0000\ndata 1\nx\n${at ? '' : 'from refs/heads/main^0\n'}\n`,
    );
    hub.git(['fast-import', '--quiet'], { input: filler.join('') });
    await promote(hub);
    expect(hub.show(BRANCH, 'prod/web.yaml')).toBe(web('v2', 5));
  });

  test('writes nothing in a dry run, and names the setting or permission that it lacks', async () => {
    const hub = lagging();
    expect(await promote(hub, { 'dry-run': true })).toMatchObject({
      status: 0,
      outcomes: ['prod created'],
      writes: [],
    });
    hub.token = TOKENS.readOnly;
    expect((await promote(hub)).text).toMatch(/::error::.*`contents: write`/);
    Object.assign(hub, { token: TOKENS.workflow, actionsMayOpenPulls: false });
    expect(await promote(hub)).toMatchObject({
      status: 1,
      text: expect.stringContaining('Allow GitHub Actions to create and approve pull requests'),
    });
  });
});
