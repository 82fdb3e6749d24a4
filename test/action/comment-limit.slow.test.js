import { describe, expect, test } from 'vitest';
import { withPull } from '../support/scenarios/pull-request.js';

describe('the comment', () => {
  test('fits its limit by dropping detail, and keeps the verdict and the remedy', async () => {
    const many = (word) =>
      Array.from({ length: 3000 }, (_, at) => `key${at}: ${word}-${'界'.repeat(60)}-${at}\n`).join('');
    const { hub, pull } = withPull(
      { 'prod/big.yaml': many('new') },
      { 'uat/big.yaml': many('old'), 'prod/big.yaml': many('old') },
    );
    const { outputs } = await hub.check(pull);
    for (const part of [
      '3,000 changes need approval',
      '`key0`',
      'more rows not shown',
      `approve ${outputs.digest}`,
      '/actions/runs/',
    ]) {
      expect(hub.comments[0].body).toContain(part);
    }
    expect(hub.checkRuns[0].output.annotations).toHaveLength(250);
  });
});
