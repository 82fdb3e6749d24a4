import { describe, expect, test } from 'vitest';
import { changes, plan } from '../support/core.js';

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

describe('files that are not plain YAML', () => {
  const sops = (keys) => `${keys.map((key) => `${key}: ENC[x]\n`).join('')}sops: {mac: "ENC[m]"}\n`;
  test.for([
    ['SOPS', sops(['a', 'b']), sops(['a']), '', /only the source has \$\.b/],
    ['git-crypt', '\0GITCRYPT\0a', '\0GITCRYPT\0b', '', /git-crypt/],
    ['a template under skipPath', 'a: {{ .x }}\nb: 2\n', 'a: {{ .x }}\nb: 1\n', rule('skipPath', 'b'), /template/],
    [
      'a new SealedSecret',
      resource('SealedSecret', 's', 'spec: {encryptedData: {k: a}}'),
      undefined,
      '',
      /SealedSecret/,
    ],
    ['a destination that is commented out', 'a: 1\n', '# a: 1\n', '', /only comments/],
  ])('%s is held', ([, source, destination, config, reason]) =>
    expect(plan(source, destination, config)).toMatchObject({
      action: 'held',
      heldBecause: expect.stringMatching(reason),
    }),
  );

  test('a SealedSecret keeps its ciphertext', () => {
    const sealed = (text, type) =>
      resource('SealedSecret', 's', `spec: {encryptedData: {k: ${text}}, template: {type: ${type}}}`);
    expect(changes(sealed('a', 'new'), sealed('b', 'old'))).toEqual(['$.spec.template.type']);
  });

  test.for([
    'a: {{ .x }}\n',
    '{{- if .x }}\na: 1\n{{- else }}\n- b\n{{- end }}\n',
    'a: "{{ include "x" . }}"\n',
    'a:\n  {{- toYaml .x | nindent 2 }}\n',
  ])('%j is a template', (text) => {
    expect(plan(text, undefined).source.kind).toBe('template');
  });

  test.for([
    ['a: "{{ .x }}"\nb: 1\n  c: 2\n', /^uat\/a.yaml:3:4: /],
    ['a: |\n  {{ .x }}\nb: [1\n', /never closed/],
    ['a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> x\n', /:2:1: a merge conflict/],
    ['a:\n\tb: 1\n', /:2:1: .*Indent with spaces/],
    ['a: 1\rb: 2\r', /CR alone/],
    ['a:\u00a01\nb: 2\n', /:1:3: a no-break space/],
    ['```yaml\na: 1\n```\n', /code fence/],
    [`[${'1,'.repeat(400_000)}]`, /more than 400000 keys and values/],
    [`a: ${'x'.repeat(2 ** 24)}`, /larger than 16 MiB/],
    ['a: *missing\n', /:1:4: an alias/],
    ['a: &a [*a]\n', /an alias/],
    [Buffer.from('a: 1\nb: caf\xe9\n', 'latin1'), /:2:7: .*legacy code page/],
    [`a: ${'['.repeat(300)}${']'.repeat(300)}\n`, /200 levels/],
    [
      `k0: &k0 [x, x]\n${Array.from({ length: 40 }, (_, at) => `k${at + 1}: &k${at + 1} [*k${at}, *k${at}]\n`).join('')}`,
      /aliases expand/,
    ],
    [
      Array.from({ length: 3000 }, (_, at) => `k${at + 1}: &k${at + 1} [${at ? `*k${at}` : 'x'}]\n`).join(''),
      /aliases (expand|nest)/,
    ],
  ])('broken input %# is an error that names its place', ([text, message]) =>
    expect(() => plan(text, 'a: 1\n')).toThrow(message),
  );

  test('JSON with a comment, and a broken file with no extension beside YAML, are errors', () => {
    expect(() => plan('{"a": 1 // one\n}', '{}', '', 'a.json')).toThrow('not valid JSON');
    expect(() => plan('tag: [v2\n', 'tag: v1\n', '', 'web')).toThrow('uat/web:');
  });

  test('a key that Helm would let a later merge override warns', () => {
    expect(plan('a: &a {x: 1}\nb:\n  x: 2\n  <<: *a\n', 'a: 1\n').warnings).toMatchObject([
      { line: 3, message: expect.stringContaining('Helm takes the merged one') },
    ]);
  });
});
