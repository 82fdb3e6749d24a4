import { expect, test } from 'vitest';
import { withPull } from '../support/scenarios/pull-request.js';
import { CONFIG, equalSides, SIDES } from '../support/project.js';

const day = (offset) => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);
const BOTH = { 'uat/a.yaml': 'ttl: 5\n', 'prod/a.yaml': 'ttl: 5\n' };

test.for([
  ['until today', `until: ${day(0)}`, BOTH, 'blocked'],
  ['until yesterday', `until: ${day(-1)}`, BOTH, 'pass'],
  ['from tomorrow', `from: ${day(1)}T23:00:00Z, until: ${day(3)}`, BOTH, 'pass'],
  ['of a pull request that changes only the source', `until: ${day(1)}`, { 'uat/a.yaml': 'ttl: 5\n' }, 'pass'],
])('a freeze %s', async ([, times, change, verdict]) =>
  expect((await equalSides(`freeze: [{${times}, reason: sale}]`).commit(change).check()).verdict).toBe(verdict),
);

test('a review from before a freeze began does not cover it', async () => {
  const freeze = `freeze: [{from: '${new Date(Date.now() - 60_000).toISOString()}', until: ${day(1)}, reason: sale}]`;
  const { hub, pull } = withPull(undefined, { [CONFIG]: SIDES + freeze });
  const review = hub.review(pull, 'maintainer');
  expect((await hub.check(pull)).outputs.verdict).toBe('pass');
  review.submitted_at = new Date(Date.now() - 120_000).toISOString();
  expect((await hub.check(pull)).outputs.verdict).toBe('blocked');
});

test.for([
  ['freeze: [{until: soon, reason: x}]', 'must be a date'],
  ['freeze: [{from: 2027-02-01, until: 2027-01-01, reason: x}]', 'is after until'],
  ['promote: {after: [prdo]}', 'Did you mean "prod"'],
  ['promote: {after: [prod]}', 'wait for itself'],
])('%s is refused', async ([config, why]) => expect((await equalSides(config).run('validate')).text).toContain(why));
