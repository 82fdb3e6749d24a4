import { spawnSync } from 'node:child_process';
import { describe, test } from 'vitest';
import { builtCli, twoSides } from '../support/project.js';
import { ADDED_AND_PRUNED, expectUntouched } from '../support/scenarios/failed-write.js';

describe('all files are written or none', () => {
  test('when the disk refuses more', async () => {
    const project = twoSides('a: 2\n', 'a: 1\n', 'prune: true', {
      ...ADDED_AND_PRUNED,
      'uat/z.txt': 'z'.repeat(100_000),
    });
    const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, builtCli(), 'run'];
    await expectUntouched(
      project,
      () => spawnSync('sh', limited, { cwd: project.root, env: project.env, encoding: 'utf8' }),
      /EFBIG.*No file was changed/,
    );
  });

  test.for(['fsyncSync', 'renameSync'])('on Ctrl-C at the first %s', async (step) => {
    const preload = `const fs = require('fs'), real = fs.${step}; fs.${step} = (...args) => { real(...args); process.kill(process.pid, 'SIGINT'); fs.${step} = real; require('module').syncBuiltinESMExports(); };`;
    const project = twoSides('a: 2\n', 'a: 1\n', 'prune: true', { ...ADDED_AND_PRUNED, 'interrupt.cjs': preload });
    project.bundle = true;
    project.env.NODE_OPTIONS = '--require ./interrupt.cjs';
    await expectUntouched(project, () => project.run('run'), /interrupted by SIGINT/);
  });
});
