// Each reason for which a promotion must not merge by itself, with nothing else against it.
import { expect, test } from 'vitest';
import { startHub } from '../support/github/hub.js';
import { CONFIG, SIDES } from '../support/project.js';
import { promote, web } from '../support/scenarios/promotion.js';

async function pullAfter(steps, { promoting = '', config = '', inputs } = {}) {
  const files = { [CONFIG]: `${SIDES}promote: {autoMerge: true, ${promoting}}\n${config}` };
  const hub = startHub({ ...files, 'uat/web.yaml': web('v1'), 'prod/web.yaml': web('v1') }, { daysAgo: 9 });
  for (const [side, text] of steps) hub.push('main', { [`${side}/web.yaml`]: text });
  await promote(hub, inputs);
  return hub.pull(1);
}

const VERSIONS = { promoting: 'autoMergeScope: versions' };

test.for([
  ['a version', [['uat', web('v2')]]],
  ['a version, where only versions may', [['uat', web('v2')]], VERSIONS],
  ['a setting that the source changed', [['uat', web('v1', 90)]]],
])('%s merges by itself', async ([, steps, options]) => {
  expect((await pullAfter(steps, options)).auto_merge).not.toBeNull();
});

test.for([
  ['it changes more than versions', [['uat', web('v2', 90)]], VERSIONS],
  [
    'only an approval lets it through the gate',
    [['uat', web('v2')]],
    { config: "stopRules: {'**': [{type: immutable, path: tag}]}" },
  ],
  ['it ends a hotfix', [['prod', web('v1.1')]], { inputs: { only: 'web.yaml:tag' } }],
  [
    'it brings back a release that was reverted',
    [
      ['uat', web('v2')],
      ['prod', web('v2')],
      ['prod', web('v1')],
      ['uat', web('v3')],
    ],
  ],
])('auto-merge stays off if %s', async ([reason, steps, options]) => {
  expect(await pullAfter(steps, options)).toMatchObject({ auto_merge: null, body: expect.stringContaining(reason) });
});

test('a backport never merges by itself', async () => {
  const pull = await pullAfter([['prod', web('v1.1')]], { promoting: 'backport: true' });
  expect(pull).toMatchObject({ head: { ref: 'envdelta/backport/prod' }, auto_merge: null });
});
