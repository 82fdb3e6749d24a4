import { expect, test } from 'vitest';
import { changesOf, twoSides } from '../support/project.js';

function file({ shared = 1, web = 1, other = 1, extra = '', merged = '' }) {
  return `defaults: &defaults
  pool: ${shared}
apps:
- name: other
  size: ${other}
- name: web
  <<: *defaults
  size: ${web}
${extra}settings:
${merged}  colour: blue
`;
}

test.for([
  ['a value', [['prod', { web: 2 }]], ['destination $.apps[name=web].size']],
  ['an anchor', [['uat', { shared: 2 }]], ['source $.defaults.pool', 'source $.apps[name=web].pool']],
  ['an item that comes', [['prod', { extra: '- name: fix\n' }]], ['destination $.apps[name=fix]']],
  ['a key that a merge brings', [['uat', { merged: '  <<: *defaults\n' }]], ['source $.settings.pool']],
  [
    'a value that both change',
    [
      ['prod', { web: 2 }],
      ['uat', { web: 3 }],
    ],
    ['both $.apps[name=web].size'],
  ],
])('a change to %s is traced to its commit, past commits that change other values', async ([, steps, expected]) => {
  const state = { uat: {}, prod: {} };
  const files = () => ({ 'uat/a.yaml': file(state.uat), 'prod/a.yaml': file(state.prod) });
  const project = twoSides('', '').commit(files());
  for (const [at, [side, change]] of steps.entries()) {
    Object.assign(state[side], change);
    project.commit(files(), { message: `step ${at}` });
    state.uat.other = state.prod.other = at + 2;
    project.commit(files(), { message: 'unrelated' });
  }
  const traced = changesOf(await project.json('diff', '--history')).map(({ origin, path, commit }) => ({
    found: `${origin} ${path}`,
    subject: project.git('log', '-1', '--format=%s', commit),
  }));
  expect(traced).toEqual(expected.map((found) => ({ found, subject: 'step 0' })));
});
