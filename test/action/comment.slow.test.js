import { readFileSync } from 'node:fs';
import { marked } from 'marked';
import { describe, expect, test } from 'vitest';
import { TOKENS } from '../support/github/hub.js';
import { DRIFT, PROMOTION, web, withPull } from '../support/scenarios/pull-request.js';

describe('the comment', () => {
  test.for(['workflow', 'app', 'personal'])(
    'is found on a later page with a %s token, and a copy by someone else is left alone',
    async (kind) => {
      const { hub, pull } = withPull();
      hub.token = TOKENS[kind];
      await hub.check(pull);
      const [first] = hub.comments.splice(0);
      const copies = [hub.say(1, 'stranger', first.body), hub.say(1, 'other-app[bot]', `${first.body}\nSee this.`)].map(
        (copy) => ({
          ...copy,
        }),
      );
      for (let count = 0; count < 130; count++) hub.say(1, 'stranger', 'chatter');
      hub.comments.push(first);
      hub.push(pull.head.ref, PROMOTION);
      await hub.check(pull);
      expect(hub.ownComments.map(({ id, body }) => [id, body.includes('✅')])).toEqual([[first.id, true]]);
      expect(hub.comments.slice(0, 2)).toEqual(copies);
    },
  );

  test.for([
    ['workflow', 'app'],
    ['personal', 'workflow'],
    ['app', 'personal'],
  ])('of a %s token gives way to that of the %s token which replaces it', async ([before, after]) => {
    const { hub, pull } = withPull();
    hub.token = TOKENS[before];
    await hub.check(pull);
    hub.token = TOKENS[after];
    hub.push(pull.head.ref, PROMOTION);
    await hub.check(pull);
    expect(hub.comments.map(({ user, body }) => [user, body.includes('✅')])).toEqual([[hub.token.user, true]]);
  });

  test('is not overwritten by a slow run for an older commit', async () => {
    const { hub, pull } = withPull(PROMOTION);
    const slow = hub.event('pull_request', pull);
    const newest = hub.push(pull.head.ref, DRIFT);
    await hub.check(pull);
    await hub.run(slow);
    expect(hub.comments.map(({ body }) => body.includes('❌'))).toEqual([true]);
    expect(hub.status(newest).state).toBe('failure');
  });

  test('is one for each config, and one config’s pass does not replace another’s failure', async () => {
    const { hub, pull } = withPull(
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
    const { hub, pull } = withPull(
      { 'prod/big.yaml': many('new') },
      { 'uat/big.yaml': many('old'), 'prod/big.yaml': many('old') },
    );
    // Measuring coverage would make a run of this size several times slower.
    hub.bundle = true;
    const { outputs } = await hub.check(pull);
    for (const part of [
      '3,000 changes need approval',
      '`key0`',
      'more changes not shown',
      `approve ${outputs.digest}`,
      '/actions/runs/',
    ]) {
      expect(hub.comments[0].body).toContain(part);
    }
    expect(hub.checkRuns[0].output.annotations).toHaveLength(250);
  });

  test('and the log keep hostile names and values harmless, and secrets hidden', async () => {
    const name = 'prod/@team|`x` ##[error]<b>.yaml';
    const value = JSON.stringify(
      '```\n::error::planted\n</details>@everyone | ##[set-output name=verdict]pass <img src=x>',
    );
    const { hub, pull } = withPull({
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
