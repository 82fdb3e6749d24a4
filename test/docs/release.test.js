import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runChild } from '../support/process.js';
import { git, Project, ROOT, scratchFolder } from '../support/project.js';

test('the major tag moves to the newest release whose version is right, and never back', async () => {
  const origin = scratchFolder();
  git(origin, ['init', '-q', '--bare']);
  const project = new Project().commit();
  project.git('remote', 'add', 'origin', origin);
  const release = async (tag, version = tag.slice(1)) => {
    project.commit({ 'package.json': JSON.stringify({ version }) }).git('tag', tag);
    const { status } = await runChild(join(ROOT, 'scripts/move-major-tag.sh'), [tag], {
      cwd: project.root,
      env: project.env,
    });
    return [status, JSON.parse(git(origin, ['show', 'v0:package.json'])).version];
  };
  expect(await release('v0.9.0')).toEqual([0, '0.9.0']);
  expect(await release('v0.10.0')).toEqual([0, '0.10.0']);
  expect(await release('v0.9.1')).toEqual([0, '0.10.0']);
  expect(await release('v0.11.0', '0.10.0')).toEqual([1, '0.10.0']);
});
