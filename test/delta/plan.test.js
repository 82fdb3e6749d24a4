import { describe, expect, test } from 'vitest';
import { changes } from '../support/core.js';

const rule = (key, ...paths) => `${key}: {'**': ${JSON.stringify(paths)}}`;
const resource = (kind, name, rest = '') => `kind: ${kind}\nmetadata: {name: ${name}}\n${rest}\n`;
const stream = (...documents) => documents.join('---\n');

describe('no difference', () => {
  test.for([
    ['style and order', "b: {y: 'two'} # hi\na: [p]\n", 'a:\n- p\nb:\n    y: two\n'],
    ['booleans and nulls by any spelling', 'a: yes\nb: Off\nc: ~\n', 'a: true\nb: false\nc:\n'],
    ['dates and times, which Helm reads as text', 'a: 2026-01-02\nb: 1:30\n', 'a: "2026-01-02"\nb: "1:30"\n'],
    ['keys, which are text', '80: a\n', '"80": a\n'],
    ['core tags', 'a: !!str 3\nb: !!int "4"\n', 'a: "3"\nb: 4\n'],
    [
      'merges: the first of a list, the last of two keys',
      'a: &a {x: 1}\nb: &b {x: 2}\nc: {<<: [*a, *b]}\nd: {<<: *a, <<: *b}\n',
      'a: {x: 1}\nb: {x: 2}\nc: {x: 1}\nd: {x: 2}\n',
    ],
    [
      'brackets and quotes that close at the margin',
      'a:\n  b: [\n  1,\n]\n  c: "one\ntwo"\n',
      'a: {b: [1], c: one two}\n',
    ],
    [
      'quantities',
      'requests: {cpu: "1", memory: 1e3, disk: 1.5Gi}\n',
      'requests: {cpu: 1000m, memory: 1k, disk: 1536Mi}\n',
    ],
    ['named items in another order', 'l: [{id: 1}, {id: 2}]\n', 'l: [{id: 2}, {id: 1}]\n'],
    ['a sorted list', 'l: [b, a]\n', 'l: [a, b]\n', "outputFormat: {arraySort: {'**': [{path: l}]}}"],
    ['a value that quoteValues quotes', 'v: 3\n', 'v: "3"\n', `outputFormat: {${rule('quoteValues', 'v')}}`],
    ['a document only in the destination', resource('A', 'a'), stream(resource('B', 'b'), resource('A', 'a'))],
  ])('%s', ([, source, destination, config]) => expect(changes(source, destination, config)).toEqual([]));
});

describe('differences', () => {
  test.for([
    ['absent, null and empty', 'a: null\nb: ""\nc: {}\nd: []\n', 'b: null\nc: null\nd: {}\n', '$.a $.b $.c $.d'],
    [
      'spellings of numbers, and quantities elsewhere',
      'a: 0x10\nb: 1.0\ncpu: 0.5\n',
      'a: 16\nb: 1\ncpu: 500m\n',
      '$.a $.b $.cpu',
    ],
    [
      'quantities that only a float would call equal',
      'limits: {m: 9007199254740993}\n',
      'limits: {m: 9007199254740992}\n',
      '$.limits.m',
    ],
    ['a custom tag', 'a: !Ref x\n', 'a: x\n', '$.a'],
    [
      'keys that objects inherit',
      '__proto__: {a: 1}\nconstructor: 1\n',
      '__proto__: {a: 2}\n',
      '$.__proto__.a $.constructor',
    ],
    [
      'a compound identity',
      'ports: [{port: 53, protocol: UDP, x: 2}, {port: 53}]\n',
      'ports: [{port: 53}, {port: 53, protocol: UDP, x: 1}]\n',
      '$.ports[port=53][protocol=UDP].x',
    ],
    [
      'listKeys',
      'l: [{host: b, v: 2}, {host: a}]\n',
      'l: [{host: a}, {host: b, v: 1}]\n',
      '$.l[host=b].v',
      "listKeys: {'**': {l: [host]}}",
    ],
    [
      'one insertion among unnamed items',
      'l: [{p: 0, q: 0}, {p: 1, q: 1}, {p: 2, q: 3}]\n',
      'l: [{p: 1, q: 1}, {p: 2, q: 2}]\n',
      '$.l[0] $.l[1].q',
    ],
    ['the order of unnamed items', 'l: [{p: 2}, {p: 1}]\n', 'l: [{p: 1}, {p: 2}]\n', '$.l'],
    [
      'the order of variables that refer to each other',
      'env: [{name: B, value: $(A)}, {name: A}]\n',
      'env: [{name: A}, {name: B, value: $(A)}]\n',
      '$.env',
    ],
    ['orderedLists', 'l: [{name: b}, {name: a}]\n', 'l: [{name: a}, {name: b}]\n', '$.l', rule('orderedLists', 'l')],
    [
      'a fixed value, over skipPath too',
      'a: 1\nb: 1\n',
      'a: 1\nb: 5\n',
      '$.a',
      `${rule('skipPath', 'a', 'b')}\nfixedValues: {'**': [{path: a, value: 2}, {path: no.parent, value: 1}]}`,
    ],
  ])('%s', ([, source, destination, expected, config]) =>
    expect(changes(source, destination, config).sort().join(' ')).toBe(expected),
  );

  test('documents match by namespace, by environment word, and never by mere likeness', () => {
    const inNamespace = (namespace, x) => `kind: A\nmetadata: {name: a, namespace: ${namespace}}\nx: ${x}\n`;
    expect(
      changes(stream(inNamespace('p', 1), inNamespace('q', 2)), stream(inNamespace('q', 3), inNamespace('p', 1))),
    ).toEqual(['A/a (q) $.x']);
    const shared = resource('B', 'b');
    expect(changes(stream(shared, resource('A', 'web-uat')), stream(shared, resource('A', 'web-prod')))).toEqual([
      'A/web-prod $.metadata.name',
    ]);
    expect(changes(stream(shared, resource('A', 'new', 'x: 1')), stream(shared, resource('A', 'own', 'x: 1')))).toEqual(
      ['A/new $'],
    );
  });

  test.for(['a[name^=x]', 'a[name$="y"]', 'a[name*=x].v', 'a.0', 'a[*].v', 'a[].v', '*.*.v', '**.v', '$'])(
    'skipPath %s hides a value',
    (path) => {
      expect(changes('a: [{name: xy, v: 1}]\n', 'a: [{name: xy, v: 2}]\n', rule('skipPath', path))).toEqual([]);
    },
  );
});
