import { expect, test } from 'vitest';
import { git } from '../support/project.js';
import { adopted, inUat, verdicts } from '../support/scenarios/baseline.js';

test('commits that do not touch a pair do not use up its history', async () => {
  const project = adopted('a: 1\n', 'a: 1\n').commit(inUat('a: 2\n'));
  const now = Math.floor(Date.now() / 1000);
  const commits = Array.from(
    { length: 10_100 },
    (_, at) =>
      `commit refs/heads/main\ncommitter test <test@example.com> ${now + 1 + at} +0000\ndata 0\n${at === 0 ? 'from refs/heads/main^0\n' : ''}\n`,
  );
  git(project.root, ['fast-import', '--quiet'], { input: commits.join('') });
  expect(await verdicts(project)).toEqual(['travels $.a']);
});
