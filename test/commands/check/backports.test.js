import { expect, test } from 'vitest';
import { CONFIG, Project } from '../../support/project.js';

const CHAIN = 'pairs: [{source: dev, destination: uat}, {source: uat, destination: prod}]\n';
const app = (ttl, size = 1) => `ttl: ${ttl}\nsize: ${size}\n`;
const chain = (config = '') =>
  new Project({
    [CONFIG]: CHAIN + config,
    'dev/a.yaml': app(60),
    'uat/a.yaml': app(60),
    'prod/a.yaml': app(60),
  }).commit();
const hotfixed = (config) => chain(config).commit({ 'prod/a.yaml': app(5) });

test('taking a hotfix back to the middle resolves it in both pairs, whichever are judged', async () => {
  const project = hotfixed().commit({ 'uat/a.yaml': app(5) });
  expect(await project.check()).toMatchObject({ verdict: 'pass', found: ['resolved $.ttl', 'resolved $.ttl'] });
  expect((await project.check('--pair', 'uat')).findings).toMatchObject([{ reason: 'backport' }]);
});

test.for([
  ['another edit beside it', { 'uat/a.yaml': app(5, 9) }, 'drift $.size'],
  ['another value', { 'uat/a.yaml': app(6) }, 'drift $.ttl'],
  ['a value that the same pull request gives the next', { 'uat/a.yaml': app(7), 'prod/a.yaml': app(7) }, 'drift $.ttl'],
])('a backport does not cover %s', async ([, files, drift]) => {
  expect(await hotfixed().commit(files).check()).toMatchObject({
    verdict: 'blocked',
    found: expect.arrayContaining([drift]),
  });
});

test('what the next environment decides for itself is no backport', async () => {
  const config =
    "pairs: [{source: dev, destination: uat}, {source: uat, destination: prod, skipPath: {'**': [ttl]}}]\n";
  const project = hotfixed().commit({ [CONFIG]: config });
  expect((await project.commit({ 'uat/a.yaml': app(5) }).check()).found).toEqual(['drift $.ttl']);
});
