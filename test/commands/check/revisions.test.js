import { expect, test } from 'vitest';
import { CONFIG, equalSides, Project, SIDES } from '../../support/project.js';

test('without --base, the base is the remote’s default branch', async () => {
  const origin = equalSides();
  origin.git('branch', '-m', 'trunk');
  const clone = new Project();
  clone.git('clone', '-q', origin.root, '.');
  expect(await clone.status('check')).toBe(0);
  expect(await clone.commit({ 'prod/a.yaml': 'ttl: 5\n' }).commit().status('check')).toBe(2);
});

test('without --base or a remote, it asks for one', async () => {
  expect(await equalSides().run('check')).toMatchObject({ status: 3, stderr: expect.stringContaining('with --base') });
});

test('past commits are judged by a config that is not committed', async () => {
  const project = new Project({ 'uat/a.yaml': 'a: 1\n', 'prod/a.yaml': 'a: 1\n' }).commit();
  project.commit({ 'prod/a.yaml': 'a: 2\n' }).write({ [CONFIG]: SIDES });
  expect((await project.check()).found).toEqual(['drift $.a']);
});

test.for([
  ['core.autocrlf', {}, 'true'],
  ['eol=crlf', { '.gitattributes': '* text eol=crlf\n' }, 'false'],
])('line ends that git converts for %s are no change, and an edit beside them is', async ([, files, autocrlf]) => {
  const clone = new Project();
  clone.git('clone', '-q', '-c', `core.autocrlf=${autocrlf}`, equalSides('', files).root, '.');
  expect(clone.read(CONFIG)).toContain('\r\n');
  expect(await clone.json('check')).toMatchObject({ findings: [] });
  const { findings } = await clone.write({ 'prod/a.yaml': 'ttl: 5\r\n' }).json('check');
  expect(findings).toMatchObject([{ status: 'drift', path: '$.ttl' }]);
});
