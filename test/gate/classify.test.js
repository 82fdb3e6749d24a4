import { describe, expect, test } from 'vitest';
import { statuses } from '../support/core.js';

const skip = (...paths) => `skipPath: {'**': ${JSON.stringify(paths)}}`;
const SOPS = 'sops: {mac: "ENC[m]"}\n';

describe('a change to the destination alone', () => {
  test.for([
    ['part of a new mapping', 'r: {a: 1, b: 2}\n', 'x: 1\n', 'x: 1\nr: {a: 1}\n', 'promoted $.r.a'],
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
    ['turning a file into a template', 'a: 1\n', 'a: {{ .x }}\n', 'a: {{ .y }}\n', 'drift $.a', skip('b')],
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
