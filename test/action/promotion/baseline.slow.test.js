import { expect, test } from 'vitest';
import { startHub } from '../../support/github/hub.js';
import { CONFIG, SIDES } from '../../support/project.js';
import { BRANCH, promote } from '../../support/scenarios/promotion.js';

const app = (tag, zone, more = '') => `tag: ${tag}\nzone: ${zone}\n${more}`;

/** The baseline lies far behind the depth-1 checkout, and uat has since changed two things. */
function adopted(baselineOf, config = '') {
  const hub = startHub({ 'uat/web.yaml': app('v1', 'a'), 'prod/web.yaml': app('v1', 'b') }, { daysAgo: 9 });
  hub.git(['tag', 'start', 'main']);
  hub.push('main', { [CONFIG]: `${SIDES}baseline: '${baselineOf(hub.resolve('main'))}'\n${config}` });
  hub.push('main', { 'uat/web.yaml': app('v2', 'a', 'queue: jobs-uat\n') });
  return hub;
}

test.for([
  ['a commit', (id) => id],
  ['a short id', (id) => id.slice(0, 10)],
  ['a tag', () => 'start'],
  ['a date', () => new Date(Date.now() - 5 * 86_400_000).toISOString().slice(0, 10)],
])('a promotion fetches %s as its baseline, and carries only what may travel', async ([, baselineOf]) => {
  const hub = adopted(baselineOf);
  expect((await promote(hub)).pulls).toMatchObject([{ outcome: 'created', verdict: 'pass' }]);
  expect(hub.show(BRANCH, 'prod/web.yaml')).toBe(app('v2', 'b'));
  expect(hub.pull(1).body).toMatch(/Versions[^]*Needs a value[^]*jobs-uat[^]*1 standing difference/);
});

test('a baseline that cannot be fetched fails the run, and opens nothing', async () => {
  const hub = adopted(() => 'nowhere');
  expect(await promote(hub)).toMatchObject({ status: 1, text: expect.stringContaining('"nowhere" names no commit') });
  expect(hub.pulls).toEqual([]);
});

test('the only input opens a pull request of its own, which ordinary runs leave alone', async () => {
  const hub = adopted(() => 'start');
  await promote(hub);
  const [{ branch }] = (await promote(hub, { only: 'web.yaml:zone' })).pulls;
  expect(hub.show(branch, 'prod/web.yaml')).toBe(app('v1', 'a'));
  expect((await promote(hub)).outcomes).toEqual(['prod unchanged']);
  expect(hub.pulls.map(({ state }) => state)).toEqual(['open', 'open']);
  expect((await promote(hub, { only: 'wbe.yaml' })).status).toBe(1);
});

test('an audit fails on pending only while something would travel', async () => {
  const hub = adopted(() => 'start', 'gate: {failOn: [pending]}');
  expect((await hub.onMain('push', { mode: 'audit' })).outputs.verdict).toBe('blocked');
  hub.push('main', { 'prod/web.yaml': app('v2', 'b') });
  expect((await hub.onMain('push', { mode: 'audit' })).outputs).toMatchObject({ verdict: 'pass', existing: '2' });
});
