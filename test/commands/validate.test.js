import { describe, expect, test } from 'vitest';
import { CONFIG, link, Project, SIDES, twoSides } from '../support/project.js';

const FILES = {
  'uat/web.yaml': 'port: 80\n',
  'prod/web.yaml': 'port: 80\n',
  'uat/db.yaml': 'size: 1\npool: 1\ncache: 1\n',
  'prod/db.yaml': 'size: 2\npool: 2\ncache: 2\n',
};

const RULES_FOR_DB = `skipPath:
  '**': [size]
  db.yaml: [size]
accepted:
  - {file: db.yaml, path: pool, value: 2, reason: r}
  - {file: prod/db.yaml, path: cache, value: 2, reason: r}
`;

const projectWith = (rules) => new Project({ ...FILES, [CONFIG]: SIDES + rules });
const VALID = { status: 0, stdout: 'The config is valid.\n' };

describe('validate does not judge rules for files that it has not read', () => {
  test('with --filter', async () => {
    expect(await projectWith(RULES_FOR_DB).run('validate', '--strict', '-f', 'web')).toMatchObject(VALID);
  });

  test('with --my', async () => {
    const project = projectWith(RULES_FOR_DB).commit({}, { daysAgo: 60 }).commit({ 'uat/web.yaml': 'port: 81\n' });
    project.git('config', 'user.name', 'test');
    expect(await project.run('validate', '--strict', '--my', '7')).toMatchObject(VALID);
  });

  test('with --pair', async () => {
    const project = new Project({
      ...FILES,
      [CONFIG]: `skipPath: {'**': [size], db.yaml: [pool]}
pairs:
  - {name: web, source: uat/web.yaml, destination: prod/web.yaml, skipPath: {'**': [gone]}}
  - {name: db, source: uat/db.yaml, destination: prod/db.yaml}
`,
    });
    const { stdout } = await project.run('validate', '--pair', 'web');
    expect(stdout).toContain('skipPath path gone matches nothing');
    expect(stdout).toContain('with 1 warning.');
  });
});

test('validate --filter still names the mistakes that it can be sure of', async () => {
  const project = projectWith(`skipPath:
  web.yaml: [gone]
  '*.yml': [port]
accepted:
  - {file: web.yaml, path: port, value: 9, reason: r}
  - {file: db.yaml, path: pool, value: 2, reason: r, until: 2001-01-01}
`);
  const { stdout } = await project.run('validate', '-f', 'web');
  for (const part of [
    'skipPath path gone matches nothing in web.yaml',
    'skipPath glob *.yml matches no file',
    'The accepted entry for port in web.yaml is unused',
    'The accepted entry for pool in db.yaml expired',
    'with 4 warnings.',
  ]) {
    expect(stdout).toContain(part);
  }
});

test('says what a first sync with no baseline would destroy, and does not fail --strict for it', async () => {
  const project = twoSides('disk: vol-0aaa1111bbbb2222c\n', 'disk: vol-0ccc3333dddd4444e\nown: 1\n');
  expect(await project.run('validate', '--strict')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/prod has no baseline.*remove 1 key and overwrite 1 id/),
  });
  expect((await twoSides('a: 2\n', 'a: 1\n').run('validate')).stdout).toBe('The config is valid.\n');
});

test('reports a file that is a destination in two pairs, or twice through a link', async () => {
  const files = { 'apps/a/uat.yaml': 'a: 1\n', 'apps/a/prod.yaml': 'a: 1\n' };
  const pattern = "{name: all, source: 'apps/*/uat.yaml', destination: 'apps/*/prod.yaml'}";
  const one = '{name: one, source: apps/a/uat.yaml, destination: apps/a/prod.yaml}';
  expect(
    await new Project({ ...files, [CONFIG]: `pairs: [${pattern}, ${one}]` }).run('validate', '--strict'),
  ).toMatchObject({
    status: 4,
    stdout: expect.stringContaining('apps/a/prod.yaml: This is a destination in both all and one'),
  });
  const linked = new Project({ ...files, 'apps/b': link('a'), [CONFIG]: `pairs: [${pattern}]` });
  expect((await linked.run('validate')).stdout).toContain('the same file as apps/b/prod.yaml');
});

test('names a destination that does not exist', async () => {
  const project = twoSides('a: 1\n', 'a: 1\n').write({
    '.github/envdelta.yaml': 'source: uat/a.yaml\ndestination: prod/b.yaml\n',
  });
  expect((await project.run('validate')).stdout).toMatch(/envdelta\.yaml:2.*prod\/b\.yaml does not exist/);
});
