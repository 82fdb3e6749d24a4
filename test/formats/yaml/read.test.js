import { expect, test } from 'vitest';
import { plan } from '../../support/core.js';

test.for([
  'a: {{ .x }}\n',
  '{{- if .x }}\na: 1\n{{- else }}\n- b\n{{- end }}\n',
  'a: "{{ include "x" . }}"\n',
  'a:\n  {{- toYaml .x | nindent 2 }}\n',
])('%j is a template', (text) => {
  expect(plan(text, undefined).source.kind).toBe('text');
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
