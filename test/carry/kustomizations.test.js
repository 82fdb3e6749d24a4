import { expect, test } from 'vitest';
import { changesOf, CONFIG, Project, SIDES } from '../support/project.js';

const listing = (...names) => `resources:\n${names.map((name) => `- ${name}\n`).join('')}`;
const map = (name) => `kind: ConfigMap\nmetadata: {name: ${name}}\n`;
const SEALED = 'kind: SealedSecret\nmetadata: {name: s}\nspec: {encryptedData: {k: x}}\n';
const K = 'kustomization.yaml';

function sides(uat, prod, config = '') {
  const under = (side, files) =>
    Object.entries({ 'a.yaml': map('a'), ...files }).map(([name, text]) => [`${side}/${name}`, text]);
  return new Project({
    [CONFIG]: SIDES + config,
    ...Object.fromEntries([...under('uat', uat), ...under('prod', prod)]),
  });
}

test.for([
  {
    title: 'a held file is not listed, and the others are',
    uat: { [K]: listing('a.yaml', 's.yaml', 'b.yaml'), 's.yaml': SEALED, 'b.yaml': map('b') },
    listed: listing('a.yaml', 'b.yaml'),
  },
  {
    title: 'nor is an excluded one',
    uat: { [K]: listing('a.yaml', 'b.yaml'), 'b.yaml': map('b') },
    config: 'exclude: [b.yaml]',
  },
  {
    title: 'nor a folder whose own kustomization has to wait',
    uat: { [K]: listing('a.yaml', 'db'), [`db/${K}`]: listing('s.yaml'), 'db/s.yaml': SEALED },
    lacks: `db/${K}`,
  },
  {
    title: 'nor a file that --mode leaves out',
    uat: { [K]: listing('a.yaml', 'b.yaml'), 'b.yaml': map('b') },
    flags: ['--mode', 'modified'],
  },
  {
    title: 'nor a generator’s encrypted file',
    uat: {
      [K]: `${listing('a.yaml')}secretGenerator:\n- name: s\n  files: [k=s.age]\n`,
      's.age': 'age-encryption.org/v1\nx',
    },
  },
  {
    title: 'a file that stays stays listed',
    uat: { [K]: listing('a.yaml', 'b.yaml'), 'b.yaml': map('b') },
    prod: { [K]: listing('a.yaml', 'own.yaml'), 'own.yaml': map('own') },
    listed: listing('a.yaml', 'b.yaml', 'own.yaml'),
  },
  {
    title: 'with prune, it goes with its entry',
    prod: { [K]: listing('a.yaml', 'own.yaml'), 'own.yaml': map('own') },
    config: 'prune: true',
    lacks: 'own.yaml',
  },
  {
    title: 'unless its entry is skipped',
    prod: { [K]: listing('a.yaml', 'own.yaml'), 'own.yaml': map('own') },
    config: "prune: true\nskipPath: {'**': ['resources[=own.yaml]']}",
    listed: listing('a.yaml', 'own.yaml'),
    has: 'own.yaml',
  },
  {
    title: 'a file that the source has and no longer lists is dropped',
    uat: { 'b.yaml': map('b') },
    prod: { [K]: listing('a.yaml', 'b.yaml'), 'b.yaml': map('b') },
  },
  {
    title: 'a renamed file is not listed beside its old name',
    uat: { [K]: listing('a.yaml', 'new.yaml'), 'new.yaml': map('b') },
    prod: { [K]: listing('a.yaml', 'old.yaml'), 'old.yaml': map('b') },
    listed: listing('a.yaml', 'old.yaml'),
  },
  {
    title: 'nor a renamed folder',
    uat: { [K]: listing('new'), [`new/${K}`]: listing('b.yaml'), 'new/b.yaml': map('b') },
    prod: { [K]: listing('old'), [`old/${K}`]: listing('b.yaml'), 'old/b.yaml': map('b') },
    listed: listing('old'),
  },
  {
    title: 'nor a document that is split off and also stays',
    uat: { [K]: listing('a.yaml', 'b.yaml'), 'b.yaml': map('b') },
    prod: { 'a.yaml': `${map('a')}---\n${map('b')}` },
  },
  {
    title: 'a generator does not read both sides’ files',
    uat: { [K]: 'configMapGenerator:\n- {name: c, envs: [uat.env]}\n', 'uat.env': 'A=1\n' },
    prod: { [K]: 'configMapGenerator:\n- {name: c, envs: [prod.env]}\n', 'prod.env': 'A=2\n' },
    listed: 'configMapGenerator:\n- {name: c, envs: [prod.env]}\n',
  },
  {
    title: 'an entry stays if the one that replaces it cannot come',
    uat: { [K]: listing('b-uat.yaml'), 'b-uat.yaml': map('b') },
    prod: { [K]: listing('b-prod.yaml'), 'b-prod.yaml': map('b') },
    config: "prune: true\ntransforms: {'**': {filename: [{find: uat, replace: prod}]}}",
    listed: listing('b-prod.yaml'),
  },
  {
    title: 'a folder stays while a file in it is held',
    prod: { [K]: listing('a.yaml', 'db'), [`db/${K}`]: listing('s.yaml'), 'db/s.yaml': SEALED },
    config: 'prune: true',
    listed: listing('a.yaml', 'db'),
    has: `db/${K}`,
  },
  {
    title: 'a folder gets no second kustomization',
    uat: { [K]: null, 'kustomization.yml': listing('a.yaml') },
    lacks: 'kustomization.yml',
  },
])('$title', async ({ uat, prod, config, flags = [], listed = listing('a.yaml'), has = 'a.yaml', lacks }) => {
  const project = sides({ [K]: listing('a.yaml'), ...uat }, { [K]: listing('a.yaml'), ...prod }, config);
  await project.run('run', ...flags);
  const files = project.tree('prod');
  expect([files[K], has in files, lacks in files]).toEqual([listed, true, false]);
  expect(await project.status('run', ...flags)).toBe(0);
});

test('what is held back is reported', async () => {
  const project = sides({ [K]: listing('a.yaml', 's.yaml'), 's.yaml': SEALED }, { [K]: listing('a.yaml') });
  expect(changesOf(await project.json('diff'))).toMatchObject([
    { kept: 'needs-value', note: expect.stringContaining('s.yaml') },
  ]);
  expect((await project.run('diff', '--markdown')).text).toContain('which the destination will not have');
});
