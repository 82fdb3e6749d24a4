import { describe, expect, test } from 'vitest';
import { startHub, TOKENS } from '../support/github/hub.js';
import { CONFIG, executable, SIDES } from '../support/project.js';

const BRANCH = 'envdelta/promote/prod';
const web = (tag, ttl = 60) => `tag: ${tag} # pinned\nttl: ${ttl}\n`;

async function promote(hub, inputs) {
  const run = await hub.onMain('push', { mode: 'promote', ...inputs });
  const pulls = JSON.parse(run.outputs['pull-requests'] ?? '[]');
  return {
    ...run,
    pulls,
    outcomes: pulls.map(({ pair, component, outcome }) => [pair, component, outcome].filter(Boolean).join(' ')),
  };
}

/** uat has moved on to v2. */
async function lagging(config = '', files = {}) {
  const hub = await startHub(
    { [CONFIG]: SIDES + config, 'uat/web.yaml': web('v1'), 'prod/web.yaml': web('v1'), ...files },
    { daysAgo: 9 },
  );
  hub.push('main', { 'uat/web.yaml': web('v2') }, { message: 'Release v2', daysAgo: 3 });
  return hub;
}

describe.concurrent('promotion', () => {
  test('walks a change from dev to prod, and keeps a hotfix on the way', async () => {
    const config = 'pairs: [{source: dev, destination: uat}, {source: uat, destination: prod}]\n';
    const hub = await startHub({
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
      body: expect.stringMatching(
        new RegExp(`Promoted to prod[^]*Hotfixes kept[^]*${hotfix.slice(0, 7)}.*Shorten the cache[^]*Commits from uat`),
      ),
    });
    expect(hub.status(hub.resolve(BRANCH)).state).toBe('success');
    hub.merge(hub.pull(2));
    expect((await promote(hub)).outcomes).toEqual([]);
    hub.push('main', { 'dev/web.yaml': web('v3') });
    expect((await promote(hub)).outcomes).toEqual(['uat created']);
  });

  test('is unchanged, updated, closed, and opened anew', async () => {
    const hub = await lagging();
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
    const hub = await lagging();
    await promote(hub);
    hub.pull(1).state = 'closed';
    hub.push('main', { 'prod/web.yaml': `# a remark\n${web('v1')}` });
    expect(await promote(hub)).toMatchObject({ outcomes: ['prod declined'], writes: [] });
    hub.push('main', { 'uat/web.yaml': web('v3') });
    expect((await promote(hub)).outcomes).toEqual(['prod created']);
  });

  test.for(['a commit', 'an amend'])('leaves a branch with %s by a person, and says so once', async (kind) => {
    const hub = await lagging();
    await promote(hub);
    hub.push(BRANCH, { 'prod/extra.yaml': 'mine: true\n' });
    if (kind === 'an amend') {
      hub.work.git('reset', '--soft', 'HEAD~1');
      hub.work.git('commit', '-q', '--amend', '--no-edit');
      hub.work.git('push', '-qf', 'origin', BRANCH);
    }
    const theirs = hub.resolve(BRANCH);
    for (const tag of ['v3', 'v1']) {
      hub.push('main', { 'uat/web.yaml': web(tag) });
      expect((await promote(hub)).outcomes).toEqual(['prod edited']);
    }
    expect([hub.resolve(BRANCH), hub.pull(1).state, hub.comments.length]).toEqual([theirs, 'open', 1]);
  });

  test('starts afresh once an edited branch is deleted, and when a merged change comes up again', async () => {
    const hub = await lagging('promote: {reviewers: [acme/sre, maintainer]}');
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
    const hub = await lagging();
    await promote(hub);
    hub.push('main', { 'uat/web.yaml': web('v3') });
    hub.interfere = (line) =>
      void (line.startsWith('PATCH') && line.includes('/git/refs') && (hub.pull(1).body += '\n\nWait for Monday.'));
    await promote(hub);
    expect(hub.pull(1).body).toMatch(/`v3`[^]*Wait for Monday/);
  });

  test('leaves a commit that a person pushes while it runs', async () => {
    const hub = await lagging();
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

  test('by two runs at once, one of them for an older commit, gives one current pull request', async () => {
    const hub = await lagging();
    const late = { name: 'push', payload: {}, commit: hub.resolve('main'), ref: 'refs/heads/main' };
    hub.push('main', { 'uat/web.yaml': web('v3') });
    const runs = await Promise.all([promote(hub), hub.run(late, { mode: 'promote' })]);
    expect([runs.map(({ status }) => status), hub.pulls.length, hub.show(BRANCH, 'prod/web.yaml')]).toEqual([
      [0, 0],
      1,
      web('v3'),
    ]);
  });

  test('gets modes, binaries, encodings and deletions right', async () => {
    const [image, utf16] = [Buffer.from([0x89, 0, 0xff, 1]), (text) => Buffer.from(`\ufeff${text}`, 'utf16le')];
    const hub = await lagging('prune: true', {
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
    const hub = await lagging('promote: {autoMerge: squash}');
    await promote(hub);
    expect(hub.pull(1).auto_merge).toEqual({ merge_method: 'squash' });
    hub.push('main', { 'prod/web.yaml': web('v1', 5), 'uat/web.yaml': web('v2', 90) });
    const [{ verdict, digest }] = (await promote(hub)).pulls;
    expect([verdict, hub.pull(1).auto_merge, hub.status(hub.resolve(BRANCH)).state]).toEqual([
      'blocked',
      null,
      'failure',
    ]);
    expect(hub.pull(1).body).toContain('Overwrites a hotfix');
    expect((await hub.check(hub.pull(1))).outputs).toMatchObject({ verdict, digest, overwrite: '1' });
    hub.say(1, 'maintainer', `/envdelta approve ${digest}`);
    await promote(hub);
    expect([hub.status(hub.resolve(BRANCH)).state, hub.pull(1).auto_merge]).toEqual(['success', null]);
  });

  test('by component lets one service go while another is broken, and fans out to regions', async () => {
    const config =
      "pairs:\n- {name: eu, source: 'apps/*/uat.yaml', destination: 'apps/*/eu.yaml'}\n- {name: eu-2, source: 'apps/*/uat.yaml', destination: 'apps/*/us.yaml'}\npromote: {group: component}\n";
    const files = ['api', 'web'].flatMap((app) =>
      ['uat', 'eu', 'us'].map((side) => [`apps/${app}/${side}.yaml`, web('v1')]),
    );
    const hub = await startHub({ [CONFIG]: config, ...Object.fromEntries(files) });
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
    const hub = await lagging(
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
    const hub = await lagging();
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
    const hub = await lagging();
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

  test('keeps the stored formats of its commit and its body', async () => {
    const hub = await lagging();
    await promote(hub);
    expect(hub.git(['log', '-1', '--format=%b', BRANCH])).toBe(
      `Envdelta-Promotion: v1 44bbbf3e482ef0734c23ff6d88469a3c ${hub.git(['rev-parse', `${BRANCH}^{tree}`])} ${hub.resolve('main')}`,
    );
    expect(hub.pull(1).body).toMatch(
      /^<!-- envdelta:promotion:v1 146e32eaa9bf9e10dd480834a7ca2941 open -->\n[^]*<!-- envdelta:end -->$/,
    );
  });
});

describe.concurrent.for([
  ['opening', false],
  ['updating', true],
])('while %s a pull request', ([, updating]) => {
  const prepare = async () => {
    const hub = await lagging('promote: {labels: [deploy], reviewers: [maintainer], autoMerge: true}');
    if (updating) await promote(hub);
    hub.push('main', { 'uat/web.yaml': web('v3'), 'uat/logo.png': Buffer.from([0, 255]) });
    return hub;
  };

  test.for([false, true])(
    'an outage from each API call in turn heals on the next run (the call took effect: %s)',
    { timeout: 900_000 },
    async (applied) => {
      const clean = await prepare();
      await promote(clean);
      expect(clean.calls.length).toBeGreaterThan(10);
      for (const [at, line] of clean.calls.entries()) {
        if (applied && line.startsWith('GET')) continue;
        const hub = await prepare();
        hub.interfere = (_, number) => number > at && { status: 503, applied: applied && number === at + 1 };
        await promote(hub);
        hub.interfere = undefined;
        const healed = await promote(hub);
        const head = hub.resolve(BRANCH);
        const checks = hub.checkRuns.filter(({ head_sha }) => head_sha === head).length;
        expect({
          line,
          exit: healed.status,
          pulls: hub.pulls,
          text: hub.show(BRANCH, 'prod/web.yaml'),
          state: hub.status(head)?.state,
          checked: checks > 0,
        }).toMatchObject({
          exit: 0,
          pulls: [
            {
              state: 'open',
              labels: ['deploy'],
              asked: {},
              auto_merge: {},
              body: expect.stringMatching(/ open -->[^]*`v3`/),
            },
          ],
          text: web('v3'),
          state: 'success',
          checked: true,
        });
      }
    },
  );
});
