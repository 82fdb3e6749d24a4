// The two ways to run a program: as a child process, or in this process as if it were one.
import { spawn } from 'node:child_process';
import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { inject } from 'vitest';

/** With TEST_BUNDLE=1, every run of the CLI and of the Action uses dist/. */
export const ALWAYS_BUNDLE = Boolean(process.env.TEST_BUNDLE);

/** The paths of `dist`, `helms`, `actionNode` and `actionlint`, which the fast tests must do without. */
export function programs() {
  const found = inject('programs');
  if (!found) throw new Error('This test needs the bundle or a download. Move it to a file named *.slow.test.js.');
  return found;
}

const resultOf = (status, stdout, stderr) => ({ status, stdout, stderr, text: stdout + stderr });

/** Does not block, because the child may talk to a server in this process. */
export function runChild(command, args, { input, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, options);
    const [stdout, stderr] = [new Capture(), new Capture()];
    child.stdout.pipe(stdout);
    child.stderr.pipe(stderr);
    // The child may end without reading its input.
    child.stdin.on('error', () => {}).end(input);
    child.on('error', reject).on('close', (status) => resolve(resultOf(status, stdout.text, stderr.text)));
  });
}

let lastRun = Promise.resolve();

/**
 * Calls `main({ stdout, stderr })` with this process's folder, environment and output replaced, since git, Helm
 * and the Actions toolkit use the real ones. Runs take turns, because there is only one process.
 */
export function runInProcess(options, main) {
  const run = lastRun.then(() => borrowProcess(options, main));
  lastRun = run.catch(() => {});
  return run;
}

async function borrowProcess({ cwd, env }, main) {
  const [stdout, stderr] = [new Capture(), new Capture()];
  const before = { cwd: process.cwd(), exitCode: process.exitCode };
  process.chdir(cwd);
  process.exitCode = undefined;
  const restores = [
    replace(process, 'env', { ...env }),
    replace(process.stdout, 'write', stdout.write.bind(stdout)),
    replace(process.stderr, 'write', stderr.write.bind(stderr)),
    replace(globalThis, 'console', new Console(stdout, stderr)),
  ];
  try {
    const status = (await main({ stdout, stderr })) ?? process.exitCode ?? 0;
    return resultOf(status, stdout.text, stderr.text);
  } finally {
    for (const restore of restores) restore();
    process.chdir(before.cwd);
    process.exitCode = before.exitCode;
  }
}

/** Sets a property, and returns a function that puts the old value back. */
export function replace(object, name, value) {
  const old = object[name];
  object[name] = value;
  return () => void (object[name] = old);
}

class Capture extends Writable {
  #chunks = [];

  _write(chunk, _encoding, done) {
    this.#chunks.push(chunk);
    done();
  }

  get text() {
    return Buffer.concat(this.#chunks).toString();
  }
}
