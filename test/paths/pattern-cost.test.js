import { expect, test } from 'vitest';
import { longestWithin } from '../../src/paths/pattern-cost.ts';

const growthOf = (source) => {
  const [short, long] = [1e12, 1e18].map((steps) => longestWithin(steps, source));
  return short && Math.round(6 / Math.log10(long / short));
};

test.for([
  [String.raw`-(preprod|staging|dev)\b`, 1],
  [String.raw`(?<![a-z])uat(?:-eu)?(?![a-z])`, 1],
  [String.raw`[(*]\+\)`, 1],
  [String.raw`\d+|x*?`, 2],
  ['(.*)-uat(.{2,})', 3],
  [String.raw`v(\.\d+)+`, 2],
  [String.raw`(?:[a-z]{1,63}-){2,}uat`, 2],
  ['(a+)+', undefined],
  [String.raw`(_\w+)+`, undefined],
  [String.raw`([^a]+\.)+`, undefined],
  [String.raw`(.\d+)+`, undefined],
  [String.raw`(\d+\.?)+`, undefined],
  [String.raw`(\d+(\.\d+))+`, undefined],
  [String.raw`((\.\d+)+)+`, undefined],
  ['(a|aa){9}', undefined],
  ['(?:a?)*?b', undefined],
  [String.raw`(a*)\1`, undefined],
])('the steps of %s grow with the length to the power %s', ([source, power]) => {
  expect(growthOf(source)).toBe(power);
});

test('choices multiply, so many optional parts are not taken for cheap', () => {
  expect(longestWithin(1e9, 'a?'.repeat(40))).toBeLessThan(1);
});
