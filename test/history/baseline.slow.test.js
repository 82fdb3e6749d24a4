import { expect, test } from 'vitest';
import { CONFIG, Project, SIDES, twoSides } from '../support/project.js';
import { inUat, verdicts } from '../support/scenarios/baseline.js';

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
const withBaseline = (project, baseline) => project.write({ [CONFIG]: `${SIDES}baseline: ${baseline}\n` });

/** uat changed `a` six days ago, and `b` two days ago. */
const lived = () =>
  twoSides('a: 1\nb: 1\n', 'a: 1\nb: 1\n')
    .commit({}, { daysAgo: 9 })
    .commit(inUat('a: 2\nb: 1\n'), { daysAgo: 6 })
    .commit(inUat('a: 2\nb: 2\n'), { daysAgo: 2 });

test('a baseline is a commit, a tag or a date, and a pair’s own wins', async () => {
  const project = lived();
  project.git('tag', '-a', '-m', 'adopt', 'adopted', 'HEAD~1');
  const id = project.git('rev-parse', 'HEAD~1');
  for (const baseline of [`'${id}'`, `'${id.slice(0, 9)}'`, 'adopted', daysAgo(6), daysAgo(3)]) {
    expect(await verdicts(withBaseline(project, baseline))).toEqual(['standing $.a', 'travels $.b']);
  }
  project.write({ [CONFIG]: `baseline: adopted\npairs: [{source: uat, destination: prod, baseline: ${daysAgo(7)}}]` });
  expect(await verdicts(project)).toEqual(['travels $.a', 'travels $.b']);
});

test.for([
  ['nowhere', /^\.github\/envdelta\.yaml:3: the baseline "nowhere" names no commit/],
  ['main', /would move with each commit/],
  ['HEAD~1', /would move with each commit/],
  ['2001-01-01', /before the first commit/],
  ['2026-13-45', /is no date/],
  [daysAgo(-9), /in the future/],
  ['', /:3:.*baseline/],
])('the baseline "%s" is an error, and nothing is written', async ([baseline, stderr]) => {
  const project = withBaseline(lived(), baseline);
  for (const command of ['run', 'validate']) {
    expect(await project.run(command)).toMatchObject({ status: 3, stderr: expect.stringMatching(stderr) });
  }
  expect(project.read('prod/a.yaml')).toBe('a: 1\nb: 1\n');
});

test('outside git a baseline is an error, which --all gets round', async () => {
  const project = twoSides('a: 2\n', 'a: 1\n', 'baseline: start');
  expect(await project.run('diff')).toMatchObject({ status: 3, stderr: expect.stringContaining('needs git history') });
  expect(await verdicts(project, '--all')).toEqual(['travels $.a']);
});

test('where a shallow clone runs out, the change is kept and said to be so', async () => {
  const origin = lived();
  origin.git('tag', 'start', 'HEAD~2');
  const clone = new Project();
  clone.git('clone', '-q', '--depth=1', `file://${origin.root}`, '.');
  expect((await withBaseline(clone, 'start').run('diff')).stderr).toContain('git fetch --unshallow');
  clone.git('fetch', '-q', '--depth=1', 'origin', 'tag', 'start');
  expect(await verdicts(clone)).toEqual(['untraced $.a', 'untraced $.b']);
  expect(await clone.run('run')).toMatchObject({ status: 0, text: expect.stringContaining('history ran out (2)') });
});
