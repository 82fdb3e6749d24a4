import { expect, test } from 'vitest';
import { twoSides } from '../support/project.js';

const app = (ttl, tag = 'v1') => `ttl: ${ttl}\ntag: ${tag}\n`;

/** prod has a hotfix, and uat has a newer tag. */
const hotfixed = () =>
  twoSides(app(60), app(60), '', { 'uat/b.yaml': 'v: 1\n', 'prod/b.yaml': 'v: 1\n' })
    .commit()
    .commit({ 'prod/a.yaml': app(5) }, { message: 'Stop the bleeding' })
    .commit({ 'uat/a.yaml': app(60, 'v2'), 'uat/b.yaml': 'v: 2\n' });

test('ending a hotfix passes, and the comment says which', async () => {
  const project = hotfixed().commit({ 'prod/a.yaml': app(60) });
  expect(await project.check()).toMatchObject({ verdict: 'pass', found: ['promoted $.ttl'] });
  const { stdout } = await project.run('check', '--base', 'HEAD~1', '--markdown');
  expect(stdout).toMatch(/ends[^\n]* hotfix[^]*Stop the bleeding/i);
});

test.for([
  ['the same file', { 'prod/a.yaml': app(60, 'v2') }, 'promoted $.tag'],
  ['another file', { 'prod/a.yaml': app(60), 'prod/b.yaml': 'v: 2\n' }, 'promoted $.v'],
])('undoing a hotfix beside a promotion in %s blocks', async ([, files, promotion]) => {
  expect(await hotfixed().commit(files).check()).toMatchObject({
    verdict: 'blocked',
    found: ['overwrite $.ttl', promotion],
  });
});

test('setting both sides to one value overwrites nothing, even beside a promotion', async () => {
  const both = { 'uat/a.yaml': app(30, 'v2'), 'prod/a.yaml': app(30, 'v2') };
  expect((await hotfixed().commit(both).check()).found).toEqual(['promoted $.ttl', 'promoted $.tag']);
});

test('a flag that reached both sides apart is no hotfix when it catches up', async () => {
  const project = twoSides('v: 1\n', 'v: 1\n')
    .commit()
    .commit({ 'uat/a.yaml': 'v: 1\nflag: true\n', 'prod/a.yaml': 'v: 1\nflag: false\n' })
    .commit({ 'uat/a.yaml': 'v: 2\nflag: true\n' })
    .commit({ 'prod/a.yaml': 'v: 2\nflag: true\n' });
  expect((await project.check()).found).toEqual(['promoted $.v', 'promoted $.flag']);
});

test('an entry that a hotfix added is overwritten if it goes as another is promoted', async () => {
  const project = twoSides('l: [a]\n', 'l: [a]\n')
    .commit()
    .commit({ 'prod/a.yaml': 'l: [a, fix]\n' })
    .commit({ 'uat/a.yaml': 'l: [a, b]\n' });
  expect(await project.commit({ 'prod/a.yaml': 'l: [a, b]\n' }).check()).toMatchObject({
    found: ['overwrite $.l'],
    findings: [{ edits: { old: ['fix'], updated: [] } }],
  });
});

test('a hunk that the source has since changed again is a late promotion', async () => {
  const file = (host, limit) => `t: |\n  host ${host}\n  a\n  limit ${limit}\n  b\n`;
  const project = twoSides(file('uat', 1), file('prod', 1))
    .commit()
    .commit({ 'uat/a.yaml': file('uat', 2) })
    .commit({ 'uat/a.yaml': file('uat', 3) });
  expect((await project.commit({ 'prod/a.yaml': file('prod', 2) }).check()).found).toEqual(['promoted $.t']);
  expect((await project.commit({ 'prod/a.yaml': file('prod', 7) }).check()).found).toEqual(['drift $.t']);
});

test.for([
  ['the next line', (tag, size) => `t: |\n  tag ${tag}\n  size ${size}\n`, 'overwrite $.t'],
  ['the same command line', (tag, size) => `args: [--tag=${tag}, --size=${size}]\n`, 'overwrite $.args'],
])('a hotfix is not ended by a promotion in %s', async ([, file, finding]) => {
  const project = twoSides(file(1, 1), file(1, 1))
    .commit()
    .commit({ 'prod/a.yaml': file(1, 9) })
    .commit({ 'uat/a.yaml': file(2, 1) });
  expect((await project.commit({ 'prod/a.yaml': file(2, 1) }).check()).found).toEqual([finding]);
});

test.for([
  ['a new line beside the one that it replaces', 'a|tag v1|b', 'a|tag v2|b', 'a|tag v2|tag v1|b'],
  ['a block’s braces without its body', 'a|if x {|deny|}|b', 'a|b', 'a|deny|b'],
])('half of the source’s edit is drift: %s', async ([, ...versions]) => {
  const [old, source, written] = versions.map((lines) => `${lines.replaceAll('|', '\n')}\n`);
  const start = () => twoSides('', '', '', { 'uat/x.conf': old, 'prod/x.conf': old }).commit();
  const [apart, together] = [start().commit({ 'uat/x.conf': source }), start().write({ 'uat/x.conf': source })];
  expect((await apart.commit({ 'prod/x.conf': written }).check()).found).toEqual(['drift $']);
  expect((await together.commit({ 'prod/x.conf': written }).check()).found).toEqual(['drift $']);
});

test('an empty file, or a document pasted twice, is no copy of the source’s', async () => {
  const [a, b] = ['a', 'b'].map((name) => `---\nkind: Job\nmetadata: {name: ${name}}\n`);
  const start = () =>
    twoSides(a, a)
      .commit()
      .commit({ 'uat/a.yaml': a + b, 'uat/new.yaml': 'x: 1\n' });
  expect((await start().commit({ 'prod/new.yaml': '' }).check()).found).toEqual(['drift $']);
  expect(
    (
      await start()
        .commit({ 'prod/a.yaml': a + b + b })
        .check()
    ).verdict,
  ).toBe('blocked');
});
