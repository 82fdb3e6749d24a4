// The boxes of a promotion that has a baseline.
import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { withSection } from '../../../src/promotion/body.ts';
import { blankMemory, withMemory } from '../../../src/promotion/memory.ts';
import { startHub } from '../../support/github/hub.js';
import { CONFIG, SIDES } from '../../support/project.js';
import { boxesOf, BRANCH, promote, tick, untick } from '../../support/scenarios/promotion.js';

const RULES = `${SIDES}baseline: start\npromote: {autoMerge: true, autoMergeScope: all, staleAfter: 30d}\n`;
const written = (hub) => hub.show(BRANCH, 'prod/web.yaml');

function adopt(text = 'tag: v1\n') {
  const hub = startHub({ [CONFIG]: RULES, 'uat/web.yaml': text, 'prod/web.yaml': text }, { daysAgo: 99 });
  hub.git(['tag', 'start', 'main']);
  return { hub, inUat: (next, options) => hub.push('main', { 'uat/web.yaml': next }, options) };
}

test('a commit’s settings share one box under its title, and a move is left out whole', async () => {
  const { hub, inUat } = adopt('tag: v1\nsize: 2\nweb: {port: 80}\n');
  inUat('tag: v2\nweb: {port: 80, size: 2}\n', { message: 'Move the size' });
  await promote(hub);
  expect(boxesOf(hub.pull(1))).toEqual(['x tag', 'x size web.size']);
  untick(hub.pull(1), 'Move the size<br>');
  await promote(hub);
  expect(written(hub)).toBe('tag: v2\nsize: 2\nweb: {port: 80}\n');
});

test('a version whose setting waits is offered with a note, and never armed', async () => {
  const { hub, inUat } = adopt();
  inUat('tag: v2\nqueue: orders-uat\n');
  inUat('tag: v3\nqueue: orders-uat\n');
  await promote(hub);
  expect(hub.pull(1)).toMatchObject({
    auto_merge: null,
    body: expect.stringMatching(/`v3`.*came with queue, which waits/),
  });
  hub.push('main', { 'prod/web.yaml': 'tag: v1\nqueue: orders\n' });
  await promote(hub);
  expect(hub.pull(1).auto_merge).not.toBeNull();
});

describe('a stale set', () => {
  async function proposed() {
    const { hub, inUat } = adopt();
    inUat('tag: v1\na: 1\nb: 1\n', { message: 'Try a and b', daysAgo: 60 });
    inUat('tag: v2\na: 1\nb: 1\n');
    await promote(hub);
    return hub;
  }

  test('has an empty box that is folded, and declines nothing', async () => {
    const hub = await proposed();
    await promote(hub);
    expect([boxesOf(hub.pull(1)), written(hub)]).toEqual([['x tag', '  a b'], 'tag: v2\n']);
    expect(hub.pull(1).body).toMatch(/<summary>Kept back for longer \(1\)<\/summary>\s+- \[ \] .*Try a and b/);
    expect(hub.pull(1).auto_merge).not.toBeNull();
  });

  test('travels, unarmed, for as long as its box is ticked', async () => {
    const hub = await proposed();
    tick(hub.pull(1), 'Try a and b');
    await promote(hub);
    await promote(hub);
    expect([written(hub), hub.pull(1).auto_merge]).toEqual(['tag: v2\na: 1\nb: 1\n', null]);
    untick(hub.pull(1), 'Try a and b');
    await promote(hub);
    expect([boxesOf(hub.pull(1)), written(hub)]).toEqual([['x tag', '  a b'], 'tag: v2\n']);
  });

  test('can be asked for in the last pull request, after that has merged', async () => {
    const hub = await proposed();
    hub.merge(hub.pull(1));
    tick(hub.pull(1), 'Try a and b');
    expect((await promote(hub)).outcomes).toEqual(['prod created']);
    hub.pull(2).state = 'closed';
    expect((await promote(hub)).outcomes).toEqual([]);
  });
});

test('a tick from when a change travelled does not ask for it once it is kept', async () => {
  const { hub, inUat } = adopt('tag: v1\nttl: 60\n');
  inUat('tag: v1\nttl: 90\n');
  inUat('tag: v2\nttl: 90\n');
  await promote(hub);
  hub.push('main', { 'prod/web.yaml': 'tag: v1\nttl: 5\n' });
  await promote(hub);
  expect(written(hub)).toBe('tag: v2\nttl: 5\n');

  tick(hub.pull(1), 'ttl');
  expect((await promote(hub)).pulls).toMatchObject([{ verdict: 'blocked' }]);
  expect(written(hub)).toBe('tag: v2\nttl: 90\n');

  hub.push('main', { 'prod/web.yaml': 'tag: v1\nttl: 6\n' });
  await promote(hub);
  expect(written(hub)).toBe('tag: v2\nttl: 6\n');
});

// These ids are from a body that the second release wrote. COMMIT stands for the part that depends on the source's commit.
test.for([
  ['a version', 'uduk1tz.COMMIT.p0sz', 'tag: v2'],
  ['a version in a list', '4k1f8gq.d3p.etre', 'r/x:1.1.0'],
  ['a value', 'v3b4n9h.COMMIT.5a8b', 'ttl: 90'],
  ['a removal', 'utc4gns.COMMIT.vogv', 'ttl: 90\nallow'],
  ['an entry', '8fmf5tv.d3p.2vbl', '[a, b]'],
  ['a value in an unnamed item', '8o25ilk.COMMIT.7eqg', 'for: 9m'],
  ['an item', 'lmb8se3.COMMIT.5r5c', 'name: B'],
  ['a file', 'r6c50de.COMMIT.r71b', 'a: 1'],
])('%s that was declined in an earlier release stays out', async ([, id, text]) => {
  const { hub } = adopt(
    'tag: v1\nttl: 60\nold: 1\nallow: [a]\nrefs: [r/x:1.0.0]\nrules:\n- {alert: A, for: 5m}\nenv:\n- {name: A, value: 1}\n',
  );
  hub.push('main', {
    'uat/web.yaml':
      'tag: v2\nttl: 90\nallow: [a, b]\nrefs: [r/x:1.1.0]\nrules:\n- {alert: A, for: 9m}\nenv:\n- {name: A, value: 1}\n- {name: B, value: 2}\n',
    'uat/new.yaml': 'a: 1\n',
  });
  await promote(hub);
  const branch = () => hub.git(['grep', '-h', '', BRANCH, '--', 'prod']);
  expect(branch()).toContain(text);

  const commit = BigInt(`0x${createHash('sha256').update(hub.resolve('main')).digest('hex')}`)
    .toString(36)
    .slice(-3);
  const box = `- [ ] a change <!-- off ${id.replace('COMMIT', commit)} -->\n`;
  hub.pull(1).body = withSection('', { plan: 'none', state: 'open', text: withMemory(box, blankMemory()) });
  await promote(hub);
  expect(branch()).not.toContain(text);
});
