import { expect, test } from 'vitest';
import { CONFIG, equalSides, Project, twoSides } from '../../support/project.js';
import { adopted } from '../../support/scenarios/baseline.js';

const comment = async (project) => (await project.run('check', '--base', 'HEAD~1', '--markdown')).stdout;
/** The rows that a reviewer sees without unfolding anything. */
const openRows = (text) => text.replace(/<details>[^]*?<\/details>/g, '').match(/^- .*/gm);

test('a new folder is one row, however many files it holds', async () => {
  const files = Array.from({ length: 30 }, (_, at) => [`prod/cluster/f${at}.yaml`, `size: ${at}\n`]);
  const text = await comment(equalSides().commit(Object.fromEntries(files)));
  expect(openRows(text)).toEqual([expect.stringMatching(/^- \*\*cluster\*\* is new.*`cluster\/`/)]);
  expect(text).toContain('prod: 1 change needs approval');
});

test('a text shows only the lines that drift', async () => {
  const file = (first, last) => `t: |\n  ${first}\n${'  shared line\n'.repeat(9)}  ${last}\n`;
  const project = twoSides(file('uat', 'limit 1'), file('prod', 'limit 1')).commit();
  const text = await comment(project.commit({ 'prod/a.yaml': file('prod', 'limit 9') }));
  expect(text).toContain('  ```diff\n  - limit 1\n  + limit 9\n  ```');
});

test('a list shows the entry that changes, and not its first few', async () => {
  const file = (last) => `hosts: [one.example, two.example, three.example, four.example, ${last}]\n`;
  const project = twoSides(file('five.example'), file('five.example')).commit();
  const [row] = openRows(await comment(project.commit({ 'prod/a.yaml': file('six.example') })));
  expect(row).toMatch(/five\.example.*six\.example|six\.example.*five\.example/);
  expect(row).not.toContain('one.example');
});

test('a change to a base alone says which environments it reaches', async () => {
  const overlay = 'resources: [../base]\n';
  const project = equalSides('', {
    'uat/kustomization.yaml': overlay,
    'prod/kustomization.yaml': overlay,
    'base/kustomization.yaml': 'resources: [web.yaml]\n',
    'base/web.yaml': 'replicas: 1\n',
    'notes.yaml': 'a: 1\n',
  });
  const text = await comment(project.commit({ 'base/web.yaml': 'replicas: 2\n' }));
  expect(text).toMatch(/^### .*uat and prod[^]*`base\/web.yaml`/);
  expect(await comment(project.commit({ 'notes.yaml': 'a: 2\n' }))).toContain('No environment changes');
});

test('the source’s value is shown as its file has it', async () => {
  const project = twoSides('h: a-uat\n', 'h: a-prod\n', "transforms: {'**': {content: [{find: uat, replace: prod}]}}");
  const [row] = openRows(await comment(project.commit().commit({ 'prod/a.yaml': 'h: b\n' })));
  expect(row).toContain('while uat has `a-uat` (promoted as `a-prod`)');
});

test('the advice is not to do what the pull request did', async () => {
  const text = await comment(equalSides().commit({ 'uat/a.yaml': 'ttl: 1\n', 'prod/a.yaml': 'ttl: 2\n' }));
  expect(text).toContain('Give uat and prod the same value');
  expect(text).not.toMatch(/make the same change/i);
});

test('masked values that differ do not look alike, and equal ones do', async () => {
  const project = twoSides('password: first-one\n', 'password: first-one\n').commit();
  const [row] = openRows(await comment(project.commit({ 'prod/a.yaml': 'password: second-one\n' })));
  expect(row).toMatch(/`\S+` → \*\*`\S+` _\(another value\)_\*\*, while uat has `\S+` </);
});

test('a pair is never called "destination"', async () => {
  const project = new Project({
    [CONFIG]: 'source: hosts/staging.shop.example\ndestination: hosts/shop.example\n',
    'hosts/staging.shop.example/a.yaml': 'a: 1\n',
    'hosts/shop.example/a.yaml': 'a: 1\n',
  }).commit();
  expect(await comment(project.commit({ 'hosts/shop.example/a.yaml': 'a: 2\n' }))).toContain('shop.example: 1 change');
});

test('a new service is one item, with every difference folded below it', async () => {
  const project = adopted('a: 1\n', 'a: 1\n', {
    config: 'gate: {allow: [own-settings]}\n',
    files: { 'uat/mail.yaml': 'replicas: 1\ndebug: true\n' },
  });
  const text = await comment(project.commit({ 'prod/mail.yaml': 'replicas: 4\nprivileged: true\n' }));
  expect(openRows(text)).toEqual([expect.stringContaining('**mail** is new in prod, and not as uat has it')]);
  expect(text).toMatch(/Where it differs \(3\)[^]*`replicas`: `4` here, `1` in uat/);
  expect(text).not.toContain('undefined');
});
