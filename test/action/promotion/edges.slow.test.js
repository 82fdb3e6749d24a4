import { expect, test } from 'vitest';
import { startHub } from '../../support/github/hub.js';
import { CONFIG, SIDES } from '../../support/project.js';
import { BRANCH, lagging, promote, untick, web } from '../../support/scenarios/promotion.js';

const ARMED = 'promote: {autoMerge: true}\n';
const both = (text, name = 'web.yaml') => ({ [`uat/${name}`]: text, [`prod/${name}`]: text });
const written = (hub) => hub.show(BRANCH, 'prod/web.yaml');

test.for([
  ['to the release before', ['v2', 'v3', 'v2'], [['prod created'], web('v2')]],
  ['before a fix', ['v2', 'v2', 'v1', 'v4'], [[], undefined]],
])('soak leaves out a release that the source rolled back %s', async ([, tags, expected]) => {
  const hub = startHub({ [CONFIG]: `${SIDES}promote: {soak: 2d}\n`, ...both(web('v1')) }, { daysAgo: 9 });
  for (const [at, tag] of tags.entries()) {
    hub.push('main', { 'uat/web.yaml': web(tag), day: `${at}` }, { daysAgo: [6, 3, 1, 0][at] });
  }
  const { outcomes } = await promote(hub);
  expect([outcomes, outcomes[0] && written(hub)]).toEqual(expected);
});

test.for([
  ['a digest with its tag', 'image: {tag: v1, digest: aa}\n', 'image: {tag: v2, digest: bb}\n', 'tag'],
  ['a key’s old name with its new', 'dbHost: db\n', 'databaseHost: db\n', 'databaseHost'],
])('an untick leaves out %s', async ([, before, after, box]) => {
  const hub = startHub({ [CONFIG]: SIDES, ...both(`${before}ttl: 1\n`) });
  hub.push('main', { 'uat/web.yaml': `${after}ttl: 2\n` });
  await promote(hub);
  untick(hub.pull(1), box);
  await promote(hub);
  expect([written(hub), hub.pull(1).body]).toEqual([
    `${before}ttl: 2\n`,
    expect.stringContaining('goes with a change that is left out'),
  ]);
});

test('an entry that was promoted and reverted returns with the fix', async () => {
  const hub = startHub({ [CONFIG]: SIDES, ...both('tag: v1\nl: [a]\n') });
  hub.push('main', { 'uat/web.yaml': 'tag: v2\nl: [a, b]\n' });
  await promote(hub);
  hub.merge(hub.pull(1));
  hub.push('main', { 'prod/web.yaml': 'tag: v1\nl: [a]\n' }, { message: 'Revert the promotion' });
  hub.push('main', { 'uat/web.yaml': 'tag: v3\nl: [a, b]\n' });
  await promote(hub);
  expect(written(hub)).toBe('tag: v3\nl: [a, b]\n');
});

test('a declined file that the source edits returns unarmed', async () => {
  const hub = lagging(ARMED);
  hub.push('main', { 'uat/trial.yaml': web('v1', 5) });
  await promote(hub);
  untick(hub.pull(1), 'trial');
  await promote(hub);
  hub.push('main', { 'uat/trial.yaml': web('v2', 5) });
  await promote(hub);
  expect([hub.show(BRANCH, 'prod/trial.yaml'), hub.pull(1).auto_merge]).toEqual([web('v2', 5), null]);
});

test('a config that cannot be read disarms', async () => {
  const hub = lagging(ARMED);
  await promote(hub);
  expect(hub.pull(1).auto_merge).not.toBeNull();
  hub.push('main', { [CONFIG]: `${SIDES}${ARMED}freeze: 1\n` });
  await promote(hub);
  expect(hub.pull(1).auto_merge).toBeNull();
});

test('a conflict is named although no pull request opens', async () => {
  const hub = lagging('baseline: 2000-01-01\n');
  hub.push('main', { [CONFIG]: `${SIDES}baseline: ${hub.resolve('main~1')}\n`, 'prod/web.yaml': web('v1.1') });
  const { outcomes, stdout } = await promote(hub);
  expect([outcomes, stdout]).toEqual([[], expect.stringContaining('each changed the same setting: prod/web.yaml')]);
});

/** canary has taken v2 and ttl 90, and eu has a pull request for them. */
async function secondWave(inCanary = web('v2', 90)) {
  const config = `source: uat\n${ARMED}pairs: [{destination: canary}, {destination: eu, promote: {autoMerge: true, after: [canary]}}]\n`;
  const hub = startHub({
    [CONFIG]: config,
    'uat/web.yaml': web('v1'),
    'canary/web.yaml': web('v1'),
    'eu/web.yaml': web('v1'),
  });
  hub.push('main', { 'uat/web.yaml': web('v2', 90) });
  for (const text of new Set([web('v2', 90), inCanary])) hub.push('main', { 'canary/web.yaml': text });
  expect((await promote(hub)).outcomes).toEqual(['eu created']);
  return hub;
}

test('a later wave is armed only over what the earlier one still runs', async () => {
  expect((await secondWave()).pull(1).auto_merge).not.toBeNull();
  expect((await secondWave(web('v1', 90))).pull(1).auto_merge).toBeNull();
});

test('a waiting wave says so, and an untick there closes it and is remembered', async () => {
  const hub = await secondWave();
  hub.push('main', { 'uat/web.yaml': web('v3', 90) });
  for (let run = 0; run < 2; run++) await promote(hub);
  expect(hub.pull(1).body.match(/Waiting.*go to canary first/g)).toHaveLength(1);
  untick(hub.pull(1), 'ttl');
  expect((await promote(hub)).outcomes).toContain('eu closed');
  hub.merge(hub.pull(2));
  await promote(hub);
  expect(hub.show('envdelta/promote/eu', 'eu/web.yaml')).toBe(web('v3'));
});

test('a declined version returns unarmed after its file is renamed on both sides', async () => {
  const hub = lagging(ARMED, both(web('v1'), 'api.yaml'));
  hub.push('main', { 'uat/api.yaml': web('v7') });
  await promote(hub);
  untick(hub.pull(1), 'web');
  await promote(hub);
  hub.push('main', { ...both(null), 'uat/site.yaml': web('v2'), 'prod/site.yaml': web('v1') });
  await promote(hub);
  expect([hub.show(BRANCH, 'prod/site.yaml'), hub.pull(1).auto_merge]).toEqual([web('v2'), null]);
});

test('a declined version is not armed in a region that is added later', async () => {
  const hub = startHub({
    [CONFIG]: `source: uat\ndestination: prod/*\n${ARMED}`,
    'uat/web.yaml': web('v1'),
    'prod/eu/web.yaml': web('v1'),
  });
  hub.push('main', { 'uat/web.yaml': web('v1', 90) });
  hub.push('main', { 'uat/web.yaml': web('v2', 90) });
  await promote(hub);
  untick(hub.pull(1), 'tag');
  await promote(hub);
  expect(hub.pull(1).auto_merge).not.toBeNull();
  hub.push('main', { 'prod/us/web.yaml': web('v1', 90) });
  await promote(hub);
  expect(hub.pull(1).body).toContain('a change like one of these was declined before');
  expect(hub.pull(1).auto_merge).toBeNull();
});

test('reopening an older pull request does not bring back what a newer one declined', async () => {
  const hub = lagging();
  await promote(hub);
  hub.pull(1).state = 'closed';
  hub.push('main', { 'uat/web.yaml': web('v3', 90) });
  await promote(hub);
  hub.pull(2).state = 'closed';
  hub.pull(1).state = 'open';
  hub.push('main', { 'uat/web.yaml': web('v4', 90) });
  await promote(hub);
  expect(written(hub)).toBe(web('v4'));
});

test('the kustomization entry of a declined file goes with it', async () => {
  const hub = lagging('', both('resources:\n  - web.yaml\n', 'kustomization.yaml'));
  hub.push('main', {
    'uat/job.yaml': 'kind: Job\n',
    'uat/kustomization.yaml': 'resources:\n  - web.yaml\n  - job.yaml\n',
  });
  await promote(hub);
  untick(hub.pull(1), 'job.yaml');
  await promote(hub);
  expect(hub.show(BRANCH, 'prod/kustomization.yaml')).toBe('resources:\n  - web.yaml\n');
  expect(hub.pull(1).body).toContain('goes with a change that is left out');
});

test('each entry of a list cites the commit that added it', async () => {
  const hub = startHub(both('l: [a]\n'));
  hub.push('main', { [CONFIG]: `${SIDES}baseline: ${hub.resolve('main')}\n` });
  hub.push('main', { 'uat/web.yaml': 'l: [a, b]\n' }, { message: 'Add b' });
  hub.push('main', { 'uat/web.yaml': 'l: [a, b, c]\n' }, { message: 'Add c' });
  await promote(hub);
  const cited = [...hub.pull(1).body.matchAll(/gains `(.)`.* Add (.)/g)].map(([, entry, commit]) => entry + commit);
  expect(cited).toEqual(['bb', 'cc']);
});
