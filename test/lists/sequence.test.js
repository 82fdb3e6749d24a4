import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commonOrder } from '../../src/lists/sequence.ts';
import { forAll } from '../support/documents.js';

test('links between two sequences join equal elements and never cross', () => {
  const words = fc.array(fc.integer({ min: 0, max: 60 }).map(String), { maxLength: 150, size: 'max' });
  forAll(words, words, (a, b) => {
    const links = commonOrder(a, b);
    expect(
      links.every(([i, j], at) => a[i] === b[j] && (at === 0 || (i > links[at - 1][0] && j > links[at - 1][1]))),
    ).toBe(true);
  });
});
