import { expect, test } from 'vitest';
import { adopted, inProd, inUat, verdicts } from '../support/scenarios/baseline.js';

const last = (side, text) => ({ [`${side}/z.yaml`]: text });
const start = (a, z) => adopted(a, a, { files: { ...last('uat', z), ...last('prod', z) } });

test('a file may name a new file that comes with it', async () => {
  const project = start('a: 1\n', 'a: 1\n');
  project.commit({ ...last('uat', 'a: 1\nfile: zz.yaml\n'), 'uat/zz.yaml': 'b: 1\n' });
  expect(await verdicts(project)).toEqual(['travels $.file', 'add zz.yaml']);
});

test.for([
  ['an earlier', inUat('tag: v3\n'), ['travels $.tag', 'travels $.queue']],
  ['a later', last('uat', 'queue: c\n'), ['travels $.tag', 'travels $.queue']],
  ['no', {}, ['hotfix $.tag', 'hotfix $.queue']],
])('a reverted release, with its fix in %s file', async ([, fix, expected]) => {
  const project = start('tag: v1\n', 'queue: a\n')
    .commit({ ...inUat('tag: v2\n'), ...last('uat', 'queue: b\n') })
    .commit({ ...inProd('tag: v2\n'), ...last('prod', 'queue: b\n') })
    .commit({ ...inProd('tag: v1\n'), ...last('prod', 'queue: a\n') }, { message: 'Revert "Promote"' });
  expect(await verdicts(project.commit(fix))).toEqual(expected);
});
