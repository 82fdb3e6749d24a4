import { expect, test } from 'vitest';
import { forSeeds, layOut, mapping, readAll } from './documents.js';

test('the generator writes what it means', () => {
  forSeeds((dice) => {
    const data = mapping(dice);
    expect(readAll(layOut(dice, data))).toEqual([data]);
  });
});
