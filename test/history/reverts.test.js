import { expect, test } from 'vitest';
import { adopted, inProd, inUat, verdicts } from '../support/scenarios/baseline.js';

const [OLD, RELEASE] = ['tag: v1\n', 'tag: v2\nqueue: a\n'];

function reverted(message = 'Revert "Promote"') {
  return adopted(OLD, OLD).commit(inUat(RELEASE)).commit(inProd(RELEASE)).commit(inProd(OLD), { message });
}

test('a reverted release waits, also for a version that the source had before the revert', async () => {
  const project = adopted(OLD, OLD).commit(inUat(RELEASE)).commit(inProd(RELEASE)).commit(inUat('tag: v3\nqueue: a\n'));
  project.commit(inProd(OLD), { message: 'Roll back' });
  expect(await verdicts(project)).toEqual(['hotfix $.tag', 'hotfix $.queue']);
});

test('its fix brings all of it, also where the source rolled back first', async () => {
  const project = reverted().commit(inUat('tag: v1\nqueue: a\n')).commit(inUat('tag: v3\nqueue: a\nother: 1\n'));
  expect(await verdicts(project)).toEqual(['travels $.tag', 'travels $.queue', 'travels $.other']);
  await project.run('run');
  expect((await project.commit().check()).verdict).toBe('pass');
});

test('a commit that does not call itself a revert is a hotfix', async () =>
  expect(await verdicts(reverted('Tune prod').commit(inUat('tag: v3\nqueue: a\n')))).toEqual([
    'conflict $.tag',
    'hotfix $.queue',
  ]));
