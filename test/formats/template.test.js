import { describe, expect, test } from 'vitest';
import { changes, plan, sync } from '../support/core.js';
import { CONFIG, Project, SIDES } from '../support/project.js';
import { adopted, verdicts } from '../support/scenarios/baseline.js';

const NAME = 'a.yaml.gotmpl';
const skip = (path) => `skipPath: {'**': ['${path}']}\n`;
const region = (body) => `{{- if .Values.big }}\n${body}\n{{- end }}\n`;

test.for([
  ['quotes inside quotes', 'a: "{{ env "B" }}"\n', 'a: "{{ env "C" }}"\n', ['$.a']],
  ['quotes around an action', 'a: "{{ .x }}"\n', 'a: {{ .x }}\n', ['$.a']],
  ['no quotes around an action', 'a: {{ .x }}\n', "a: '{{ .x }}'\n", ['$.a']],
  ['braces inside an action’s string', 'a: {{ printf "}} # %s: " .x }}\n', 'a: 1\n', ['$.a']],
  ['an action in a key', '{{ .k }}: 2\nb: 1\n', '{{ .k }}: 1\nb: 1\n', ['$["{{ .k }}"]']],
  ['a key that is written twice', 'a: 1\na: {{ .x }}\n', 'a: 1\na: 2\n', ['$.a']],
  ['an action in a flow list', 'a: [{{ .x }}, b]\n', 'a: [c, b]\n', ['$.a']],
  ['a region of entries', `a: 1\n${region('b: 2')}`, `a: 1\n${region('b: 1')}`, ['$["{{ if .Values.big }} b"]']],
  ['a region of items', `a:\n- x\n${region('- y')}`, 'a:\n- x\n', ['$.a']],
  ['a region in a block scalar', `a: |\n  x\n${region('  y')}b: 1\n`, 'a: |\n  x\nb: 1\n', ['$.a']],
  ['a comment in a block scalar', 'a: |\n  # {{ .x }}\n', 'a: |\n  # {{ .y }}\n', ['$.a']],
  [
    'an action that gives a mapping',
    'a:\n  {{- toYaml .x | nindent 2 }}\nb: 1\n',
    'a: {}\nb: 1\n',
    ['$.a["{{ toYaml .x | nindent 2 }}"]'],
  ],
])('%s', ([, source, destination, paths]) => {
  expect(changes(source, destination, '', NAME)).toEqual(paths);
  expect(sync(source, destination, '', NAME)).toBe(source);
});

test('a new region keeps the indentation around it', () => {
  const added = `b:\n- name: x\n${region('  image: y')}`;
  expect(sync(`a:\n- 1\n${added}`, 'a:\n    - 1\n', '', NAME)).toBe(`a:\n    - 1\n${added}`);
});

test.for([
  ['a: 1\n{{ if .x }}\nb: 1\n', 2, /no `end`/],
  [`a:\n  b: 1\n${region('  c: 1\nd: 1')}`, 3, /several levels/],
  ['a: 1\n# {{ if .x }}\nb: 1\n# {{ end }}\n', 2, /in this comment/],
  ['a: 1\n{% if x %}\nb: 1\n{% endif %}\n', 2, /only `\{\{ \}\}`/],
  [`a: 1\n${region('b: 1')}${region('b: 2')}`, 2, /same way/],
  ['a: {{ .x }}\n---\nb: 1\n', 1, /one YAML document/],
])('%j is compared as lines, with a warning', ([text, line, message]) =>
  expect(plan(text, 'a: 1\n', '', NAME).warnings).toMatchObject([{ line, message: expect.stringMatching(message) }]),
);

test('a template of a script is compared as lines, with no warning', () =>
  expect(plan('#!/bin/sh\necho {{ .a }}\n', '#!/bin/sh\n', '', 'a.sh.tpl')).toMatchObject({
    action: 'change',
    warnings: [],
  }));

describe('a rule that names a key inside a region', () => {
  const values = (tag, size) => `tag: ${tag}\ndb:\n  a: 1\n${region(`  size: ${size}`)}`;
  const project = (config) =>
    new Project({
      [CONFIG]: SIDES + config,
      [`uat/${NAME}`]: values('v2', 'Tiny7'),
      [`prod/${NAME}`]: values('v1', 'Huge9'),
    });

  test('keeps the region', () =>
    expect(sync(values('v2', 1), values('v1', 9), skip('db.size'), NAME)).toBe(values('v2', 9)));

  test('masks the value', async () => {
    expect((await project('').run('diff', '--verbose')).text).toContain('Huge9');
    expect((await project("maskPath: {'**': [db.size]}").run('diff', '--verbose')).text).not.toMatch(/Tiny7|Huge9/);
  });
});

describe('with a baseline', () => {
  const later = (uat, prod, next, config) =>
    adopted('{}', '{}', { config, files: { [`uat/${NAME}`]: uat, [`prod/${NAME}`]: prod } }).commit({
      [`uat/${NAME}`]: next,
    });

  test('a key is not added beside a region that sets it', async () =>
    expect(await verdicts(later('a: 1\n', `a: 1\n${region('b: 1')}`, 'a: 1\nb: 2\n'))).toContain('conflict $.b'));

  test('a template with no keys carries the lines that no rule names', async () => {
    const text = (tag, size) => `tag: ${tag}\nb: {{ .b }}\n---\nsize: ${size}\n`;
    const project = later(text('v1', 1), text('v1', 1), text('v2', 1), skip('size'));
    await project.run('run');
    expect(project.read(`prod/${NAME}`)).toBe(text('v2', 1));
    await project.commit({ [`uat/${NAME}`]: text('v2', 5) }).run('run');
    expect(project.read(`prod/${NAME}`)).toBe(text('v2', 1));
  });
});
