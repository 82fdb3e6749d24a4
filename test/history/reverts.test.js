import { expect, test } from 'vitest';
import { adopted, inProd, inUat, verdicts } from '../support/scenarios/baseline.js';

const [OLD, RELEASE] = ['tag: v1\n', 'tag: v2\nqueue: a\n'];

function reverted() {
  return adopted(OLD, OLD).commit(inUat(RELEASE)).commit(inProd(RELEASE)).commit(inProd(OLD));
}

test('a reverted release waits, also for a version that the source had before the revert', async () => {
  const project = adopted(OLD, OLD).commit(inUat(RELEASE)).commit(inProd(RELEASE)).commit(inUat('tag: v3\nqueue: a\n'));
  project.commit(inProd(OLD));
  expect(await verdicts(project)).toEqual(['hotfix $.tag', 'hotfix $.queue']);
});

test('its fix brings all of it, also where the source rolled back first', async () => {
  const project = reverted().commit(inUat('tag: v1\nqueue: a\n')).commit(inUat('tag: v3\nqueue: a\nother: 1\n'));
  expect(await verdicts(project)).toEqual(['travels $.tag', 'travels $.queue', 'travels $.other']);
  await project.run('run');
  expect((await project.commit().check()).verdict).toBe('pass');
});

test('a commit that only calls itself a rollback is a hotfix', async () => {
  const tuned = (window, memory) => `window: ${window}\nmemory: ${memory}\n`;
  const project = adopted(tuned(5, '1Gi'), tuned(5, '1Gi'))
    .commit(inProd(tuned(9, '4Gi')), { message: 'Revert to a longer rollback window' })
    .commit(inUat(tuned(7, '1Gi')));
  expect(await verdicts(project)).toEqual(['conflict $.window', 'hotfix $.memory']);
});

test('a hotfix that is made along with a revert outlives the fix', async () => {
  const project = adopted('tag: v1\npool: 1\n', 'tag: v1\npool: 1\n')
    .commit(inUat('tag: v2\npool: 1\n'))
    .commit(inProd('tag: v2\npool: 1\n'))
    .commit(inProd('tag: v1\npool: 9\n'))
    .commit(inUat('tag: v3\npool: 1\n'));
  expect(await verdicts(project)).toEqual(['travels $.tag', 'hotfix $.pool']);
});

test('a revert may go back several releases', async () => {
  const project = adopted(OLD, OLD);
  for (const tag of ['v2', 'v3']) project.commit(inUat(`tag: ${tag}\n`)).commit(inProd(`tag: ${tag}\n`));
  expect(await verdicts(project.commit(inProd(OLD)).commit(inUat('tag: v4\n')))).toEqual(['travels $.tag']);
});

test.for([
  [29, 'travels'],
  [31, 'conflict'],
])('going back from a value that ran for %i days: the next one %s', async ([daysAgo, verdict]) => {
  const project = adopted('ttl: 1\n', 'ttl: 1\n')
    .commit(inUat('ttl: 2\n'), { daysAgo })
    .commit(inProd('ttl: 2\n'), { daysAgo })
    .commit(inProd('ttl: 1\n'))
    .commit(inUat('ttl: 3\n'));
  expect(await verdicts(project)).toEqual([`${verdict} $.ttl`]);
});

test('a value of its own that the destination has restored is not replaced again', async () => {
  const project = adopted('pool: 1\n', 'pool: 9\n')
    .commit(inProd('pool: 1\n'))
    .commit(inProd('pool: 9\n'))
    .commit(inUat('pool: 2\n'));
  expect(await verdicts(project)).toEqual(['hotfix $.pool']);
});
