// A stand-in for the Actions runner: it checks out, sets the environment, runs the Action and reads what it wrote.
import { readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import timers from 'node:timers/promises';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { main } from '../../../src/action/main.ts';
import { programs, replace, runChild, runInProcess } from '../process.js';
import { ENV, ROOT, scratchFolder } from '../project.js';

const ACTION = parse(readFileSync(join(ROOT, 'action.yml'), 'utf8'));
const DEFAULT_INPUTS = Object.fromEntries(
  Object.entries(ACTION.inputs).map(([name, spec]) => [name, spec.default ?? '']),
);

/** With `bundle`, this runs dist/ on `node`, which is Node 24 unless it is given. */
export async function runJob({ workspace, payload, inputs, env: given, bundle, node }) {
  const temp = scratchFolder();
  const files = { event: JSON.stringify(payload), output: '', summary: '' };
  for (const [file, content] of Object.entries(files)) writeFileSync(join(temp, file), content);
  const variables = Object.entries({ ...DEFAULT_INPUTS, ...inputs }).map(([name, value]) => [
    `INPUT_${name.toUpperCase()}`,
    String(value),
  ]);
  const env = {
    ...ENV,
    ...Object.fromEntries(variables),
    GITHUB_EVENT_PATH: join(temp, 'event'),
    GITHUB_OUTPUT: join(temp, 'output'),
    GITHUB_STEP_SUMMARY: join(temp, 'summary'),
    GITHUB_WORKSPACE: workspace,
    RUNNER_TEMP: temp,
    ...given,
  };
  const options = { cwd: workspace, env };
  const result = await (bundle ? runBundle(node, options) : runInProcess(options, () => withoutWaits(main)));
  const written = readFileSync(env.GITHUB_OUTPUT, 'utf8').matchAll(/^([\w-]+)<<(\S+)\n([^]*?)\n\2$/gm);
  const outputs = Object.fromEntries([...written].map(([, output, , value]) => [output, value]));
  const summary = readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8');
  expect(Object.keys(ACTION.outputs)).toEqual(expect.arrayContaining(Object.keys(outputs)));
  expect(Buffer.byteLength(summary)).toBeLessThanOrEqual(2 ** 20);
  return { ...result, outputs, summary, workspace };
}

function runBundle(node, options) {
  const { actionNode } = programs();
  const hurry = new URL('hurry.js', import.meta.url).href;
  return runChild(node ?? actionNode, ['--import', hurry, join(ROOT, ACTION.runs.main)], options);
}

/**
 * Skips the waits between requests and before retries. To shorten them is not enough: Octokit's limiter, Bottleneck,
 * outlives a run and books each write a second after the last. Other timers, such as HTTP timeouts, keep their length.
 */
async function withoutWaits(work) {
  const { setTimeout: schedule } = globalThis;
  function hurried(callback, delay, ...rest) {
    const isWait = callerOf(hurried).includes('bottleneck');
    return isWait ? setImmediate(callback, ...rest) : schedule(callback, delay, ...rest);
  }
  const restores = [
    replace(globalThis, 'setTimeout', hurried),
    replace(Atomics, 'wait', () => 'timed-out'),
    replace(timers, 'setTimeout', (_delay, value) => timers.setImmediate(value)),
  ];
  syncBuiltinESMExports();
  try {
    return await work();
  } finally {
    for (const restore of restores) restore();
    syncBuiltinESMExports();
  }
}

/** The file that called a function. This reads one raw frame, because Vitest's source maps make a whole stack slow. */
function callerOf(callee) {
  const restores = [replace(Error, 'stackTraceLimit', 1), replace(Error, 'prepareStackTrace', (_, frames) => frames)];
  const trace = {};
  Error.captureStackTrace(trace, callee);
  const file = trace.stack[0]?.getFileName() ?? '';
  for (const restore of restores) restore();
  return file;
}
