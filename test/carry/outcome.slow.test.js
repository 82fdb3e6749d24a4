// Lists and texts, which are merged in pieces.
import { expect, test } from 'vitest';
import { adopted, inProd, inUat, verdicts } from '../support/scenarios/baseline.js';

const text = (lines) => `t: |\n${lines.replace(/^/, '  ').replaceAll('|', '\n  ')}\n`;
const list = (entries) => `l: [${entries}]\n`;

/** Syncs after each version of the source, and expects the gate to pass what is written. */
async function synced(make, [uat, prod], ...versions) {
  const project = adopted(make(uat), make(prod));
  for (const version of versions) {
    await project.commit(inUat(make(version))).run('run');
    expect((await project.commit().check()).verdict).toBe('pass');
  }
  return project.read('prod/a.yaml');
}

test.for([
  ['keeps both sides’ own entries', ['a, b, lab', 'partner, a, b'], ['c, b, lab'], 'c, partner, b'],
  ['takes an entry beside an earlier one that waits', ['a', 'a'], ['a, q-uat', 'a, b, q-uat'], 'a, b'],
  ['keeps an entry whose successor waits', ['a, q', 'a, q'], ['a, q-uat'], 'a, q'],
  ['leaves the successor of the source’s own entry', ['a, red', 'a, blue'], ['a, pink'], 'a, blue'],
  ['leaves an entry that the source had alone, and now has twice', ['a, lab', 'a'], ['a, lab, lab'], 'a'],
  ['takes a new order', ['a, b', 'a, b, own'], ['b, a'], 'b, a, own'],
  ['moves a version in place', ['r/a:v2, lab', 'own, r/a:v1'], ['r/a:v2, lab', 'r/a:v3, lab'], 'own, r/a:v3'],
])('a list %s', async ([, sides, versions, expected]) =>
  expect(await synced(list, sides, ...versions)).toBe(list(expected)),
);

test.for([
  [
    'keeps its own line beside a change, twice',
    ['zone a|n 1', 'zone b|n 1'],
    ['zone a|n 2', 'zone a|n 3'],
    'zone b|n 3',
  ],
  ['takes back what the source takes back', ['zone a|n 1', 'zone b|n 1'], ['zone a|n 2', 'zone a|n 1'], 'zone b|n 1'],
  ['keeps its own line when the source changes that too', ['zone a|n 1', 'zone b|n 1'], ['zone c|n 2'], 'zone b|n 2'],
  [
    'takes a block whole or not at all',
    ['a|b', 'a|b'],
    ['a|if x {|to db-uat|}|b', 'a|if x {|to db-uat|}|b|c'],
    'a|b|c',
  ],
  ['does not take the source’s own line with a new one', ['a|lab|b', 'a|b'], ['a|lab|new|b'], 'a|b'],
  [
    'moves a version that lagged',
    ['image: r/a:v2|zone a', 'image: r/a:v1|zone b'],
    ['image: r/a:v2|zone a'],
    'image: r/a:v2|zone b',
  ],
  [
    'stays JSON',
    ['{| "a": 1,| "b": 1|}', '{| "a": 1,| "b": 1,| "own": 1|}'],
    ['{| "a": 1,| "b": 2|}'],
    '{| "a": 1,| "b": 2,| "own": 1|}',
  ],
])('a text %s', async ([, sides, versions, expected]) =>
  expect(await synced(text, sides, ...versions)).toBe(text(expected)),
);

test('a list keeps its comments, and each part of it is reported with its own reason', async () => {
  const project = adopted('l:\n- a\n- lab\n', 'l:\n- a # first\n')
    .commit(inProd('l:\n- fix # urgent\n- a # first\n'))
    .commit(inUat('l:\n- a\n- b # new\n- lab\n'));
  expect(await verdicts(project)).toEqual(['travels $.l', 'hotfix $.l', 'standing $.l']);
  await project.run('run');
  expect(project.read('prod/a.yaml')).toBe('l:\n- fix # urgent\n- a # first\n- b # new\n');
});

test('a text file is merged with its own line ends, and its secrets stay masked', async () => {
  const file = (password, size) => `DB_PASSWORD=${password}\nSIZE=${size}\n`;
  const files = { 'uat/x.conf': file('abc', 1), 'prod/x.conf': file('xyz', 1).replaceAll('\n', '\r\n') };
  const project = adopted('', '', { files }).commit({ 'uat/x.conf': file('abd', 2) });
  for (const format of ['--json', '--markdown', '--verbose']) {
    expect((await project.run('diff', format)).stdout).not.toMatch(/=(?:abc|abd|xyz)/);
  }
  await project.run('run');
  expect(project.read('prod/x.conf')).toBe('DB_PASSWORD=xyz\r\nSIZE=2\r\n');
});
