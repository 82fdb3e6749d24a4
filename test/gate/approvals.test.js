// Orders of events that are hard to bring about through the stand-in for GitHub.
import { expect, test } from 'vitest';
import { weighApprovals } from '../../src/gate/approvals.ts';

const DIGEST = 'a'.repeat(32);
const TERMS = {
  digest: DIGEST,
  author: 'Author',
  allowSelfApproval: false,
  whyNotApprover: async () => undefined,
  digestAt: async () => DIGEST,
};
const said = (second, login = 'admin') => ({ login, url: '', time: `2026-01-01T00:00:0${second}Z` });
const review = (second, state) => ({ ...said(second), kind: 'review', state, commit: 'c', otherBase: false });
const command = (...when) => ({
  ...said(...when),
  kind: 'comment',
  body: `/envdelta approve ${DIGEST}`,
  edited: false,
});

test.for([
  ['a command after a change request', [review(1, 'CHANGES_REQUESTED'), command(2)], true],
  ['a command in the same second as a change request', [command(1), review(1, 'CHANGES_REQUESTED')], false],
  ['a review after a dismissed one', [review(1, 'DISMISSED'), review(2, 'APPROVED')], true],
  ['a review before a dismissed one', [review(1, 'APPROVED'), review(2, 'DISMISSED')], false],
  ['the author, spelt in another case', [command(1, 'author')], false],
])('%s', async ([, statements, approved]) => {
  expect(await weighApprovals(statements, TERMS)).toMatchObject({ approved });
});
