import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { COUNT_OUTPUTS, STATUSES } from '../../src/report/statuses.ts';

test('every output that counts rows is declared by the Action, and counts some status', () => {
  const { outputs } = parse(readFileSync(new URL('../../action.yml', import.meta.url), 'utf8'));
  expect(Object.keys(outputs)).toEqual(expect.arrayContaining([...COUNT_OUTPUTS]));
  expect(Object.values(STATUSES).map(({ output }) => output)).toEqual(expect.arrayContaining([...COUNT_OUTPUTS]));
});

test('only statuses that the comment shows elsewhere, or not at all, have no section', () => {
  const without = Object.keys(STATUSES).filter((status) => STATUSES[status].section === 'none');
  expect(without).toEqual(['policy', 'existing', 'planned']);
});
