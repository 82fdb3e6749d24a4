// A sync that fails part of the way through.
import { expect } from 'vitest';

export const ADDED_AND_PRUNED = { 'uat/new/deep/b.yaml': 'b: 1\n', 'prod/gone.yaml': 'x: 1\n' };

export async function expectUntouched(project, run, message) {
  const before = project.tree('prod');
  expect(await run()).toMatchObject({ status: 3, stderr: expect.stringMatching(message) });
  expect(project.tree('prod')).toEqual(before);
}
