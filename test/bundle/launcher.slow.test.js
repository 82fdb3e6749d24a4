// The launcher keeps compiled code between runs, on a Node that has a compile cache.
import { chownSync, cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { programs, runChild } from '../support/process.js';
import { twoSides } from '../support/project.js';

function installed(settings = {}) {
  const { root, env } = twoSides('a: 2\npassword: Zq7hunter2\n', 'a: 1\n');
  const [dist, cache] = [join(root, 'tool'), join(root, 'cache')];
  cpSync(programs().dist, dist, { recursive: true });
  const options = { cwd: root, env: { ...env, NODE_COMPILE_CACHE: cache, ...settings } };
  return {
    dist,
    run: (...args) => runChild(programs().node24, [join(dist, 'cli.js'), ...args], options),
    saved: () =>
      (existsSync(cache) ? readdirSync(cache, { recursive: true }) : [])
        .filter((name) => name.includes('envdelta-'))
        .map((name) => join(cache, name)),
  };
}

test('a second run uses the saved code, which holds nothing from the files, and gives the same', async () => {
  const { run, saved } = installed();
  const first = await run('diff', '--exit-code');
  const [file] = saved();
  const { ino } = statSync(file);
  expect(first.status).toBe(1);
  expect(await run('diff', '--exit-code')).toEqual(first);
  expect(saved().map((path) => statSync(path).ino)).toEqual([ino]);
  expect(readFileSync(file).includes('Zq7hunter2')).toBe(false);
});

test('code from another build of the same length is not run', async () => {
  const { run, dist } = installed();
  expect((await run('--help')).stdout).toContain('Usage:');
  const program = join(dist, 'cli-program.js');
  writeFileSync(program, readFileSync(program, 'utf8').replaceAll('"Usage:"', '"Emploi"'));
  expect((await run('--help')).stdout).toContain('Emploi');
});

const SPOILERS = {
  'is cut short': (file) => writeFileSync(file, readFileSync(file).subarray(0, 2)),
  'is damaged': (file) => writeFileSync(file, readFileSync(file).fill(7, 5000, 90_000)),
  // Only root can give a file away.
  ...(process.getuid?.() === 0 && { 'belongs to another user': (file) => chownSync(file, 1234, 1234) }),
};

test.for(Object.keys(SPOILERS))('saved code that %s is replaced', async (fault) => {
  const { run, saved } = installed();
  const first = await run('diff');
  const [file] = saved();
  SPOILERS[fault](file);
  const { ino } = statSync(file);
  expect(await run('diff')).toEqual(first);
  expect(statSync(file).ino).not.toBe(ino);
});

test('nothing is saved after an error', async () => {
  const { run, saved } = installed();
  expect((await run('diff', '--nonsense')).status).toBe(3);
  expect(saved()).toEqual([]);
});

test('NODE_DISABLE_COMPILE_CACHE turns it off', async () => {
  const { run, saved } = installed({ NODE_DISABLE_COMPILE_CACHE: '1' });
  expect((await run('diff')).status).toBe(0);
  expect(saved()).toEqual([]);
});
