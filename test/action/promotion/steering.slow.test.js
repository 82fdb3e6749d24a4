import { describe, expect, test } from 'vitest';
import { startHub } from '../../support/github/hub.js';
import { CONFIG, SIDES } from '../../support/project.js';
import { boxesOf, BRANCH, lagging, promote, tick, untick, web } from '../../support/scenarios/promotion.js';

const ARMED = 'promote: {autoMerge: true}\n';
const written = (hub) => hub.show(BRANCH, 'prod/web.yaml');
let start;

/** An armed pull request with a version and a setting. */
async function proposed() {
  if (!start) {
    start = lagging(ARMED);
    start.push('main', { 'uat/web.yaml': web('v2', 90) });
    await promote(start);
  }
  return start.copy();
}

describe('a change stays declined', () => {
  test('when it is taken out by hand before the merge', async () => {
    const hub = await proposed();
    hub.push(BRANCH, { 'prod/web.yaml': web('v2') });
    hub.merge(hub.pull(1));
    hub.push('main', { 'uat/web.yaml': web('v3', 90) });
    await promote(hub);
    expect([written(hub), boxesOf(hub.pull(2))]).toEqual([web('v3'), ['x tag', '  ttl']]);
  });

  test('when its pull request is closed, until its box is ticked there', async () => {
    const hub = await proposed();
    hub.pull(1).state = 'closed';
    expect([(await promote(hub)).outcomes, boxesOf(hub.pull(1))]).toEqual([['prod declined'], ['  tag', '  ttl']]);
    tick(hub.pull(1), 'tag');
    await promote(hub);
    expect([written(hub), boxesOf(hub.pull(2))]).toEqual([web('v2'), ['x tag', '  ttl']]);
  });

  test('when every box is unticked, and the pair is then renamed', async () => {
    const hub = await proposed();
    for (const name of ['tag', 'ttl']) untick(hub.pull(1), name);
    expect([(await promote(hub)).outcomes, hub.pull(1).auto_merge]).toEqual([['prod closed'], null]);
    hub.push('main', { [CONFIG]: `${SIDES}${ARMED}pairs: [{name: live}]` });
    expect((await promote(hub)).outcomes).toEqual(['live declined']);
  });

  test('until the source changes it again. The same value then returns unarmed', async () => {
    const hub = await proposed();
    untick(hub.pull(1), 'ttl');
    await promote(hub);
    for (const ttl of [70, 90]) hub.push('main', { 'uat/web.yaml': web('v2', ttl) });
    await promote(hub);
    expect([written(hub), hub.pull(1).auto_merge]).toEqual([web('v2', 90), null]);
  });

  test('if it is unticked while a run is under way', async () => {
    const hub = await proposed();
    hub.push('main', { 'uat/web.yaml': web('v3', 90) });
    hub.interfere = (line) => void (line.endsWith('/git/commits') && untick(hub.pull(1), 'ttl'));
    expect((await promote(hub)).outcomes).toEqual(['prod raced']);
    hub.interfere = undefined;
    await promote(hub);
    expect(written(hub)).toBe(web('v3'));
  });
});

test('one box serves a change in many files, and each list entry has its own', async () => {
  const files = (side, text) => ({ [`${side}/a.yaml`]: text, [`${side}/b.yaml`]: text });
  const hub = startHub({ [CONFIG]: SIDES, ...files('uat', 'l: [a]\n'), ...files('prod', 'l: [a]\n') });
  hub.push('main', files('uat', 'l: [a, bee, sea]\n'));
  await promote(hub);
  expect(boxesOf(hub.pull(1))).toHaveLength(2);
  untick(hub.pull(1), 'bee');
  hub.push('main', files('uat', 'l: [a, bee, sea, dee]\n'));
  await promote(hub);
  expect(hub.show(BRANCH, 'prod/b.yaml')).toBe('l: [a, sea, dee]\n');
});

test.for([
  ['emptied', () => ''],
  ['without the unticked line', (body) => body.replace(/^- \[ \].*\n/m, '')],
  ['without its comments', (body) => body.replace(/<!-- (?:on|off|envdelta:memory).*-->/g, '')],
])('a body that is %s brings nothing back armed', async ([, mangle]) => {
  const hub = await proposed();
  untick(hub.pull(1), 'ttl');
  await promote(hub);
  hub.pull(1).body = mangle(hub.pull(1).body);
  await promote(hub);
  hub.push('main', { 'uat/web.yaml': web('v3', 90) });
  await promote(hub);
  expect(hub.pull(1)).toMatchObject({ auto_merge: null, body: expect.stringContaining('lost or altered') });
});

describe('auto-merge', () => {
  test('goes off and on with the config, and stays off if a person turned it off', async () => {
    const hub = await proposed();
    const armedAfter = async (config) => {
      hub.push('main', { [CONFIG]: SIDES + config });
      await promote(hub);
      return hub.pull(1).auto_merge !== null;
    };
    expect(await armedAfter('promote: {autoMerge: false}')).toBe(false);
    expect(await armedAfter(ARMED)).toBe(true);
    hub.pull(1).auto_merge = null;
    expect(await armedAfter(`${ARMED}# again`)).toBe(false);
  });

  test('is left as it is by a dry run', async () => {
    const hub = await proposed();
    hub.push('main', { [CONFIG]: SIDES });
    await promote(hub, { 'dry-run': true });
    expect(hub.pull(1).auto_merge).not.toBeNull();
    hub.push('main', { [CONFIG]: `${SIDES}source: missing` });
    await promote(hub, { 'dry-run': true });
    expect(hub.pull(1).auto_merge).not.toBeNull();
  });

  test('that a person turned on stays until something else is pushed', async () => {
    const hub = lagging();
    await promote(hub);
    hub.pull(1).auto_merge = { enabled_by: { login: 'maintainer' } };
    await promote(hub);
    expect(hub.pull(1).auto_merge).not.toBeNull();
    hub.push('main', { 'uat/web.yaml': web('v3') });
    await promote(hub);
    expect(hub.pull(1).auto_merge).toBeNull();
  });

  test('stays off over a difference that history cannot explain', async () => {
    const hub = lagging(ARMED, { 'uat/a.yaml': 'zone: a\n', 'prod/a.yaml': 'zone: b\n' });
    await promote(hub);
    expect(hub.pull(1)).toMatchObject({ auto_merge: null, body: expect.stringContaining('history cannot say') });
  });
});

describe('soak', () => {
  function soaking(...steps) {
    const hub = startHub(
      { [CONFIG]: `${SIDES}promote: {soak: 2d}`, 'uat/web.yaml': web('v1'), 'prod/web.yaml': web('v1') },
      { daysAgo: 9 },
    );
    for (const [side, text, daysAgo] of steps) hub.push('main', { [`${side}/web.yaml`]: text }, { daysAgo });
    return hub;
  }

  test('promotes a state that the source really ran', async () => {
    const hub = soaking(['uat', web('v2', 90), 5], ['uat', web('v3', 90), 1]);
    expect((await promote(hub)).pulls).toMatchObject([{ verdict: 'pass' }]);
    expect([written(hub), hub.pull(1).body]).toEqual([web('v2', 90), expect.stringMatching(/Still soaking[^]*`v3`/)]);
  });

  test('passes over a release that the source has rolled back', async () => {
    const hub = soaking(['uat', web('v1', 70), 6], ['uat', web('v2', 90), 5], ['uat', web('v1', 90), 1]);
    await promote(hub);
    expect(written(hub)).toBe(web('v1', 70));
  });

  test('does not undo a newer version that a person has promoted', async () => {
    const hub = soaking(['uat', web('v2'), 5], ['uat', web('v3'), 1], ['prod', web('v3'), 1], ['uat', web('v4'), 0]);
    expect((await promote(hub)).outcomes).toEqual([]);
  });
});

test('a backport undoes plain transforms, and takes no secret and none of the destination’s own entries', async () => {
  const file = (host, list, password) => `host: ${host}\nallow: [${list}]\npassword: ${password}\n`;
  const config = `${SIDES}baseline: start\npromote: {backport: true}\ntransforms: {'**': {content: [{find: '-uat\\b', replace: -prod}]}}`;
  const hub = startHub({
    'uat/a.yaml': file('db-uat', 'a', 'same-1'),
    'prod/a.yaml': file('db-prod', 'a, own', 'same-1'),
  });
  hub.git(['tag', 'start', 'main']);
  hub.push('main', { [CONFIG]: config, 'prod/a.yaml': file('db2-prod', 'a, own, fix', 'Quince71x') });
  await promote(hub);
  expect(hub.show('envdelta/backport/prod', 'uat/a.yaml')).toBe(file('db2-uat', 'a, fix', 'same-1'));
  expect(hub.pull(1).body).toContain('it holds a secret');
});

test('two environments in one file are promoted after a soak, and a hotfix is taken back', async () => {
  const file = (uat, prod, uatTtl, prodTtl) =>
    `[env.uat]\ntag = "${uat}"\nttl = ${uatTtl}\n\n[env.prod]\ntag = "${prod}"\nttl = ${prodTtl}\n`;
  const sides = "source: 'a.toml:env.uat'\ndestination: 'a.toml:env.prod'\n";
  const hub = startHub({ 'a.toml': file('v1', 'v1', 1, 1) }, { daysAgo: 9 });
  hub.git(['tag', 'start', 'main']);
  const config = `${sides}baseline: start\npromote: {soak: 2d, backport: true}\n`;
  hub.push('main', { [CONFIG]: config, 'a.toml': file('v2', 'v1', 1, 1) }, { daysAgo: 5 });
  hub.push('main', { 'a.toml': file('v3', 'v1', 1, 1) }, { daysAgo: 1 });
  hub.push('main', { 'a.toml': file('v3', 'v1', 1, 5) });
  await promote(hub);
  expect(hub.show('envdelta/promote/prod', 'a.toml')).toBe(file('v3', 'v2', 1, 5));
  expect(hub.show('envdelta/backport/prod', 'a.toml')).toBe(file('v3', 'v1', 5, 5));
  expect(hub.pull(1).body + hub.pull(2).body).not.toContain('::');
});
