import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { executable, link, twoSides } from '../support/project.js';
import { ADDED_AND_PRUNED, expectUntouched } from '../support/scenarios/failed-write.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.for([
  ['UTF-16LE', (text) => utf16(`\ufeff${text}`)],
  ['UTF-16BE', (text) => utf16(`\ufeff${text}`).swap16()],
  ['UTF-16 with no mark', utf16],
  ['a mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
])('a destination in %s stays so', async ([, save]) => {
  const project = twoSides('a: é\nb: 😀\n', save('a: e\n'));
  await project.run('run');
  expect(project.read('prod/a.yaml', null)).toEqual(save('a: é\nb: 😀\n'));
});

test('a file keeps its mode, and a new one takes the source’s', async () => {
  const project = twoSides('a: 2\n', 'a: 1\n', '', { 'uat/run.sh': executable('true\n') });
  chmodSync(join(project.root, 'prod/a.yaml'), 0o640);
  await project.run('run');
  expect([
    statSync(join(project.root, 'prod/a.yaml')).mode & 0o777,
    statSync(join(project.root, 'prod/run.sh')).mode & 0o100,
  ]).toEqual([0o640, 0o100]);
});

describe('all files are written or none', () => {
  test.for([
    ['two names collide', { 'uat/a-uat.yaml': 'a: 3\n' }, /would both become prod\/a.yaml/],
    [
      'a link leads out of the destination',
      { 'uat/z.yaml': 'z: 2\n', 'shared.yaml': 'z: 1\n', 'prod/z.yaml': link('../shared.yaml') },
      /leads out of the destination/,
    ],
    [
      'a linked folder does',
      { 'uat/z/z.yaml': 'z: 2\n', 'elsewhere/keep': '', 'prod/z': link('../elsewhere') },
      /leads out of the destination/,
    ],
    ['a link leads out of the repository', { 'uat/z.yaml': link('../../z.yaml') }, /leads out of the repository/],
    [
      'a folder stands where a file must go',
      { 'uat/z.yaml': 'z: 1\n', 'prod/z.yaml/.keep': '' },
      /No file was changed/,
    ],
  ])('when %s', async ([, more, message]) => {
    const project = twoSides(
      'a: 2\n',
      'a: 1\n',
      "prune: true\ntransforms: {'**': {filename: [{find: -uat, replace: ''}]}}",
      { ...ADDED_AND_PRUNED, ...more },
    );
    await expectUntouched(project, () => project.run('run'), message);
  });
});
