import { describe, expect, test } from 'vitest';
import { sync } from '../support/core.js';
import { about, forSeeds, layOut, mapping, readAll } from '../support/documents.js';

describe('outputFormat', () => {
  test.for([
    [
      'indent: 4',
      'a:\n  # c\n  b: |\n    x\n      y\n  l:\n  - p: 1\n    q:\n      r: 1\n',
      'a:\n    # c\n    b: |\n        x\n          y\n    l:\n        - p: 1\n          q:\n              r: 1\n',
    ],
    ['keySeparator: true', 'top:\n  a: 1\n  # c\n  b: 2\n', 'top:\n  a: 1\n\n  # c\n  b: 2\n'],
    [
      "keyOrders: {'**': [z, m.z]}",
      'm: {b: 1, z: 1, a: 1}\n# c\nz: 1\nb: 1\n',
      '# c\nz: 1\nb: 1\nm: {z: 1, a: 1, b: 1}\n',
    ],
    ["keySort: {'**': [{path: m}]}", 'm:\n  # about z\n  z: 1\n  a: 1\n', 'm:\n  a: 1\n  # about z\n  z: 1\n'],
    ["keySort: {'**': [{path: m}]}", 'm:\n  z: &t 1\n  b: 2\n  a: *t\n', 'm:\n  z: &t 1\n  a: *t\n  b: 2\n'],
    [
      "arraySort: {'**': [{path: l, sortBy: n, order: desc}]}",
      'l:\n- n: 9\n- n: 10 # c\n',
      'l:\n- n: 10 # c\n- n: 9\n',
    ],
    [
      "arraySort: {'**': [{path: env, sortBy: name}]}",
      'env: [{name: B}, {name: A, value: $(B)}]\n',
      'env: [{name: B}, {name: A, value: $(B)}]\n',
    ],
    ["quoteValues: {'**': ['l[*]']}", "l: [1.10, 'a', true, null]\n", 'l: ["1.10", "a", "true", null]\n'],
  ])('%s', ([option, text, expected]) => {
    expect(sync(text, text, `outputFormat: {${option}}`)).toBe(expected);
    expect(sync(text, expected, `outputFormat: {${option}}`)).toBe(expected);
  });
});

test('formatting keeps the meaning, comments and anchors, and is idempotent', () => {
  forSeeds((dice) => {
    const data = mapping(dice);
    const text = layOut(dice, data);
    const config = `outputFormat: {indent: ${dice.pick([2, 4])}, keySeparator: true, keyOrders: {'**': [spec, b, spec.c]}, keySort: {'**': [{path: '*.*'}]}}`;
    about(config, text, () => {
      const formatted = sync(text, text, config);
      expect(readAll(formatted)).toEqual([data]);
      for (const kept of text.match(/# c\d+|[&*]k\d+/g) ?? []) expect(formatted).toContain(kept);
      expect(sync(text, formatted, config)).toBe(formatted);
    });
  });
});
