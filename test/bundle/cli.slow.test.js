// What only a real process shows.
import { describe, expect, test } from 'vitest';
import { runChild } from '../support/process.js';
import { builtCli, changesOf, mapInTurn, twoSides } from '../support/project.js';

const built = (...sides) => Object.assign(twoSides(...sides), { bundle: true });

test('every exit code reaches the shell', async () => {
  const project = built(
    'a: 2\n',
    'a: 1\n',
    "stopRules: {'**': [{type: immutable, path: a}]}\nskipPath: {'**': [gone]}",
  );
  const runs = [['diff'], ['diff', '--exit-code'], ['run'], ['run', '--nonsense'], ['validate', '--strict']];
  expect(await mapInTurn(runs, (args) => project.status(...args))).toEqual([0, 1, 2, 3, 4]);
});

test.for([
  ['one secret many times', (at) => `password=a${at % 2 ? '\\n' : ' '}`],
  ['many secrets', (at) => `pass=Zq${at} `],
  ['quotes and brackets that never close', (at) => ['token="', 'pw={{ ', 'x', '<token>'][at % 4]],
])('3 MB of %s is masked within a small heap', async ([, part]) => {
  const text = Array.from({ length: 270_000 }, (_, at) => part(at).replace('"', '\\"')).join('');
  const project = built(`a: "${text}"\n`, 'a: b\n');
  project.env.NODE_OPTIONS = '--max-old-space-size=384';
  const [{ updatedValue }] = changesOf(await project.json('diff'));
  expect(updatedValue.slice(0, 100)).toContain('***');
  expect(updatedValue).not.toMatch(/=a\b|Zq/);
});

test('compare reads standard input', async () => {
  const project = built('', 'a: 1\n');
  project.input = 'a: 7\n';
  expect(changesOf(await project.json('compare', '-', 'prod/a.yaml'))[0].updatedValue).toBe(7);
});

test.for([
  [[], 0],
  [['--exit-code'], 1],
])('a reader that leaves early does not change the exit code of diff %j', async ([flags, code]) => {
  const longerThanAPipeHolds = (word) => Array.from({ length: 3000 }, (_, at) => `key${at}: ${word}\n`).join('');
  const { root, env } = built(longerThanAPipeHolds('new'), longerThanAPipeHolds('old'));
  const script = '{ "$@"; echo "exit $?" >&2; } | head -n 1';
  const command = [process.execPath, builtCli(), 'diff', '--json', ...flags];
  expect(await runChild('sh', ['-c', script, 'sh', ...command], { cwd: root, env })).toMatchObject({
    stdout: '{\n',
    stderr: `exit ${code}\n`,
  });
});

describe('an error', () => {
  test('keeps its exit code when nothing reads it', async () => {
    const { root, env } = built('', '', 'prnue: true');
    const script = '{ "$@" 2>&1; echo "exit $?" >&2; } | true';
    const { stderr } = await runChild('sh', ['-c', script, 'sh', process.execPath, builtCli(), 'diff'], {
      cwd: root,
      env,
    });
    expect(stderr).toBe('exit 3\n');
  });

  test('has a stack trace that names real functions under --verbose', async () => {
    const { status, stderr } = await built('', '', 'prnue: true').run('diff', '--verbose');
    expect(status).toBe(3);
    expect(stderr).toMatch(/^ +at parseSettings \(/m);
    expect(stderr).not.toMatch(/^ +at [\w$]{1,2} \(/m);
  });

  test('is what a run that stalls ends as', async () => {
    // A pause between writes never ends, and Node has nothing else to wait for.
    const stall = "require('node:timers/promises').setImmediate = () => new Promise(() => {});";
    const project = built('a: 2\n', 'a: 1\n', '', { 'stall.cjs': stall });
    project.env.NODE_OPTIONS = '--require ./stall.cjs';
    expect(await project.status('run')).toBe(3);
  });

  test('that nothing catches ends with 3, because 1 means changes', async () => {
    const crash = "process.once('beforeExit', () => { throw new Error('out of nowhere'); });";
    const project = built('', '', '', { 'crash.cjs': crash });
    project.env.NODE_OPTIONS = '--require ./crash.cjs';
    expect(await project.run('diff')).toMatchObject({ status: 3, stderr: 'out of nowhere\n' });
  });
});
