import { expect, test } from 'vitest';
import { startHub } from '../../support/github/hub.js';
import { CONFIG } from '../../support/project.js';
import { FILES } from '../../support/scenarios/pull-request.js';

test.for(['push', 'schedule', 'workflow_dispatch'])('%s audits, under a status of its own', async (name) => {
  const hub = startHub(FILES);
  const run = await hub.onMain(name);
  expect([run.status, run.outputs.existing]).toEqual([0, '1']);
  expect(run.summary).toContain('| Service | uat | prod |\n| --- | --- | --- |\n| web | `1.1.0` | `1.0.0` \\* |');
  expect(hub.statuses).toMatchObject([{ context: 'envdelta/audit', state: 'success' }]);
});

test('an audit fails on existing differences if failOn says so, and names stale accepted entries', async () => {
  const accepted =
    'accepted: [{file: web.yaml, path: tag, value: 1.0.0, reason: r, until: 2020-01-01}, {file: web.yaml, path: ttl, value: 1, reason: r}]\n';
  const hub = startHub({ ...FILES, [CONFIG]: `${FILES[CONFIG]}gate: {failOn: [existing]}\n${accepted}` });
  const run = await hub.onMain('schedule');
  expect([run.status, run.outputs.verdict]).toEqual([1, 'blocked']);
  expect(run.summary).toMatch(/expired on 2020-01-01[^]*is unused/);
});
