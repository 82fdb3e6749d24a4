// A change is written to the item that it was made to, or not at all. The gate calls nothing else promoted.
import { expect, test } from 'vitest';
import { play } from '../support/oracle-run.js';
import { chooser, history, KINDS } from '../support/oracle.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 200);
const SEED = Number(process.env.PROPERTY_SEED ?? 1);
const isFixed = ([key]) => key === 'name' || key === 'alert';

// Waiting is always safe, so each kind must also carry this share of what plainly could travel.
test.for([
  ['named', 0.9],
  ['signed', 0.7],
  ['bare', 0.5],
])('among %s items', async ([kind, leastCarried]) => {
  const cases = Array.from({ length: RUNS }, (_, at) => {
    const choose = chooser(SEED * 100_000 + at);
    const makeItem = (id) => KINDS[kind](id, choose);
    const start = Array.from({ length: 1 + choose.below(4) }, (_, id) => makeItem(id));
    return { choose, isFixed, commits: history(choose, { start, makeItem, isFixed }) };
  });
  const { sync, gate } = await play(cases);
  expect(
    sync.wrong
      .sort((a, b) => a.length - b.length)
      .slice(0, 3)
      .join('\n\n'),
  ).toBe('');
  expect(
    gate.wrong
      .sort((a, b) => a.length - b.length)
      .slice(0, 3)
      .join('\n\n'),
  ).toBe('');
  expect(sync.did / sync.could).toBeGreaterThan(leastCarried);
  expect(gate.did / gate.could).toBeGreaterThan(0.3);
});
