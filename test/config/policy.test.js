import { describe, expect, test } from 'vitest';
import { CONFIG, SIDES, twoSides } from '../support/project.js';

async function notesFor(before, after) {
  const project = twoSides('a: 1\n', 'a: 1\n', `gate: {${before}}\n`)
    .commit()
    .commit({ [CONFIG]: `${SIDES}gate: {${after}}\n` });
  return (await project.check()).policy;
}

describe('a change to the gate', () => {
  test.for([
    ['a first list of approvers', '', 'approvers: [ann, org/team]', 'Adds ann as an approver'],
    ['one approver fewer', 'approvers: [ann, bob]', 'approvers: [ann]', 'Removes bob as an approver'],
    ['a first limit', '', 'maxChanges: 5', 'Adds the limit of 5 values for one pull request'],
    ['a lower limit', 'maxChanges: 10', 'maxChanges: 0', 'Adds the limit of 0 values for one pull request'],
  ])('does not loosen it with %s', async ([, before, after, text]) => {
    const notes = await notesFor(before, after);
    expect(notes).toContainEqual({ text, loosens: false });
    expect(notes.filter(({ loosens }) => loosens)).toEqual([]);
  });

  test.for([
    ['one more approver', 'approvers: [ann]', 'approvers: [ann, bob]', 'Adds bob as an approver'],
    ['an approver on an empty list', 'approvers: []', 'approvers: [ann]', 'Adds ann as an approver'],
    ['no list of approvers', 'approvers: [ann]', '', 'Adds anyone with write access as an approver'],
    ['a higher limit', 'maxChanges: 5', 'maxChanges: 10', 'Removes the limit of 5 values for one pull request'],
    ['no limit', 'maxChanges: 5', '', 'Removes the limit of 5 values for one pull request'],
  ])('loosens it with %s', async ([, before, after, text]) => {
    const notes = await notesFor(before, after);
    expect(notes.filter(({ loosens }) => loosens)).toEqual([{ text, loosens: true }]);
  });
});
