// A week of living with promotions, through the built Action. Set BODIES to a folder to keep each body for reading.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startHub } from '../support/github/hub.js';
import { CONFIG } from '../support/project.js';
import { boxesOf, promote, tick, untick } from '../support/scenarios/promotion.js';

const app = ({ tag = '1.4.0', ttl = 60, debug = false, more = '' }, zone) =>
  `image:\n  repository: shop/web\n  tag: ${tag}\nzone: ${zone}\ncache:\n  ttl: ${ttl}\ndebug: ${debug}\n${more}`;
const config = (pairs, more = '') => `baseline: start\n${more}pairs:\n${pairs.map((pair) => `  - ${pair}\n`).join('')}`;

function adopt(sides, text) {
  const hub = startHub(Object.fromEntries(sides.map((side, at) => [`${side}/web.yaml`, app({}, at)])), {
    bundle: true,
    daysAgo: 9,
  });
  hub.git(['tag', 'start', 'main']);
  hub.push('main', { [CONFIG]: text }, { daysAgo: 8 });
  const set = (side, values, message, files) =>
    hub.push('main', { [`${side}/web.yaml`]: app(values, sides.indexOf(side)), ...files }, { message });
  const run = async (name, number = hub.pulls.length + 1) => {
    const { outcomes } = await promote(hub);
    const body = (hub.pull(number) ?? hub.pulls.at(-1))?.body;
    if (process.env.BODIES) writeFileSync(join(process.env.BODIES, `${name}.md`), body);
    return outcomes;
  };
  return { hub, set, run };
}

test('release, untick, hotfix, backport, freeze, revert and fix forward', async () => {
  const pairs = [
    '{source: dev, destination: uat}',
    '{source: uat, destination: prod, promote: {autoMerge: true, backport: true}}',
  ];
  const { hub, set, run } = adopt(['dev', 'uat', 'prod'], config(pairs));
  const release = (values, message, files = {}) => {
    const inSide = (side) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`${side}/${name}`, text]));
    set('uat', values, message, { 'dev/web.yaml': app(values, 0), ...inSide('dev'), ...inSide('uat') });
  };

  // Monday: a release, with a setting that production should not get.
  release({ tag: '1.4.1' }, 'Fix the basket (#41)');
  release({ tag: '1.5.0', debug: true }, 'Merge pull request #42 from acme/search');
  expect(await run('1-release')).toEqual(['prod created']);
  expect(hub.pull(1).body).toMatch(
    /\*\*web\*\* `1\.4\.0` → `1\.5\.0`.*pull\/42.*Fix the basket.*pull\/41[^]*more than versions/,
  );
  expect(hub.pull(1).auto_merge).toBeNull();
  untick(hub.pull(1), 'debug');
  const edited = await hub.run(hub.event('pull_request', hub.pull(1)), { mode: 'promote' });
  expect(edited.status).toBe(0);
  await run('2-unticked', 1);
  expect([boxesOf(hub.pull(1)), hub.pull(1).auto_merge !== null]).toEqual([['x image.tag', '  debug'], true]);
  hub.merge(hub.pull(1));
  expect(hub.show('main', 'prod/web.yaml')).toBe(app({ tag: '1.5.0' }, 2));

  // Tuesday: a hotfix goes back to uat and dev. What was declined stays so.
  set('prod', { tag: '1.5.0', ttl: 5 }, 'Shorten the cache');
  expect(await run('3-backport')).toEqual(['prod declined', 'prod created']);
  expect((await hub.check(hub.pull(2))).outputs).toMatchObject({ verdict: 'pass', drift: '0', pending: '0' });
  expect(hub.pull(2)).toMatchObject({ title: 'Take hotfixes from prod back to uat', auto_merge: null });
  hub.merge(hub.pull(2));
  expect(hub.show('main', 'dev/web.yaml')).toBe(app({ tag: '1.5.0', ttl: 5, debug: true }, 0));

  // Wednesday: a release meets a freeze, and is approved.
  const second = { tag: '1.6.0', ttl: 5, debug: true, more: 'queue: orders\n' };
  hub.push('main', { [CONFIG]: config(pairs, 'freeze: [{until: 2999-01-01, reason: the sale}]\n') });
  release(second, 'Take orders from a queue (#43)', { 'worker.yaml': 'replicas: 2\n' });
  expect(await run('4-frozen')).toEqual(['prod created']);
  expect(boxesOf(hub.pull(3))).toEqual(['x image.tag', 'x queue worker.yaml', '  debug']);
  expect([hub.status(hub.pull(3).head.sha).state, hub.pull(3).auto_merge]).toEqual(['failure', null]);
  hub.say(3, 'maintainer', /\/envdelta approve \w+/.exec(hub.pull(3).body)[0]);
  await run('5-approved', 3);
  expect([hub.status(hub.pull(3).head.sha).state, hub.pull(3).auto_merge]).toEqual(['success', null]);
  hub.merge(hub.pull(3));

  // Thursday: it is reverted. Nothing comes back, and nothing is backported.
  set('prod', { tag: '1.5.0', ttl: 5 }, 'Revert "Promote uat to prod" (#44)', {
    'prod/worker.yaml': null,
    [CONFIG]: config(pairs),
  });
  release({ ...second, more: `${second.more}region: eu\n` }, 'Name the region');
  expect(await run('6-reverted')).toEqual(['prod created']);
  expect([boxesOf(hub.pull(4)), hub.pull(4).body]).toEqual([
    ['x region', '  debug', '  image.tag', '  queue', '  worker.yaml'],
    expect.stringMatching(/Kept back[^]*reverted on/),
  ]);

  // Friday: the fix brings the whole release, and the gate lets it pass.
  release({ ...second, tag: '1.6.1', more: `${second.more}region: eu\n` }, 'Fix the queue (#45)');
  expect(await run('7-fixed', 4)).toEqual(['prod updated']);
  expect(boxesOf(hub.pull(4))).toEqual(['x image.tag', 'x queue', 'x region', 'x worker.yaml', '  debug']);
  expect([(await hub.check(hub.pull(4))).outputs.verdict, hub.pull(4).auto_merge]).toEqual(['pass', null]);
  tick(hub.pull(4), 'debug');
  await run('8-asked', 4);
  expect(hub.show(hub.pull(4).head.ref, 'prod/web.yaml')).toContain('debug: true');
});

test('three regions in two waves, where one region’s hotfix stays its own', async () => {
  const later = (name) => `{source: uat, destination: ${name}, promote: {after: [canary]}}`;
  const text = config(['{source: uat, destination: canary}', later('eu'), later('us')], 'promote: {autoMerge: true}\n');
  const { hub, set, run } = adopt(['uat', 'canary', 'eu', 'us'], text);
  set('canary', { ttl: 5 }, 'Shorten the cache');
  set('uat', { tag: '1.5.0' }, 'Release 1.5.0 (#7)');
  expect(await run('9-first-wave')).toEqual(['canary created', 'eu waiting', 'us waiting']);
  expect((await promote(hub, { pairs: 'us' })).outcomes).toEqual(['us waiting']);
  hub.merge(hub.pull(1));
  expect(await run('10-second-wave')).toEqual(['eu created', 'us created']);
  expect([hub.show(hub.pull(3).head.ref, 'us/web.yaml'), hub.pull(3).auto_merge !== null]).toEqual([
    app({ tag: '1.5.0' }, 3),
    true,
  ]);
});

test('a mirror’s body for 500 changes fits, and each can still be left out', async () => {
  const apps = (value) =>
    `applications:\n${Array.from({ length: 500 }, (_, at) => `  - name: publishing-service-${at}\n    helmValues:\n      resources:\n        limits:\n          memory: ${value + at}Mi\n`).join('')}`;
  const { hub, run } = adopt(['uat', 'prod'], 'source: uat\ndestination: prod\nexclude: [web.yaml]\n');
  hub.push('main', { 'uat/apps.yaml': apps(1000), 'prod/apps.yaml': apps(1000) });
  hub.push('main', { 'uat/apps.yaml': apps(2000) });
  await run('11-large');
  expect(boxesOf(hub.pull(1))).toHaveLength(500);
  untick(hub.pull(1), '2499Mi');
  await run('11-large', 1);
  expect(hub.show(hub.pull(1).head.ref, 'prod/apps.yaml')).toBe(apps(2000).replace('2499Mi', '1499Mi'));
});
