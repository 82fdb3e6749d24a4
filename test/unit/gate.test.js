import { describe, expect, test } from 'vitest';
import { judgeFile } from '../../src/gate/stop-rules.ts';
import { plan, statuses } from '../support/core.js';

const skip = (...paths) => `skipPath: {'**': ${JSON.stringify(paths)}}`;
const SOPS = 'sops: {mac: "ENC[m]"}\n';

describe('a change to the destination alone', () => {
  test.for([
    ['part of a new mapping', 'r: {a: 1, b: 2}\n', 'x: 1\n', 'x: 1\nr: {a: 1}\n', 'drift $.r.b'],
    ['a new file that differs from the source', 'a: 1\nb: 2\n', undefined, 'a: 1\nb: 3\n', 'drift $.b'],
    ['a new file with its own skipped value', 'a: 1\nb: 2\n', undefined, 'a: 1\nb: 3\n', 'promoted $', skip('b')],
    ['deleting a file that the source has', 'a: 1\n', 'a: 1\n', undefined, 'drift $'],
    ['deleting a file of its own', undefined, 'a: 1\n', undefined, 'drift $'],
    ['deleting what prune would', undefined, 'a: 1\n', undefined, 'promoted $', 'prune: true'],
    ['removing a key from a file of its own', undefined, 'a: 1\nb: 2\n', 'a: 1\n', 'drift $.b'],
    ['a skipped key in a file of its own', undefined, 'a: 1\n', 'a: 2\n', 'local $.a', skip('a')],
    ['a new parent of a skipped key', 'x: 1\n', 'x: 1\n', 'x: 1\nr: {own: 1}\n', 'local $.r.own', skip('r.own')],
    ['a skipped key in place of the source’s value', 'r: 5\n', 'r: 5\n', 'r: {own: 1}\n', 'drift $.r', skip('r.own')],
    ['a skipped item of a list of scalars', 'l: [a, b]\n', 'l: [a, b]\n', 'l: [a, c]\n', 'local $.l', skip('l[1]')],
    [
      'moving an item under a skip filter',
      'l: [{name: a, v: 1}]\n',
      'l: [{name: a, v: 1}]\n',
      'l: [{name: a, v: 2, tier: own}]\n',
      'drift $.l[name=a]',
      skip('l[tier=own]'),
    ],
    [
      'a skipped path that is fixed',
      'a: 1\n',
      'a: 2\n',
      'a: 3\n',
      'drift $.a',
      `${skip('a')}\nfixedValues: {'**': [{path: a, value: 2}]}`,
    ],
    [
      'swapping ordered items',
      'initContainers: [{name: a}, {name: b}]\n',
      'initContainers: [{name: a}, {name: b}]\n',
      'initContainers: [{name: b}, {name: a}]\n',
      'drift $.initContainers',
    ],
    [
      'an ordered item in the wrong place',
      'initContainers: [{name: a}, {name: b}]\n',
      'initContainers: [{name: a}]\n',
      'initContainers: [{name: b}, {name: a}]\n',
      'promoted $.initContainers[name=b], drift $.initContainers',
    ],
    ['a held secret', `k: ENC[a]\n${SOPS}`, `k: ENC[b]\n${SOPS}`, `k: ENC[c]\n${SOPS}`, 'local $'],
    ['dressing a file up as SOPS', 'a: 1\n', 'a: 1\n', `a: 2\n${SOPS}`, 'drift $'],
    [
      'clear text beside a secret',
      `k: ENC[a]\nv: 1\n${SOPS}`,
      `k: ENC[b]\nv: 1\n${SOPS}`,
      `k: ENC[b]\nv: 2\n${SOPS}`,
      'drift $',
    ],
    ['a scalar in place of skipped values', 'm: {r: 1}\n', 'm: {r: 1}\n', 'm: other\n', 'drift $.m', skip('m.r')],
    ['commenting a file out', 'a: 1\n', 'a: 1\n', '# a: 1\n', 'drift $'],
    ['turning a file into a template', 'a: 1\n', 'a: {{ .x }}\n', 'a: {{ .y }}\n', 'drift $', skip('b')],
    ['an empty file', undefined, 'a: 1\n', '', 'drift $'],
  ])('%s', ([, source, before, after, expected, config]) =>
    expect(statuses([source, before], [source, after], config).join(', ')).toBe(expected),
  );
});

test('a change to both sides that leaves them apart is drift, and to a skipped source value nothing', () => {
  expect(statuses(['a: 1\n', 'a: 1\n'], ['a: 2\n', 'a: 3\n'])).toEqual(['drift $.a']);
  expect(statuses(['a: 1\n', 'a: 1\n'], ['a: 2\n', 'a: 1\n'], skip('a'))).toEqual([]);
  expect(statuses(['a: 1\n', 'a: 1\n'], [undefined, 'a: 1\n'], 'prune: true')).toEqual(['pending $']);
  expect(statuses(['a: 1\n', 'a: 1\n'], [undefined, undefined])).toEqual(['promoted $']);
});

describe('stop rules', () => {
  const judge = (rule, before, after) => {
    const { source, destination, rules } = plan(after, before, `stopRules: {'**': [${rule}]}`);
    const { violations, warnings } = judgeFile('a.yaml', destination, source, rules);
    return [...violations.map(({ path }) => path), ...warnings.map(() => 'warning')].join(' ');
  };
  test.for([
    ['{type: semverMajorUpgrade, path: v}', 'v: app:v1.9@sha256:ab', 'v: app:v2.0@sha256:cd', '$.v'],
    ['{type: semverMajorUpgrade, path: v}', 'v: 1.0.0', 'v: latest', 'warning'],
    ['{type: semverDowngrade, path: v}', 'v: 1.0.0-rc.10', 'v: 1.0.0-rc.9', '$.v'],
    ['{type: semverDowngrade, path: v}', 'v: 1.9', 'v: 1.10', ''],
    ['{type: semverDowngrade, path: v}', 'v: v738', 'v: v737', '$.v'],
    ['{type: versionFormat, path: v, vPrefix: forbidden}', 'v: 1.0.0', 'v: v1.0.1', '$.v'],
    ['{type: versionFormat, path: v}', 'v: 1.0.0', 'v: 1.02.0', '$.v'],
    ['{type: numeric, path: v, max: 8}', 'v: 1', 'v: "9"', '$.v'],
    ['{type: numeric, path: v, max: 8}', 'v: 1', 'v: 010', ''],
    ['{type: numeric, path: v, max: 8}', 'v: 9\nw: 1', 'v: 9\nw: 2', ''],
    ['{type: numeric, path: v, max: 8}', 'v: 1', 'v: many', 'warning'],
    ['{type: regex, regex: local}', 'a: local\nl: [x]', 'a: local\nl: [x, localhost]', '$.l[1]'],
    [
      "{type: required, path: 'c[*].r.limits'}",
      'c: [{name: old}]',
      'c: [{name: old, v: 1}, {name: new}]',
      '$.c[name=new].r.limits',
    ],
    ['{type: required, path: a.b}', 'a: {b: 1}', 'z: 1', '$.a.b'],
    ['{type: required, path: a}', 'a: 1', '# nothing', '$.a'],
    ["{type: regex, path: v, regex: '^true$'}", 'v: false', 'v: Yes', '$.v'],
    ['{type: semverMajorUpgrade, path: v}', 'v: ^1.2.0', 'v: 2.x', '$.v'],
    [
      "{type: semverMajorUpgrade, path: 'c[*].v'}",
      'c: [{name: a, v: 1.0.0}]',
      'c: [{name: b, v: 2.0.0}]',
      '$.c[name=b].v',
    ],
    ['{type: oneOf, path: v, values: [a, 1]}', 'v: a', 'v: "1"', '$.v'],
    ['{type: immutable, path: a.b}', 'a: {b: 1}', 'z: 1', '$.a.b'],
    ['{type: immutable, path: a.b}', 'z: 1', 'a: {b: 1}', ''],
    ['{type: numeric, path: v, max: 8}', 'v: {{ .a }}', 'v: {{ .b }}', 'warning'],
  ])('%s from %j to %j', ([rule, before, after, expected]) => expect(judge(rule, before, after)).toBe(expected));
});
