import { expect, test } from 'vitest';
import { startHub } from '../../support/github/hub.js';
import { CONFIG, SIDES } from '../../support/project.js';
import { BRANCH, promote } from '../../support/scenarios/promotion.js';
import { FILES, RELEASES, values } from '../../support/scenarios/services.js';

function released(config = '') {
  const hub = startHub(FILES, { daysAgo: 20 });
  hub.push('main', { [CONFIG]: `${SIDES}baseline: '${hub.resolve('main')}'\n${config}` }, { daysAgo: 19 });
  hub.push('main', RELEASES, { daysAgo: 5 });
  return hub;
}

test('services gets a pull request of its own, which never merges by itself', async () => {
  const hub = released('promote: {autoMerge: true}\n');
  const { pulls } = await promote(hub, { services: 'web-admin' });
  expect(pulls).toMatchObject([{ outcome: 'created', branch: expect.stringContaining(`${BRANCH}-only-`) }]);
  expect(hub.git(['diff', '--name-only', 'main', pulls[0].branch])).toBe('prod/web-admin.yaml');
  expect(hub.pull(1).auto_merge).toBeFalsy();
  expect((await promote(hub)).outcomes).toEqual(['prod created']);
  expect(hub.pull(1).state).toBe('open');
});

test('a rollback opens one pull request, with the gate’s verdict, and is not promoted again', async () => {
  const hub = released('gate: {allow: [rollbacks]}\n');
  await promote(hub);
  hub.merge(hub.pull(1));
  const inputs = { mode: 'rollback', services: 'web', environment: 'prod' };
  const [{ branch }] = (await promote(hub, inputs)).pulls;
  expect(branch).toMatch(/^envdelta\/rollback\/prod-[\da-f]{6}-[\da-f]{7}$/);
  expect(hub.pull(2).title).toBe('Roll back web in prod');
  expect(['web', 'web-admin'].map((name) => hub.show(branch, `prod/${name}.yaml`))).toEqual([
    FILES['prod/web.yaml'],
    values('3.1.0'),
  ]);
  expect(hub.status(hub.resolve(branch)).state).toBe('success');
  expect((await promote(hub, inputs)).outcomes).toEqual(['prod unchanged']);
  expect((await promote(hub)).outcomes).toEqual([]);
  expect(hub.pull(2).state).toBe('open');
  hub.merge(hub.pull(2));
  expect((await promote(hub)).outcomes).toEqual([]);
});

test.for([
  [{ mode: 'rollback' }, 'needs the environment input'],
  [{ services: 'wep' }, 'no service called'],
  [{ mode: 'audit', services: 'web' }, 'are for mode: promote'],
])('%j is an error', async ([inputs, said]) => {
  const run = await promote(released(), inputs);
  expect([run.status, run.text]).toEqual([1, expect.stringContaining(said)]);
});
