import { describe, expect, test } from 'vitest';
import { TOKENS } from '../support/github/hub.js';
import { PROMOTION, withPull } from '../support/scenarios/pull-request.js';

describe('when GitHub refuses or fails', () => {
  test('a read-only token leaves the verdict, names each permission and annotates through the log', async () => {
    const { hub, pull } = withPull();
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
    const { hub, pull } = withPull();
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
  ])('%s on every request posts everything once', async ([, failure]) => {
    const { hub, pull } = withPull();
    const seen = new Set();
    hub.interfere = (line) => !seen.has(line) && seen.add(line) && failure;
    const run = await hub.check(pull);
    expect([hub.comments.length, hub.checkRuns.length, hub.statuses.length]).toEqual([1, 1, 1]);
    expect(run.text).not.toContain('::warning');
  });

  test('a rate limit that lasts an hour is an error, since the pull request cannot be read', async () => {
    const { hub, pull } = withPull();
    hub.interfere = () => ({
      status: 403,
      message: 'API rate limit exceeded',
      headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(Math.floor(Date.now() / 1000) + 3600) },
    });
    const run = await hub.check(pull);
    expect([run.status, run.outputs.verdict]).toEqual([1, 'error']);
    expect(run.text).toContain('rate limit was reached');
  });
});
