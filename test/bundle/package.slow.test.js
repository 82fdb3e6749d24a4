import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { Project, ROOT, twoSides } from '../support/project.js';

test('the demo prints the comment', () => {
  expect(execFileSync(process.execPath, [join(ROOT, 'fixtures/demo.mjs')], { encoding: 'utf8' })).toMatch(
    /^### ❌ prod: 1 change needs approval[^]*CACHE_TTL[^]*Promoted/,
  );
});

test.for(['a packed archive', 'a git URL'])('the CLI installs from %s with no dependency and no build', (kind) => {
  const [copy, user] = [new Project(), twoSides('a: 2\n', 'a: 1\n', '', { 'package.json': '{}' })];
  for (const name of ['package.json', 'README.md', 'LICENSE', 'action.yml', 'dist', 'src']) {
    cpSync(join(ROOT, name), join(copy.root, name), { recursive: true });
  }
  const npm = ({ root }, ...args) =>
    execFileSync('npm', [...args, '--offline', '--silent'], { cwd: root, encoding: 'utf8' }).trim();
  npm(
    user,
    'install',
    kind === 'a git URL' ? `git+${pathToFileURL(copy.commit().root)}` : join(copy.root, npm(copy, 'pack')),
  );
  expect(
    execFileSync(join(user.root, 'node_modules/.bin/envdelta'), ['diff'], {
      cwd: user.root,
      env: user.env,
      encoding: 'utf8',
    }),
  ).toContain('1 → 2');
  expect(readdirSync(join(user.root, 'node_modules/envdelta')).sort()).toEqual([
    'LICENSE',
    'README.md',
    'dist',
    'package.json',
  ]);
  expect(user.read('node_modules/envdelta/dist/licenses.txt')).toMatch(/^js-yaml 5[^]*Permission is hereby granted/m);
});
