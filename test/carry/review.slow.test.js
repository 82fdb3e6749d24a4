import { describe, expect, test } from 'vitest';
import { CONFIG, Project } from '../support/project.js';
import { adopted, inProd, inUat, verdicts } from '../support/scenarios/baseline.js';

async function expectVerdicts([, uat, prod, commits, expected, options]) {
  const project = adopted(uat, prod, options);
  for (const files of commits) project.commit(files);
  expect((await verdicts(project)).join(', ')).toBe(expected);
}

describe('a key', () => {
  test.for([
    ['that the source changes', 'a: 1\nb: 1', 'a: 1\nb: 2', [inUat('a: 2\nb: 1')], 'travels $.a, standing $.b'],
    ['that the destination changes', 'a: 1', 'a: 1', [inProd('a: 2')], 'hotfix $.a'],
    ['that both change', 'a: 1', 'a: 1', [inProd('a: 2'), inUat('a: 3')], 'conflict $.a'],
    ['that is rolled back', 'a: 1', 'a: 1', [inUat('a: 2'), inProd('a: 2'), inProd('a: 1')], 'hotfix $.a'],
    ['that the source takes back', 'a: 1', 'a: 1', [inUat('a: 2'), inProd('a: 2'), inUat('a: 1')], 'travels $.a'],
    ['with a value of its own on each side', 'a: x', 'a: y1', [inUat('a: z')], 'own $.a'],
    ['that the destination did without', 'a: 1\np: {b: 1}', 'a: 1', [inUat('a: 1\np: {b: 2}')], 'own $.p'],
    ['that the source removes', 'a: 1\np: {b: 1}', 'a: 1\np: {b: 1}', [inUat('a: 1')], 'travels $.p'],
    ['in which the destination has more', 'a: 1\np: {b: 1}', 'a: 1\np: {b: 1, c: 1}', [inUat('a: 1')], 'own $.p'],
    [
      'that was left out when its parent was promoted by hand',
      'a: 1',
      'a: 1',
      [inUat('a: 1\np: {b: 1, debug: true}'), inProd('a: 1\np: {b: 1}')],
      'own $.p.debug',
    ],
    ['that lagged at the baseline', 'a: 1', 'a: 1', [], 'standing $.a', { earlier: [inUat('a: 2')] }],
    ['that lagged, and changes again', 'a: 1', 'a: 1', [inUat('a: 3')], 'travels $.a', { earlier: [inUat('a: 2')] }],
    [
      'of a command line that had a flag of its own',
      'args: [-a]',
      'args: [-a]',
      [inUat('args: [-b, --debug]')],
      'own $.args',
      { earlier: [inUat('args: [-a, --debug]')] },
    ],
  ])('%s', expectVerdicts);
});

describe('a version', () => {
  const image = (repository, tag) => `image: {repository: ${repository}, tag: ${tag}}`;
  test.for([
    [
      'that lagged at the baseline',
      'tag: 1a2b3c4',
      'tag: 1a2b3c4',
      [],
      'travels $.tag',
      { earlier: [inUat('tag: 5d6e7f8')] },
    ],
    ['that never agreed, and is newer', 'tag: v2', 'tag: v1', [], 'travels $.tag'],
    ['that never agreed, and is older', 'tag: v1', 'tag: v3', [inUat('tag: v2')], 'own $.tag'],
    ['that never agreed, and cannot be ordered', 'tag: 1a2b3c4', 'tag: 5d6e7f8', [], 'standing $.tag'],
    ['that never agreed, and changes', 'tag: 1a2b3c4', 'tag: 5d6e7f8', [inUat('tag: 9a9a9a9')], 'travels $.tag'],
    ['that the destination has since chosen', 'tag: v3', 'tag: v1', [inProd('tag: v2')], 'hotfix $.tag'],
    [
      'that was pinned before the baseline',
      'tag: v2',
      'tag: v2',
      [],
      'standing $.tag',
      { earlier: [inProd('tag: v1')] },
    ],
    ['of a secret', 'secret: {version: v7}', 'secret: {version: v3}', [], 'standing $.secret.version'],
    [
      'of another image',
      image('r/a', 'v2'),
      image('r/b', 'v1'),
      [],
      'standing $.image.repository, standing $.image.tag',
    ],
  ])('%s', expectVerdicts);
});

describe('halves of one edit wait together', () => {
  const pinned = (tag, digit) => `image: {tag: ${tag}, digest: 'sha256:${digit.repeat(64)}'}`;
  const variable = (rest) => `env: [{name: A, ${rest}}]`;
  test.for([
    [
      'a tag and its image',
      'image: {repository: r/app, tag: 1.0.0}',
      'image: {repository: mirror/app, tag: 1.0.0}',
      [inUat('image: {repository: r/other, tag: 7.0.0}')],
      'own $.image.repository, own $.image.tag',
    ],
    [
      'a tag takes its digest',
      pinned('1.2.0', 'b'),
      pinned('1.1.0', 'a'),
      [],
      'travels $.image.tag, travels $.image.digest',
    ],
    [
      'a digest and its older tag',
      pinned('1.0.0', 'b'),
      pinned('1.5.0', 'a'),
      [inUat(pinned('1.1.0', 'c'))],
      'own $.image.tag, own $.image.digest',
    ],
    [
      'a key and the one that it replaces',
      variable('value: x'),
      variable('value: mine'),
      [inUat(variable('valueFrom: {a: b}'))],
      'own $.env[name=A].value, own $.env[name=A].valueFrom',
    ],
    [
      'an own value under a new name',
      'dbHost: t.internal\ndb: {a: 1}',
      'dbHost: p.internal\ndb: {a: 1}',
      [inUat('db: {a: 1, host: t.internal}')],
      'own $.dbHost, own $.db.host',
    ],
    [
      'but not a later addition',
      'a: x\nb: 1',
      'a: z\nb: 1',
      [inUat('b: 1'), inUat('b: 1\nc: 1')],
      'own $.a, travels $.c',
    ],
  ])('%s', expectVerdicts);
});

describe('what belongs to the source', () => {
  const TRANSFORMS =
    "transforms: {'**': {content: [{find: uat, replace: prod}, {find: '1{12}', replace: '222222222222'}]}}";
  const arrives = async (value, prod = '', config = '') => {
    const project = adopted('a: 1\n', 'a: 1\n', { config, files: { 'prod/other.yaml': prod } });
    return (await verdicts(project.commit(inUat(`a: 1\nk: ${value}\n`)))).join();
  };

  test.for([
    ['jobs-uat'],
    ['JobsUat'],
    ['{uat.example.com/x: 1}'],
    ['[a, {volume: vol-0a1b2c3d4e5f60718}]'],
    ['10.0.0.1', 'ip: 10.0.0.12'],
    ['10.0.0.1', 'x: 1 # not 10.0.0.1'],
    ['111111111111'],
    ['arn:aws:iam::333333333333:role/uat-web', '', TRANSFORMS],
  ])('%s waits', async (args) => expect(await arrives(...args)).toBe('needs-value $.k'));

  test.for([
    ['evaluation'],
    ['s3BucketIsTheDefault'],
    ['https://example.com/docs'],
    ['10.0.0.1', 'ip: 10.0.0.1'],
    ['registry.uat.example/a', 'from: registry.uat.example/b'],
    ['arn:aws:iam::111111111111:role/uat-web', '', TRANSFORMS],
  ])('%s travels', async (args) => expect(await arrives(...args)).toBe('travels $.k'));
});

describe('a file', () => {
  const [job, other] = ['kind: Job\nmetadata: {name: a}\n', 'kind: Job\nmetadata: {name: b-uat}\n'];
  const both = (name, text) => ({ [`uat/${name}`]: text, [`prod/${name}`]: text });
  const PRUNE = { config: 'prune: true', files: { ...both('b.yaml', 'x: 1'), 'prod/own.yaml': '# none\n' } };
  const same = (name, commits, expected, options) => [name, 'l: [a]', 'l: [a]', commits, expected, options];
  test.for([
    same('that the source gains', [{ 'uat/b.yaml': job }], 'add b.yaml'),
    same('that only the source had', [], 'standing $', { files: { 'uat/b.yaml': job, 'uat/empty.yaml': '' } }),
    same(
      'with one document that needs a value',
      [{ 'uat/b.yaml': `${job}---\n${other}` }],
      'incomplete $, needs-value $',
    ),
    same('that is named after the source', [{ 'uat/db-uat.yaml': job }], 'needs-value $'),
    same('in a folder that only the source had', [{ 'uat/lab/c.yaml': job }], 'standing $, own $', {
      files: { 'uat/lab/b.yaml': job },
    }),
    same('that a new entry names', [{ 'uat/b.yaml': job, ...inUat('l: [a, b.yaml]') }], 'travels $.l, add b.yaml'),
    same(
      'that waits, with its entry',
      [{ 'uat/b.yaml': other, ...inUat('l: [a, b.yaml]') }],
      'incomplete $.l, needs-value $',
    ),
    same('that the source loses', [{ 'uat/b.yaml': null }], 'delete b.yaml', PRUNE),
    same(
      'that the source loses, with more in it',
      [{ 'prod/b.yaml': 'x: 1\ny1: 1' }, { 'uat/b.yaml': null }],
      'conflict $',
      PRUNE,
    ),
    same(
      'that both gain, with differences',
      [{ 'uat/b.yaml': 'x: 1\nz: 1', 'prod/b.yaml': 'x: 2\nz: 1' }, { 'uat/b.yaml': 'x: 1\nz: 2' }],
      'standing $.x, travels $.z',
    ),
    same('that the source renames', [{ 'uat/b.yaml': null, 'uat/c.yaml': 'x: 1' }], 'add c.yaml, delete b.yaml', PRUNE),
    same(
      'that the source renames, with a value of the destination’s own',
      [{ 'prod/b.yaml': 'x: 2' }, { 'uat/b.yaml': null, 'uat/c.yaml': 'x: 1' }],
      'conflict $, own $',
      PRUNE,
    ),
    same('that the source loses while a kustomization lists it', [{ 'uat/b.yaml': null }], 'own $', {
      config: 'prune: true',
      files: {
        ...both('b.yaml', 'x: 1'),
        'prod/kustomization.yaml': 'resources: [./b.yaml]',
        'uat/kustomization.yaml': 'resources: [./b.yaml]',
      },
    }),
    same('that was broken at the baseline', [{ 'uat/b.yaml': 'x: 2' }], 'untraced $.x', {
      files: { 'uat/b.yaml': 'x: [', 'prod/b.yaml': 'x: 1' },
    }),
  ])('%s', expectVerdicts);

  test('keeps its baseline across renames', async () => {
    const text = (own) => `${'abcdefgh'.replace(/./g, 'key-$&: a shared value\n')}${own}`;
    const [uat, prod] = [text('lab: {n: 1}\nzone: x\n'), text('zone: z\n')];
    const renamed = (from, to) => ({ ...both(from, null), [`uat/${to}`]: uat, [`prod/${to}`]: prod });
    const project = adopted(uat, prod).commit(renamed('a.yaml', 'b.yaml')).commit(renamed('b.yaml', 'c.yaml'));
    project.commit({ 'uat/c.yaml': text('lab: {n: 2}\nzone: x\nnew: 1\n') });
    expect(await verdicts(project)).toEqual(['standing $.zone', 'own $.lab', 'travels $.new']);
  });

  test('never makes a component', async () => {
    const config = 'source: apps/*/uat.yaml\ndestination: apps/*/prod.yaml\nbaseline: start\n';
    const project = new Project({ [CONFIG]: config, 'apps/a/uat.yaml': job, 'apps/a/prod.yaml': job }).commit();
    project.git('tag', 'start');
    expect(await verdicts(project.commit({ 'apps/b/uat.yaml': job, 'apps/c/uat.yaml': '' }))).toEqual([
      'new-component $',
    ]);
  });
});
