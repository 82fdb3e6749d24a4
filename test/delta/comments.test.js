import { describe, expect, test } from 'vitest';
import { plan, statuses, sync } from '../support/core.js';
import { adopted, inUat } from '../support/scenarios/baseline.js';

describe('a Flux marker', () => {
  const toProd = "transforms: {'**': {content: [{find: uat, replace: prod}]}}\n";
  const tag = (version, policy) => `tag: ${version}${policy ? ` # {"$imagepolicy": "flux:${policy}"}` : ''}\n`;
  const item = (text) => `images:\n  - name: web\n    ${text}`;

  test.for([
    ['a new key', tag('v2', 'web-uat'), 'a: 1\n', tag('v2', 'web-prod')],
    ['a new item', item(tag('v2', 'web-uat')), 'a: 1\n', item(tag('v2', 'web-prod'))],
    ['a new file', item(tag('v2', 'web-uat')), undefined, item(tag('v2', 'web-prod'))],
    ['an unchanged value', item(tag('v2', 'api-uat')), item(tag('v2', 'web-prod')), item(tag('v2', 'api-prod'))],
  ])('is transformed with %s', ([, source, destination, expected]) =>
    expect(sync(source, destination, toProd)).toBe(expected),
  );

  test.for([['a: 1\n'], [undefined]])('that no transform changes does not arrive in %j', ([destination]) => {
    expect(sync(tag('v2', 'web-uat'), destination)).toBe(tag('v2'));
    expect(plan(tag('v2', 'web-uat'), destination).warnings).toMatchObject([{ code: 'image-policy' }]);
  });

  test('of the destination stays as its value changes', () =>
    expect(sync(tag('v2', 'web-uat'), tag('v1', 'web-prod'))).toBe(tag('v2', 'web-prod')));

  test('stays under a baseline', async () => {
    const project = adopted(tag('v1', 'web-uat'), tag('v1', 'stable'), { config: toProd });
    await project.commit(inUat(tag('v2', 'web-uat'))).run('run');
    expect(project.read('prod/a.yaml')).toBe(tag('v2', 'stable'));
  });

  test.for([
    ['repointed at the source’s', tag('v1', 'web-uat'), ['drift $.tag']],
    ['repointed under a promotion', tag('v2', 'web-uat'), ['drift $.tag']],
    ['removed', tag('v1'), ['drift $.tag']],
    ['brought to the transformed one', tag('v1', 'web-prod'), []],
  ])('%s is judged', ([, after, expected]) => {
    const source = tag('v2', 'web-uat');
    expect(statuses([source, tag('v1', 'stable')], [source, after], toProd)).toEqual(expected);
  });
});

test.for([
  ['a renovate line goes with its key', 'b: 1\n', '# header\n# renovate: depName=a\na: 1\nb: 1\n', '# header\nb: 1\n'],
  [
    'a renovate line goes although the source has it elsewhere',
    'x: 1\n# renovate: datasource=docker\nc: 1\n',
    'x: 1\n# renovate: datasource=docker\na: 1\n',
    'x: 1\n# renovate: datasource=docker\nc: 1\n',
  ],
  [
    'a new key stays out from under one',
    'n: 1\na: 1\n',
    '# renovate: depName=a\na: 1\n',
    'n: 1\n# renovate: depName=a\na: 1\n',
  ],
  [
    'the source’s header does not come',
    '# uat values\n# renovate: depName=n\nn: 1\na: 1\n',
    'a: 1\n',
    '# renovate: depName=n\nn: 1\na: 1\n',
  ],
  [
    'a version follows its digest',
    'd: sha256:bb # v2.0\n',
    'd: sha256:aa # pinned at v1.0\n',
    'd: sha256:bb # pinned at v2.0\n',
  ],
  ['a version that would lie goes', 'd: r/a@sha256:bb\n', 'd: r/a@sha256:aa # 1.0\n', 'd: r/a@sha256:bb\n'],
  ['so it does in a list', 'l:\n- r/a@sha256:bb # v2\n', 'l:\n- r/a@sha256:aa # v1\n', 'l:\n- r/a@sha256:bb # v2\n'],
  ['another comment on a digest stays', 'd: sha256:bb # v2\n', 'd: sha256:aa # ask ops\n', 'd: sha256:bb # ask ops\n'],
  [
    'a replaced entry takes its comments',
    'l:\n- a\n- 10.0.0.2\n',
    'l:\n- a\n# approved\n- 10.0.0.1 # bank\n',
    'l:\n- a\n- 10.0.0.2\n',
  ],
  [
    'so does a replaced item',
    'l:\n- a: 1\n- cidr: y # tester\n',
    'l:\n- a: 1\n# approved\n- cidr: x\n',
    'l:\n- a: 1\n- cidr: y # tester\n',
  ],
  [
    'prose beside a digest stays',
    'd: sha256:bb # v2\n',
    'd: sha256:aa # needs k8s 1.29\n',
    'd: sha256:bb # needs k8s 1.29\n',
  ],
  ['one that also moves keeps them', 'l:\n- -a\n- --v=2\n', 'l:\n- --v=1 # why\n- -a\n', 'l:\n- -a\n- --v=2 # why\n'],
  ['an entry with a new value keeps them', 'l:\n- --ttl=2\n', 'l:\n- --ttl=1 # why\n', 'l:\n- --ttl=2 # why\n'],
])('%s', ([, source, destination, expected]) => expect(sync(source, destination)).toBe(expected));
