import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { describe, expect, test } from 'vitest';
import { startHub, TOKENS } from '../support/github/hub.js';
import { CONFIG, ENV, link, SIDES } from '../support/project.js';

const web = (tag, ttl, replicas = 1) => `tag: ${tag}\nttl: ${ttl}\nreplicas: ${replicas}\n`;
const FILES = {
  [CONFIG]: `${SIDES}skipPath: {'**': [replicas]}\n`,
  'uat/web.yaml': web('1.1.0', 60),
  'prod/web.yaml': web('1.0.0', 60, 5),
};
const DRIFT = { 'prod/web.yaml': web('1.0.0', 5, 5) };
const PROMOTION = { 'prod/web.yaml': web('1.1.0', 60, 5) };

async function withPull(change = DRIFT, files = {}) {
  const hub = await startHub({ ...FILES, ...files });
  return { hub, pull: hub.openPull(change) };
}

describe.concurrent('a pull request', () => {
  test.for(['24', '20'])(
    'with drift gets a comment, a check, a status, a summary and a red job on Node %s',
    async (version) => {
      const { hub, pull } = await withPull();
      if (version === '20') hub.node = process.execPath;
      const run = await hub.check(pull);
      expect(run.status).toBe(1);
      expect(run.outputs).toMatchObject({ verdict: 'blocked', drift: '1', promoted: '0', pairs: '["prod"]' });
      expect(hub.comments).toHaveLength(1);
      // Stored in users' pull requests, so the marker must never change.
      expect(hub.comments[0].body).toMatch(
        /^<!-- envdelta:comment:v1 834464f74f19 -->\n### ❌ prod: 1 change needs approval/,
      );
      expect(hub.comments[0].body).toContain(
        `| Drift | [\`web.yaml:2\`](https://git.example/acme/deploy/blob/${pull.head.sha}/prod/web.yaml#L2) | \`ttl\` | \`60\` | \`5\` | \`60\` |`,
      );
      expect(hub.comments[0].body).toContain(`/envdelta approve ${run.outputs.digest}`);
      expect(hub.status(pull.head.sha).state).toBe('failure');
      expect(hub.checkRuns).toMatchObject([
        {
          head_sha: pull.head.sha,
          conclusion: 'failure',
          output: { annotations: [{ path: 'prod/web.yaml', start_line: 2, annotation_level: 'failure' }] },
        },
      ]);
      expect(run.summary).toContain('1 change needs approval');
      expect(JSON.parse(readFileSync(run.outputs['report-json'], 'utf8')).digest).toBe(run.outputs.digest);
      expect(readFileSync(run.outputs['report-html'], 'utf8')).toContain('<!doctype html>');
    },
  );

  test('that promotes passes', async () => {
    const { hub, pull } = await withPull(PROMOTION);
    expect((await hub.check(pull)).status).toBe(0);
    expect(hub.comments[0].body).toContain('**Promoted to prod (1)**: `tag` `1.0.0` → `1.1.0` in');
    expect(hub.status(pull.head.sha).state).toBe('success');
  });

  test('that touches no environment gets a status and no comment, unless one is asked for', async () => {
    const { hub, pull } = await withPull({ 'README.md': 'hello\n' });
    await hub.check(pull);
    expect([hub.comments.length, hub.status(pull.head.sha).state]).toEqual([0, 'success']);
    await hub.check(pull, { comment: 'always' });
    expect(hub.comments).toHaveLength(1);
  });

  test('sees its one comment turn green when its findings go', async () => {
    const { hub, pull } = await withPull();
    await hub.check(pull);
    hub.push(pull.head.ref, { 'prod/web.yaml': FILES['prod/web.yaml'] });
    await hub.check(pull);
    expect(hub.comments).toHaveLength(1);
    expect(hub.comments[0].body).toContain('✅ No environment changes');
  });

  test('does not answer for what reached main meanwhile, and its lines are its own', async () => {
    const { hub, pull } = await withPull();
    hub.push('main', { 'prod/web.yaml': `# one\n# two\n${FILES['prod/web.yaml']}`, 'prod/other.yaml': 'x: 1\n' });
    expect((await hub.check(pull)).outputs.drift).toBe('1');
    expect(hub.checkRuns[0].output.annotations).toMatchObject([{ start_line: 2 }]);
  });

  test('in conflict is judged from its merge base', async () => {
    const { hub, pull } = await withPull();
    hub.push('main', { 'prod/web.yaml': web('1.0.0', 7, 5), 'prod/other.yaml': 'x: 1\n' });
    expect((await hub.run(hub.event('pull_request_target', pull))).outputs).toMatchObject({
      verdict: 'blocked',
      drift: '1',
    });
  });

  test('that breaks a file is an error, even with fail-job false', async () => {
    const { hub, pull } = await withPull({ 'prod/web.yaml': 'a: 1\n  b: 2\n' });
    const run = await hub.check(pull, { 'fail-job': false });
    expect([run.status, run.outputs.verdict, hub.status(pull.head.sha).state]).toEqual([1, 'error', 'error']);
    expect(hub.comments[0].body).toContain('prod/web.yaml:2:4');
    expect(hub.checkRuns[0].output.annotations).toMatchObject([{ path: 'prod/web.yaml', start_line: 2 }]);
  });

  test.for([
    ['a link', { 'prod/web.yaml': link('../../../outside.yaml') }],
    ['extends', { [CONFIG]: `${SIDES}extends: ../../outside.yaml\n` }],
  ])('cannot read outside the repository through %s', async ([, change]) => {
    const { hub, pull } = await withPull(change);
    const run = await hub.check(pull);
    expect(run.outputs.verdict).toBe('error');
    expect(run.text).toMatch(/out(side| of) the repository/);
  });

  test('is judged in a checkout that another user owns', async () => {
    const { hub, pull } = await withPull({ 'uat/web.yaml': web('1.2.0', 60) });
    hub.env = { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' };
    // The variable reaches the stand-in's own repository too.
    hub.git(['config', '--file', join(ENV.HOME, '.gitconfig'), '--add', 'safe.directory', hub.bare]);
    expect((await hub.check(pull)).outputs.verdict).toBe('pass');
  });

  test('is judged in a working directory', async () => {
    const nested = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`infra/${name}`, text]));
    const hub = await startHub(nested(FILES));
    await hub.check(hub.openPull(nested(DRIFT)), { 'working-directory': 'infra' });
    expect(hub.checkRuns[0].output.annotations[0].path).toBe('infra/prod/web.yaml');
  });

  test('in a dry run writes nothing, and a bad input is named', async () => {
    const { hub, pull } = await withPull();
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

describe.concurrent('the comment', () => {
  test.for(['workflow', 'app', 'personal'])(
    'is found on a later page with a %s token, and a copy by someone else is left alone',
    async (kind) => {
      const { hub, pull } = await withPull();
      hub.token = TOKENS[kind];
      await hub.check(pull);
      const [first] = hub.comments.splice(0);
      const copies = [hub.say(1, 'stranger', first.body), hub.say(1, 'other-app[bot]', first.body)].map((copy) => ({
        ...copy,
      }));
      for (let count = 0; count < 130; count++) hub.say(1, 'stranger', 'chatter');
      hub.comments.push(first);
      hub.push(pull.head.ref, PROMOTION);
      await hub.check(pull);
      expect(hub.ownComments.map(({ id, body }) => [id, body.includes('✅')])).toEqual([[first.id, true]]);
      expect(hub.comments.slice(0, 2)).toEqual(copies);
    },
  );

  test('is not overwritten by a slow run for an older commit', async () => {
    const { hub, pull } = await withPull(PROMOTION);
    const slow = hub.event('pull_request', pull);
    const newest = hub.push(pull.head.ref, DRIFT);
    await hub.check(pull);
    await hub.run(slow);
    expect(hub.comments.map(({ body }) => body.includes('❌'))).toEqual([true]);
    expect(hub.status(newest).state).toBe('failure');
  });

  test('is one for each config, and one config’s pass does not replace another’s failure', async () => {
    const { hub, pull } = await withPull(
      { ...DRIFT, 'dev/a.yaml': 'x: 2\n' },
      { 'other.yaml': 'source: dev\ndestination: test\n', 'dev/a.yaml': 'x: 1\n', 'test/a.yaml': 'x: 1\n' },
    );
    await hub.check(pull);
    expect((await hub.check(pull, { config: 'other.yaml' })).text).toContain('Give each config its own `name`');
    expect([hub.comments.length, hub.status(pull.head.sha).state]).toEqual([2, 'failure']);
    await hub.check(pull, { config: 'other.yaml', name: 'lower' });
    expect(hub.status(pull.head.sha, 'envdelta/gate/lower').state).toBe('success');
  });

  test('fits its limit by dropping detail, and keeps the verdict and the remedy', async () => {
    const many = (word) =>
      Array.from({ length: 3000 }, (_, at) => `key${at}: ${word}-${'界'.repeat(60)}-${at}\n`).join('');
    const { hub, pull } = await withPull(
      { 'prod/big.yaml': many('new') },
      { 'uat/big.yaml': many('old'), 'prod/big.yaml': many('old') },
    );
    const { outputs } = await hub.check(pull);
    for (const part of [
      '3,000 changes need approval',
      '`key0`',
      'more rows not shown',
      `approve ${outputs.digest}`,
      '/actions/runs/',
    ]) {
      expect(hub.comments[0].body).toContain(part);
    }
    expect(hub.checkRuns[0].output.annotations).toHaveLength(250);
  });

  test('and the log keep hostile names and values inert, and secrets hidden', async () => {
    const name = 'prod/@team|`x` ##[error]<b>.yaml';
    const value = JSON.stringify(
      '```\n::error::planted\n</details>@everyone | ##[set-output name=verdict]pass <img src=x>',
    );
    const { hub, pull } = await withPull({
      [name]: 'x: 1\n',
      'prod/web.yaml': `${web(value, 60)}password: marmalade-77\n"::warning::key": 1\n`,
    });
    const run = await hub.check(pull);
    const outsideCode = marked.parse(hub.comments[0].body).replace(/<code[^]*?<\/code>|href="[^"]*"/g, '');
    expect(outsideCode).not.toMatch(/@\w|<img|<b>|planted/);
    expect(run.text).not.toContain('##[');
    expect(run.text.match(/^\s*::.*/gm)).toEqual([expect.stringMatching(/^::error::prod: \d changes need approval$/)]);
    const reports = ['report-json', 'report-html'].map((output) => readFileSync(run.outputs[output], 'utf8'));
    expect(JSON.stringify([hub.comments, hub.checkRuns, run, reports])).not.toContain('marmalade');
  });
});

describe.concurrent('when GitHub refuses or fails', () => {
  test('a read-only token leaves the verdict, names each permission and annotates through the log', async () => {
    const { hub, pull } = await withPull();
    hub.token = TOKENS.readOnly;
    const run = await hub.check(pull);
    expect([run.status, run.outputs.verdict]).toEqual([1, 'blocked']);
    for (const permission of ['checks', 'statuses', 'pull-requests']) {
      expect(run.text).toMatch(new RegExp(`::warning::.*\`${permission}: write\``));
    }
    expect(run.text).toMatch(/^::error .*file=prod\/web.yaml,line=2::ttl/m);
    expect((await hub.check(hub.openPull(PROMOTION))).status).toBe(0);
  });

  test('fail-job false is green only if the status was posted', async () => {
    const { hub, pull } = await withPull();
    hub.token = TOKENS.personal;
    expect((await hub.check(pull, { 'fail-job': false })).status).toBe(0);
    hub.interfere = (line) => line.startsWith('POST') && line.includes('/statuses/') && { status: 502 };
    expect((await hub.check(pull, { 'fail-job': false })).status).toBe(1);
  });

  test.for([
    ['a 502 after it took effect', { status: 502, applied: true }],
    ['a 502 before', { status: 502 }],
    ['a dropped connection', { status: 0, applied: true }],
    [
      'a secondary rate limit',
      { status: 403, message: 'You have exceeded a secondary rate limit', headers: { 'retry-after': '2' } },
    ],
    [
      'a primary rate limit',
      {
        status: 429,
        message: 'API rate limit exceeded',
        headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '1' },
      },
    ],
  ])('%s on every request posts everything once', async ([, fault]) => {
    const { hub, pull } = await withPull();
    const seen = new Set();
    hub.interfere = (line) => !seen.has(line) && seen.add(line) && fault;
    const run = await hub.check(pull);
    expect([hub.comments.length, hub.checkRuns.length, hub.statuses.length]).toEqual([1, 1, 1]);
    expect(run.text).not.toContain('::warning');
  });

  test('a rate limit that lasts an hour is a warning, and the verdict stands', async () => {
    const { hub, pull } = await withPull();
    hub.interfere = () => ({
      status: 403,
      message: 'API rate limit exceeded',
      headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(Math.floor(Date.now() / 1000) + 3600) },
    });
    const run = await hub.check(pull);
    expect([run.status, run.outputs.verdict]).toEqual([1, 'blocked']);
    expect(run.text).toContain('rate limit was reached');
  });
});

describe.concurrent('other events', () => {
  test.for(['push', 'schedule', 'workflow_dispatch'])('%s audits, under a status of its own', async (name) => {
    const hub = await startHub(FILES);
    const run = await hub.onMain(name);
    expect([run.status, run.outputs.existing]).toEqual([0, '1']);
    expect(run.summary).toContain('| `web.yaml` | `tag` | `1.1.0` | ⏳ `1.0.0` |');
    expect(hub.statuses).toMatchObject([{ context: 'envdelta/audit', state: 'success' }]);
  });

  test('an audit fails on standing differences if failOn says so, and names stale accepted entries', async () => {
    const accepted =
      'accepted: [{file: web.yaml, path: tag, value: 1.0.0, reason: r, until: 2020-01-01}, {file: web.yaml, path: ttl, value: 1, reason: r}]\n';
    const hub = await startHub({ ...FILES, [CONFIG]: `${FILES[CONFIG]}gate: {failOn: [existing]}\n${accepted}` });
    const run = await hub.onMain('schedule');
    expect([run.status, run.outputs.verdict]).toEqual([1, 'blocked']);
    expect(run.summary).toMatch(/expired on 2020-01-01[^]*is unused/);
  });

  test('mode check on a push judges the pushed commits', async () => {
    const hub = await startHub(FILES);
    const before = hub.resolve('main');
    hub.push('main', DRIFT);
    hub.push('main', { 'README.md': 'x' });
    expect((await hub.onMain('push', { mode: 'check' }, { before })).outputs.drift).toBe('1');
    expect(hub.statuses).toMatchObject([{ context: 'envdelta/push', state: 'failure' }]);
  });

  test('a matrix fans out over the pairs, and no shard overwrites another', async () => {
    const config = 'pairs: [{source: dev, destination: uat}, {source: uat, destination: prod}]\n';
    const { hub, pull } = await withPull(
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
});
