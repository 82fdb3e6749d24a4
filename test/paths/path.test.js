import { expect, test } from 'vitest';
import { formatPath, parsePath } from '../../src/paths/path.ts';
import { changes } from '../support/core.js';
import { forAll, forSeeds, layOut, madeOf, mapping, mutated } from '../support/documents.js';

const pathText = madeOf(...'a0.[]*$="\'\\^ \né', '**');

test('any path parses or is refused with a reason', () => {
  forAll(pathText, (text) => {
    try {
      const parsed = parsePath(text);
      expect(parsePath(formatPath(parsed))).toEqual(parsed);
    } catch (error) {
      if (error.code !== 'malformed-path') throw error;
    }
  });
});

test('every key and item name survives printing', () => {
  forAll(pathText, pathText, (key, value) => {
    const path = [
      { kind: 'key', key },
      { kind: 'filter', filters: [{ field: 'name', operator: '=', value }] },
    ];
    expect(parsePath(formatPath(path))).toEqual(path);
  });
});

test('a printed path, pasted into skipPath, hides its difference', () => {
  forSeeds((dice) => {
    const old = mapping(dice);
    const sides = [layOut(dice, mutated(dice, old)), layOut(dice, old)];
    const path = dice.pick(changes(...sides));
    if (path) expect(changes(...sides, `skipPath: {'**': [${JSON.stringify(path)}]}`)).not.toContain(path);
  });
});
