import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BRANCH, lagging, promote, web } from '../support/scenarios/promotion.js';
import { withPull } from '../support/scenarios/pull-request.js';

describe('a pull request', () => {
  test.for(['24', '20'])(
    'with drift gets a comment, a check, a status, a summary and a red job on Node %s',
    async (version) => {
      const { hub, pull } = withPull();
      hub.bundle = true;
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
        `- **web** \`ttl\`: \`60\` → **\`5\`**, while uat has \`60\` <sub>[\`web.yaml:2\`](https://git.example/acme/deploy/blob/${pull.head.sha}/prod/web.yaml#L2)</sub>`,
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

  test('whose run stalls gets a red job', async () => {
    const { hub, pull } = withPull();
    hub.bundle = true;
    // No timer fires, so a request that waits its turn never starts, and Node has nothing else to wait for.
    const stall = 'globalThis.setTimeout = () => ({ unref() {}, refresh() {} })';
    hub.env.NODE_OPTIONS = `--import data:text/javascript,${encodeURIComponent(stall)}`;
    expect(await hub.check(pull)).toMatchObject({ status: 1, outputs: {}, summary: '' });
    expect(hub.comments).toEqual([]);
  });
});

describe('promotion', () => {
  test('by two runs at once, one of them for an older commit, gives one current pull request', async () => {
    const hub = lagging();
    hub.bundle = true;
    const late = { name: 'push', payload: {}, commit: hub.resolve('main'), ref: 'refs/heads/main' };
    hub.push('main', { 'uat/web.yaml': web('v3') });
    const runs = await Promise.all([promote(hub), hub.run(late, { mode: 'promote' })]);
    expect([runs.map(({ status }) => status), hub.pulls.length, hub.show(BRANCH, 'prod/web.yaml')]).toEqual([
      [0, 0],
      1,
      web('v3'),
    ]);
  });
});
