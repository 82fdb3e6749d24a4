import { expect, test } from 'vitest';
import { CONFIG, equalSides, Project, twoSides } from '../../support/project.js';

const comment = async (project) => (await project.run('check', '--base', 'HEAD~1', '--markdown')).stdout;
/** The rows that a reviewer sees without unfolding anything. */
const openRows = (text) => text.replace(/<details>[^]*?<\/details>/g, '').match(/^\| (?:Drift|Overwrites).*/gm);

test('a new folder is one row, however many files it holds', async () => {
  const files = Array.from({ length: 30 }, (_, at) => [`prod/cluster/f${at}.yaml`, `size: ${at}\n`]);
  const text = await comment(equalSides().commit(Object.fromEntries(files)));
  expect(openRows(text)).toEqual([expect.stringMatching(/`cluster\/`.*30 files/)]);
  expect(text).toContain('prod: 1 change needs approval');
});

test('a text shows only the lines that drift', async () => {
  const file = (first, last) => `t: |\n  ${first}\n${'  shared line\n'.repeat(9)}  ${last}\n`;
  const project = twoSides(file('uat', 'limit 1'), file('prod', 'limit 1')).commit();
  const [row] = openRows(await comment(project.commit({ 'prod/a.yaml': file('prod', 'limit 9') })));
  expect(row).toContain('| `limit 1` | `limit 9` | `limit 1` |');
});

test('the source’s value is shown as its file has it', async () => {
  const project = twoSides('h: a-uat\n', 'h: a-prod\n', "transforms: {'**': {content: [{find: uat, replace: prod}]}}");
  const [row] = openRows(await comment(project.commit().commit({ 'prod/a.yaml': 'h: b\n' })));
  expect(row).toContain('`a-uat`<br>_promoted as_ `a-prod`');
});

test('the advice is not to do what the pull request did', async () => {
  const text = await comment(equalSides().commit({ 'uat/a.yaml': 'ttl: 1\n', 'prod/a.yaml': 'ttl: 2\n' }));
  expect(text).toContain('Give uat and prod the same value');
  expect(text).not.toMatch(/make the same change/i);
});

test('a shared path is said once, and long values stand one below another', async () => {
  const url = (name) => `https://${name}.example.com/a/long/path/that/no/browser/wraps`;
  const file = (name) =>
    `application:\n  configuration:\n    endpoints: {first: '${url(name)}', second: '${url(name)}2'}\n`;
  const text = await comment(
    twoSides(file('a'), file('a'))
      .commit()
      .commit({ 'prod/a.yaml': file('b') }),
  );
  expect(text).toContain('nder `application.configuration.endpoints`');
  expect(openRows(text)[0]).toContain(`\`first\` | **prod was** \`${url('a')}\`<br>**prod becomes** \`${url('b')}\``);
});

test('masked values that differ do not look alike, and equal ones do', async () => {
  const project = twoSides('password: first-one\n', 'password: first-one\n').commit();
  const [row] = openRows(await comment(project.commit({ 'prod/a.yaml': 'password: second-one\n' })));
  expect(row).toMatch(/\| `\S+` \| `\S+` _\(another value\)_ \| `\S+`/);
});

test('a pair is never called "destination"', async () => {
  const project = new Project({
    [CONFIG]: 'source: hosts/staging.shop.example\ndestination: hosts/shop.example\n',
    'hosts/staging.shop.example/a.yaml': 'a: 1\n',
    'hosts/shop.example/a.yaml': 'a: 1\n',
  }).commit();
  expect(await comment(project.commit({ 'hosts/shop.example/a.yaml': 'a: 2\n' }))).toContain('shop.example: 1 change');
});
