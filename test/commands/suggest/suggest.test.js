import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CONFIG, Project, SIDES, twoSides } from '../../support/project.js';

test('suggest prints rules that can be pasted, above a threshold, and no secret', async () => {
  const project = twoSides(
    'namespace: one\npassword: marmalade-uat-77\n',
    'namespace: two\npassword: marmalade-prod-77\n',
  );
  const { stdout } = await project.run('suggest');
  expect(stdout).toMatch(/explains 1 difference/);
  expect(stdout).not.toContain('marmalade');
  expect((await project.run('suggest', '--suggest-threshold', '0.99')).stdout).toContain('no rule to suggest');
  expect(await project.write({ [CONFIG]: SIDES + stdout }).status('diff', '--exit-code')).toBe(0);
});

test('suggest builds no transform from a password in a URL', async () => {
  const urls = (password) => ['a', 'b', 'c'].map((key) => `${key}: postgres://u:${password}@${key}/x\n`).join('');
  expect((await twoSides(urls('quince'), urls('damson')).run('suggest')).stdout).not.toMatch(/quince|damson/);
});

test('suggest skips a path that has never agreed only after a long history', async () => {
  const project = twoSides('colour: red\ntag: v0\n', 'colour: blue\ntag: v9\n').commit({}, { daysAgo: 90 });
  expect((await project.run('suggest')).stdout).not.toContain('colour');
  for (let count = 1; count <= 5; count++) {
    project.commit({ 'uat/a.yaml': `colour: red\ntag: v${count}\n` }, { daysAgo: 60 });
  }
  expect(parse((await project.run('suggest')).stdout).skipPath).toEqual({ 'a.yaml': ['colour'] });
});

const suggested = async (uat, prod) => parse((await twoSides(uat, prod).run('suggest')).stdout) ?? {};
const thrice = (value) => ['a', 'b', 'c'].map((key) => `${key}: {${value}}\n`).join('');

test.for([
  ['the environments’ names', 'q: jobs-uat', 'q: jobs-prod', ['prod']],
  ['a name that production drops', 'h: uat.shop.example', 'h: shop.example', ['']],
  ['an account', 'r: arn:aws:iam::111111111111:role/a', 'r: arn:aws:iam::222222222222:role/a', ['222222222222']],
  ['a project', 'p: shop-uat-4f2a', 'p: shop-stable-77c1', ['shop-stable-77c1']],
  ['no coincidence', 'theme: light', 'theme: dark', []],
  ['no tag', 'tag: uat-1a2b', 'tag: prod-1a2b', []],
  ['no tag in a reference', 'from: r/a:111111111111', 'from: r/a:222222222222', []],
  ['no ref', "u: 'https://example.com/a?ref=uat'", "u: 'https://example.com/a?ref=prod'", []],
])('transforms come from %s', async ([, uat, prod, replacements]) => {
  const { transforms } = await suggested(thrice(uat), thrice(prod));
  expect(transforms?.['**'].content.map(({ replace }) => replace) ?? []).toEqual(replacements);
});

test.for([
  ['redis: {replicas: %}', '1', '3', ['**.replicas']],
  ['backup: {schedule: "% * * * *"}', '1', '2', ['**.schedule']],
  ['ingress: {host: %.example}', 'one', 'two', ['**.host']],
  ['db: {host: %.example}', 'one', 'two', undefined],
  ['env: [{name: KAFKA_HOST, value: %}]', 'one', 'two', undefined],
  ['replicas: [%.example]', 'one', 'two', undefined],
  ['subjects: [{name: a, namespace: %}]', 'one', 'two', undefined],
  ['patches: [{target: {namespace: %}}]', 'one', 'two', undefined],
  ['autoscaling: {image: "a:%"}', '1.0', '2.0', undefined],
])('skipPath for %s', async ([text, uat, prod, expected]) => {
  const { skipPath } = await suggested(text.replace('%', uat), text.replace('%', prod));
  expect(skipPath?.['**']).toEqual(expected);
});

test('a rule is narrowed where its name means something else too', async () => {
  const file = (count) => `web: {replicas: ${count}}\ndb: {replicas: [a.example]}\n`;
  expect((await suggested(file(1), file(2))).skipPath).toEqual({ '**': ['**.web.replicas'] });
});

test.for([
  ['1.4.0', ['semverMajorUpgrade', 'semverDowngrade']],
  ['2026.1.0', ['semverDowngrade']],
  ["'26.04'", ['semverDowngrade']],
])('the stop rules for the version %s', async ([tag, types]) => {
  expect((await suggested(`tag: ${tag}`, `tag: ${tag}`)).stopRules['**'].map(({ type }) => type)).toEqual(types);
});

test('rules that pairs share stand once, at the top', async () => {
  const files = ['dev', 'uat', 'prod'].map((side, at) => [`${side}/a.yaml`, `replicas: ${at}\nq: jobs-${side}\n`]);
  const config = 'pairs: [{source: dev, destination: uat}, {source: uat, destination: prod}]\n';
  const advice = parse((await new Project({ [CONFIG]: config, ...Object.fromEntries(files) }).run('suggest')).stdout);
  expect(advice.skipPath).toEqual({ '**': ['**.replicas'] });
  expect(advice.pairs.map(Object.keys)).toEqual([
    ['name', 'transforms'],
    ['name', 'transforms'],
  ]);
});

test.for([
  [
    'dev',
    'u: q.dev.x.example\nout: /dev/stdout\nfrom: a.pkg.dev/b\n',
    'u: q.prod.x.example\nout: /dev/stdout\nfrom: a.pkg.dev/b\n',
  ],
  ['test', 'u: q.test.x.example\nhook: test\n', 'u: q.prod.x.example\nhook: test\n'],
  ['pre-prod', 'u: q.pre-prod.x.example\nhook: pre-install\n', 'u: q.prod.x.example\nhook: pre-install\n'],
])('a transform for %s leaves the word’s other meanings alone', async ([side, added, expected]) => {
  const config = `source: ${side}\ndestination: prod\n`;
  const files = { [`${side}/a.yaml`]: `u: api.${side}.x.example\n`, 'prod/a.yaml': 'u: api.prod.x.example\n' };
  const project = new Project({ [CONFIG]: config, ...files });
  await project
    .write({ [CONFIG]: config + (await project.run('suggest')).stdout, [`${side}/b.yaml`]: added })
    .run('run');
  expect(project.read('prod/b.yaml')).toBe(expected);
});
