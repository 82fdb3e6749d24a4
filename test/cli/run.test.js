import { spawnSync } from 'node:child_process';
import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { changesOf, CLI, CONFIG, executable, link, Project, twoSides } from '../support/project.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');

test('run exits 1 with changes, 0 without, and a dry run writes nothing', () => {
  const project = twoSides('a: 2\n', 'a: 1\n');
  expect([project.run('run', '-D').status, project.read('prod/a.yaml')]).toEqual([1, 'a: 1\n']);
  expect([project.run('diff').status, project.run('diff', '--exit-code').status]).toEqual([0, 1]);
  expect([project.run('run').status, project.read('prod/a.yaml'), project.run('run').status]).toEqual([1, 'a: 2\n', 0]);
  expect([project.run('run', '--nonsense').status, project.run('run', '--quiet', '--verbose').status]).toEqual([3, 3]);
});

test.for([
  ['UTF-16LE', (text) => utf16(`\ufeff${text}`)],
  ['UTF-16BE', (text) => utf16(`\ufeff${text}`).swap16()],
  ['UTF-16 with no mark', utf16],
  ['a mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
])('a destination in %s stays so', ([, save]) => {
  const project = twoSides('a: é\nb: 😀\n', save('a: e\n'));
  project.run('run');
  expect(project.read('prod/a.yaml', null)).toEqual(save('a: é\nb: 😀\n'));
});

test('a file keeps its mode, and a new one takes the source’s', () => {
  const project = twoSides('a: 2\n', 'a: 1\n', '', { 'uat/run.sh': executable('true\n') });
  chmodSync(join(project.root, 'prod/a.yaml'), 0o640);
  project.run('run');
  expect([
    statSync(join(project.root, 'prod/a.yaml')).mode & 0o777,
    statSync(join(project.root, 'prod/run.sh')).mode & 0o100,
  ]).toEqual([0o640, 0o100]);
});

test('--force passes a stop rule, and --skip-format leaves the layout', () => {
  const project = twoSides(
    'v: 9\nm: {}\n',
    'v: 1\nm: {}\n',
    "stopRules: {'**': [{type: numeric, path: v, max: 5}]}\noutputFormat: {keySeparator: true}",
  );
  expect([project.run('run').status, project.read('prod/a.yaml')]).toEqual([2, 'v: 1\nm: {}\n']);
  expect([project.run('run', '--force', '-S').status, project.read('prod/a.yaml')]).toEqual([1, 'v: 9\nm: {}\n']);
});

test('format needs no source', () => {
  const project = new Project({
    [CONFIG]: 'destination: prod\noutputFormat: {indent: 4}\n',
    'prod/a.yaml': 'a:\n  b: 1\n',
  });
  expect([project.run('format').status, project.read('prod/a.yaml'), project.run('format').status]).toEqual([
    1,
    'a:\n    b: 1\n',
    0,
  ]);
});

describe('all files are written or none', () => {
  const files = { 'uat/new/deep/b.yaml': 'b: 1\n', 'prod/gone.yaml': 'x: 1\n' };
  const expectUntouched = (project, run, message) => {
    const before = project.tree('prod');
    expect(run()).toMatchObject({ status: 3, stderr: expect.stringMatching(message) });
    expect(project.tree('prod')).toEqual(before);
  };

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
  ])('when %s', ([, more, message]) => {
    const project = twoSides(
      'a: 2\n',
      'a: 1\n',
      "prune: true\ntransforms: {'**': {filename: [{find: -uat, replace: ''}]}}",
      { ...files, ...more },
    );
    expectUntouched(project, () => project.run('run'), message);
  });

  test('when the disk refuses more', () => {
    const project = twoSides('a: 2\n', 'a: 1\n', 'prune: true', { ...files, 'uat/z.txt': 'z'.repeat(100_000) });
    const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, CLI, 'run'];
    expectUntouched(
      project,
      () => spawnSync('sh', limited, { cwd: project.root, env: project.env, encoding: 'utf8' }),
      /EFBIG.*No file was changed/,
    );
  });

  test.for(['fsyncSync', 'renameSync'])('on Ctrl-C at the first %s', (step) => {
    const preload = `const fs = require('fs'), real = fs.${step}; fs.${step} = (...args) => { real(...args); process.kill(process.pid, 'SIGINT'); fs.${step} = real; require('module').syncBuiltinESMExports(); };`;
    const project = twoSides('a: 2\n', 'a: 1\n', 'prune: true', { ...files, 'interrupt.cjs': preload });
    project.env.NODE_OPTIONS = '--require ./interrupt.cjs';
    expectUntouched(project, () => project.run('run'), /interrupted by SIGINT/);
  });
});

test('--filter, --mode and --my narrow a run', () => {
  const project = twoSides('a: blue\n', 'a: red\n', 'prune: true', {
    'uat/b.yaml': 'b: blue\n',
    'prod/c.yaml': 'c: red\n',
  }).commit();
  const names = (...flags) => {
    const { added, changed, deleted } = project.json('diff', ...flags).files;
    return [...changed, ...added, ...deleted].map((file) => file.path ?? file).join(' ');
  };
  expect([names('-f', 'B.yaml,c:'), names('-f', 'blue+a:'), names('-m', 'deleted')]).toEqual([
    'b.yaml c.yaml',
    'a.yaml',
    'c.yaml',
  ]);
  project.git('config', 'user.name', 'me');
  project.write({ 'uat/b.yaml': 'b: mine\n' }).git('commit', '-qam', 'mine', '--author', 'me <me@example.com>');
  expect(names('--my', '7')).toBe('b.yaml');
  expect(project.run('list-files').stdout).toMatch(/uat\/b.yaml +→ prod\/b.yaml \(new\)/);
});

test('compare takes files, folders, revisions and standard input', () => {
  const project = new Project({ 'x/a.yaml': 'a: 1\n', 'y/a.yaml': 'a: 1\n', 'y/b.yaml': 'b: 1\n' })
    .commit()
    .write({ 'x/a.yaml': 'a: 1.10\n' });
  project.input = 'a: 7\n';
  expect(changesOf(project.json('compare', 'x/a.yaml', 'HEAD:x/a.yaml'))).toEqual([
    { path: '$.a', line: 1, oldValue: 1, updatedValue: '1.10' },
  ]);
  expect(changesOf(project.json('compare', '-', 'y/a.yaml'))[0].updatedValue).toBe(7);
  expect(project.json('compare', 'HEAD:x', 'y').summary).toMatchObject({ deleted: 1, unchanged: 1 });
});

test('colour can be forced and refused, and --quiet prints nothing', () => {
  const project = twoSides('a: 2\n', 'a: 1\n');
  project.env.FORCE_COLOR = '1';
  expect([
    project.run('diff').stdout.includes('\x1b['),
    project.run('diff', '--no-color').stdout,
    project.run('diff', '--quiet').text,
  ]).toEqual([true, 'a.yaml\n  ~ a  1 → 2\n\nuat → prod: 1 difference in 1 file\n', '']);
});
