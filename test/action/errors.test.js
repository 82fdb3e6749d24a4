import { describe, expect, test } from 'vitest';
import { startHub } from '../support/github/hub.js';
import { CONFIG, SIDES } from '../support/project.js';

const CHAIN = 'pairs: [{source: dev, destination: uat}, {source: uat, destination: prod}]\n';
const FILES = Object.fromEntries(
  ['dev/a', 'uat/a', 'prod/a', 'uat/b', 'prod/b'].map((name) => [`${name}.yaml`, 'x: 1\n']),
);
const BROKEN = 'x: 1\n  y: 2\n';

describe('each error is annotated at its place', () => {
  test.for([
    [
      'two broken files',
      SIDES,
      { 'prod/a.yaml': BROKEN, 'prod/b.yaml': `# b\n${BROKEN}` },
      ['prod/a.yaml:2', 'prod/b.yaml:3'],
    ],
    ['a broken file in the middle of a chain', CHAIN, { 'uat/a.yaml': BROKEN }, ['uat/a.yaml:2']],
    [
      'two mistakes in the config',
      SIDES,
      { [CONFIG]: `${SIDES}prnue: true\nexclude: 1\n` },
      [`${CONFIG}:3`, `${CONFIG}:4`],
    ],
  ])('%s', async ([, config, change, places]) => {
    const hub = await startHub({ ...FILES, [CONFIG]: config });
    expect((await hub.check(hub.openPull(change))).outputs.verdict).toBe('error');
    expect(hub.checkRuns[0].output.annotations.map(({ path, start_line }) => `${path}:${start_line}`).sort()).toEqual(
      places,
    );
  });
});

describe('a secret that the run has read is masked', () => {
  test('in an audit’s warning about an accepted entry', async () => {
    const accepted = "accepted: [{file: a.yaml, path: 'users[name=marmalade77]', reason: r}]\n";
    const hub = await startHub({
      [CONFIG]: SIDES + accepted,
      'uat/a.yaml': 'password: marmalade77\n',
      'prod/a.yaml': 'x: 1\n',
    });
    const { summary, text } = await hub.onMain('schedule');
    expect(summary).toContain('is unused');
    expect(summary + text).not.toContain('marmalade');
  });

  test('in a promotion of another pair than the one that holds it', async () => {
    const hub = await startHub({ ...FILES, [CONFIG]: CHAIN, 'prod/b.yaml': 'x: 1\npassword: marmalade77\n' });
    hub.push('main', { 'dev/a.yaml': 'x: it is marmalade77\n' });
    const { summary } = await hub.onMain('push', { mode: 'promote' });
    expect(hub.pull(1).body).toContain('it is ***');
    expect(summary + hub.pull(1).body).not.toContain('marmalade');
  });
});
