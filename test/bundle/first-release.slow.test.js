// What the first release left in a repository, recorded by running its bundle against this stand-in.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { boxesOf, lagging, promote, web } from '../support/scenarios/promotion.js';
import { withPull } from '../support/scenarios/pull-request.js';

const STORED = JSON.parse(readFileSync(new URL('../support/first-release.json', import.meta.url), 'utf8'));

function withItsPromotion() {
  const hub = Object.assign(lagging('promote: {autoMerge: true}'), { bundle: true });
  const tree = hub.git(['rev-parse', `${hub.push('scratch', { 'prod/web.yaml': web('v2') })}^{tree}`]);
  const message = STORED.message.replace(/\w+ \w+$/, `${tree} ${hub.resolve('main')}`);
  hub.setRef(`refs/heads/${STORED.branch}`, hub.git(['commit-tree', tree, '-p', 'main', '-m', message]));
  return { hub, pull: hub.addPull(STORED.branch, { body: `A note.\n\n${STORED.body}`, user: hub.token.user }) };
}

test('its comment is updated in place, and its digest still approves', async () => {
  const { hub, pull } = withPull();
  hub.bundle = true;
  hub.say(1, hub.token.user, STORED.comment);
  hub.say(1, 'maintainer', `/envdelta approve ${STORED.digest}`);
  await hub.check(pull);
  expect(hub.ownComments.map(({ body }) => body.includes('**Approved**'))).toEqual([true]);
});

test('its open promotion keeps its commit and gains boxes', async () => {
  const { hub, pull } = withItsPromotion();
  expect((await promote(hub)).outcomes).toEqual(['prod unchanged']);
  expect([boxesOf(pull), pull.body.startsWith('A note.'), pull.body.includes('lost')]).toEqual([
    ['x tag'],
    true,
    false,
  ]);
});

test('its closed promotion stays declined, and returns unarmed beside another change', async () => {
  const { hub, pull } = withItsPromotion();
  pull.state = 'closed';
  expect((await promote(hub)).outcomes).toEqual(['prod declined']);
  hub.push('main', { 'uat/web.yaml': web('v2', 90) });
  expect([(await promote(hub)).outcomes, hub.pull(2).auto_merge]).toEqual([['prod created'], null]);
});
