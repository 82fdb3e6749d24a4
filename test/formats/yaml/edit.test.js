import { describe, expect, test } from 'vitest';
import { sync } from '../../support/core.js';

describe('a sync writes exactly', () => {
  test.for([
    [
      'quotes that a transform makes necessary',
      'a: uat\n',
      'a: x\n',
      'a: "no"\n',
      "transforms: {'**': {content: [{find: uat, replace: no}]}}",
    ],
    [
      'a date as its source quoted it',
      'a: "2026-01-02"\nb: 2026-01-03\n',
      'a: x\nb: x\n',
      'a: "2026-01-02"\nb: 2026-01-03\n',
    ],
    ['a number without the old quotes', 'a: 0644\n', 'a: "x" # c\n', 'a: 0644 # c\n'],
    [
      'one line of a block',
      'a: |\n  one\n  new\n',
      'a: | # c\n      one\n      old\nz: 1\n',
      'a: | # c\n      one\n      new\nz: 1\n',
      "skipPath: {'**': [z]}",
    ],
    [
      'a folded value on its own lines',
      'a: one new three\n',
      'a: >-\n  one old\n  three\n',
      'a: >-\n  one new\n  three\n',
    ],
    ['a mapping in place of a scalar', 'a:\n  b: 1\n', 'a: x # c\n', 'a: # c\n  b: 1\n'],
    ['a scalar in place of a mapping', 'a: x\nz: 1\n', 'a: # c\n  b: 1\n\nz: 1\n', 'a: x # c\n\nz: 1\n'],
    ['into an empty collection', 'a:\n- x\n', 'a: [] # c\n', 'a: # c\n- x\n'],
    ['an empty collection', 'a: {}\n', 'a:\n  b: 1\n', 'a: {}\n'],
    ['within flow style', 'a: {x: 1, z: [p, "q,r"]}\n', 'a: { x: 1, y: 2, z: [p] }\n', 'a: { x: 1, z: [p, "q,r"] }\n'],
    [
      'within flow style over lines',
      'a: [p, r, s]\n',
      'a: [\n  p, # one\n  q, # two\n  r # three\n]\n',
      'a: [\n  p, # one\n  r, # three\n  s\n]\n',
    ],
    [
      'each list in its own indentation',
      'a: [x, y1]\nb: [x, y1]\n',
      'a:\n- x\nb:\n    - x\n',
      'a:\n- x\n- y1\nb:\n    - x\n    - y1\n',
    ],
    [
      'moved items with their comments',
      'initContainers: [{name: b}, {name: a}]\n',
      'initContainers:\n# A\n- name: a\n# B\n- name: b # bb\n',
      'initContainers:\n# B\n- name: b # bb\n# A\n- name: a\n',
    ],
    ['moved scalars with their comments', 'l: [b, a]\n', 'l:\n- a # A\n- b # B\n', 'l:\n- b # B\n- a # A\n'],
    ['a key before the first of an item', 'l:\n- new: 1\n  name: a\n', 'l:\n- name: a\n', 'l:\n- new: 1\n  name: a\n'],
    [
      'a removal with its own comment',
      'a: 1\nc: 3\n',
      'a: 1\n\n# about b\nb: 2\n\n# about c\nc: 3\n',
      'a: 1\n\n# about c\nc: 3\n',
    ],
    ['a removal without the file’s header', 'c: 3\n', '# header\nb: 2\nc: 3\n', '# header\nc: 3\n'],
    ['a removal without commented-out settings', 'a: 1\n', 'a: 1\n# old: 5\nb: 2\n', 'a: 1\n# old: 5\n'],
    [
      'a removal without a heading that the source has too',
      'a: 1\n# Database\nc: 3\n',
      'a: 1\n# Database\nb: 2\nc: 3\n',
      'a: 1\n# Database\nc: 3\n',
    ],
    ['no final line break', 'a: 1\nb: 2\n', 'a: 1', 'a: 1\nb: 2'],
    [
      'a block scalar that would swallow a comment, quoted',
      'a: |\n  x\n',
      'a: 1\n   # deep\n',
      'a: "x\\n"\n   # deep\n',
    ],
    [
      'an alias of another anchor',
      'a: &a 1\nb: &b 2\nc: *b\n',
      'a: &a 1\nb: &b 2\nc: *a\n',
      'a: &a 1\nb: &b 2\nc: *b\n',
    ],
    [
      'no override that restates its merge',
      'd: {x: 1}\ne: {x: 1}\n',
      'd: &d {x: 1}\ne:\n  <<: *d\n  x: 2\n',
      'd: &d {x: 1}\ne:\n  <<: *d\n',
    ],
    [
      'into an item whose name is skipped by position',
      'c:\n- name: u\n  v: 2\n',
      'c:\n- name: p\n  v: 1\n',
      'c:\n- name: p\n  v: 2\n',
      "skipPath: {'**': ['c[0].name']}",
    ],
    ['an alias whose anchor goes', 'b: x\n', 'a: &t x\nb: *t\n', 'b: x\n'],
    [
      'an alias of a mapping as a merge',
      'a: {x: 1, z: 1}\nb: {x: 1, z: 2}\n',
      'a: &t\n  x: 1\n  z: 1\nb: *t\n',
      'a: &t\n  x: 1\n  z: 1\nb:\n  <<: *t\n  z: 2\n',
    ],
    [
      'a merge that brings an unwanted key, spelled out',
      'a: {x: 1, z: 1}\nb: {x: 1}\n',
      'a: &t {x: 1, z: 1}\nb:\n  <<: *t\n',
      'a: &t {x: 1, z: 1}\nb:\n  x: 1\n',
    ],
    [
      'a new key once, in the anchor',
      'a: {x: 1, z: 2}\nb: {x: 1, z: 2}\n',
      'a: &t\n  x: 1\nb:\n  <<: *t\n',
      'a: &t\n  x: 1\n  z: 2\nb:\n  <<: *t\n',
    ],
    [
      'a new item that uses the destination’s anchor',
      'd: &d\n  x: 1\nl:\n- name: a\n  <<: *d\n',
      'd: &d\n  x: 1\nl: []\n',
      'd: &d\n  x: 1\nl:\n- <<: *d\n  name: a\n',
    ],
    [
      'a skipped item that the source lacks',
      'env: [{name: A}]\n',
      'env:\n- name: OWN\n- name: B\n',
      'env:\n- name: A\n- name: OWN\n',
      "skipPath: {'**': ['env[name=OWN]']}",
    ],
    [
      'a new document, and none of a pruned one but the header',
      'kind: B\nmetadata: {name: b}\n---\n# new\nkind: C\nmetadata: {name: c}\n',
      '# header\n\nkind: A\nmetadata: {name: a}\n---\nkind: B\nmetadata: {name: b}\n',
      '# header\n\n---\nkind: B\nmetadata: {name: b}\n---\n# new\nkind: C\nmetadata: {name: c}\n',
      'prune: true',
    ],
    [
      'a fixed value as the config spells it',
      'a: 1\n',
      'a: 1\n',
      'a: 1\nv: 1.10\n',
      "fixedValues: {'**': [{path: v, value: 1.10}]}",
    ],
  ])('%s', ([, source, destination, expected, config]) => expect(sync(source, destination, config)).toBe(expected));

  test('text with the destination’s line ends', () => {
    expect(sync('one\nnew\n', 'one\r\nold\r\n', '', 'notes.txt')).toBe('one\r\nnew\r\n');
  });

  test('nothing that it cannot read back as planned', () => {
    expect(() => sync('%TAG !e! tag:example.com,2000:\n---\na: !e!x 1\n', 'b: 1\n')).toThrow(
      'would not mean what was planned',
    );
  });
});
