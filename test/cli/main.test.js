import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import packageJson from '../../package.json' with { type: 'json' };
import { main } from '../../src/cli/main.ts';
import { CONFIG, Project, twoSides } from '../support/project.js';

/** Calls `main` and leaves the process alone, so that only `io` can bring the folder, the environment and the streams. */
async function call({ root }, args, { env = {}, isTTY = false, typed = '' } = {}) {
  const [stdin, stdout, stderr] = [1, 2, 3].map(() => Object.assign(new PassThrough({ encoding: 'utf8' }), { isTTY }));
  stdin.write(typed);
  const status = await main(args, { cwd: root, env, stdin, stdout, stderr });
  return { status, stdout: stdout.read() ?? '', stderr: stderr.read() ?? '' };
}

test('the folder and the environment come from io', async () => {
  const project = twoSides('a: 2\n', 'a: 1\n');
  expect((await call(project, ['diff'], { env: { FORCE_COLOR: '1' } })).stdout).toContain('\x1b[');
  expect(await call(project, ['diff', '--exit-code', '--report-output', 'out'])).toEqual({
    status: 1,
    stdout: '',
    stderr: `Wrote ${join('out', 'envdelta.html')}\n`,
  });
  expect(project.read('out/envdelta.html')).toContain('<!doctype html>');
});

test.for([
  [['--version'], { status: 0, stdout: `${packageJson.version}\n`, stderr: '' }],
  [['diff', '--help'], { status: 0, stdout: expect.stringMatching(/^Usage: envdelta diff/), stderr: '' }],
  [[], { status: 3, stdout: '', stderr: expect.stringMatching(/^Usage: envdelta/) }],
  [['dif'], { status: 3, stdout: '', stderr: expect.stringContaining('Did you mean diff?') }],
  [['check', '--base'], { status: 3, stdout: '', stderr: expect.stringContaining("'--base <revision>' argument") }],
  [['compare', 'a'], { status: 3, stdout: '', stderr: expect.stringContaining("argument 'destination'") }],
  [['diff', '--my', '0'], { status: 3, stdout: '', stderr: expect.stringContaining('a whole number above 0') }],
])('the arguments %j are answered without running a command', async ([args, expected]) => {
  expect(await call(new Project(), args)).toEqual(expected);
});

test('only --verbose adds a stack trace to an error', async () => {
  const project = twoSides('', '', 'prnue: true');
  expect((await call(project, ['diff'])).stderr).not.toMatch(/^ +at /m);
  expect((await call(project, ['diff', '--verbose'])).stderr).toMatch(/^ +at /m);
});

test('run announces its delay at a terminal, but not in CI', async () => {
  const said = async (env) =>
    (await call(twoSides('a: 2\n', 'a: 1\n', 'confirmationDelay: 1'), ['run'], { isTTY: true, env })).stderr;
  expect(await said({})).toContain('Press Ctrl-C to stop.');
  expect(await said({ CI: 'true' })).not.toContain('Ctrl-C');
});

test('run says at a terminal what it will destroy for want of a baseline, before it writes', async () => {
  const { stderr } = await call(twoSides('a: 1\n', 'a: 1\nown: 1\n', 'confirmationDelay: 0'), ['run'], {
    isTTY: true,
    env: {},
  });
  expect(stderr).toMatch(/no baseline.*remove 1 key[^]*Wrote 1 file/);
});

test.for([
  ['\n', true],
  ['no\n', false],
])('init asks at a terminal, and after %j has written: %s', async ([typed, written]) => {
  const project = new Project({ 'uat/a.yaml': 'a: 1\n', 'prod/a.yaml': 'a: 1\n' });
  expect((await call(project, ['init'], { isTTY: true, typed })).stderr).toContain('[Y/n]');
  expect(existsSync(join(project.root, CONFIG))).toBe(written);
});
