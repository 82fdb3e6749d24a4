import { describe, expect, test } from 'vitest';
import { twoSides } from '../support/project.js';

describe('a bad config names its place and the remedy', () => {
  test.for([
    ['exlcude: [a]', ':3:1: unknown key "exlcude". Did you mean "exclude"?'],
    ["stopRules:\n  '**':\n  - {type: numeric, path: a, minn: 1}", ':5:30: unknown key "minn". Did you mean "min"?'],
    ["stopRules: {'**': [{type: semver, path: a}]}", 'must be one of: semverMajorUpgrade'],
    ['render: {helm: {chrt: a}}', 'Did you mean "chart"?'],
    ['prune: yes', ':3:1: prune must be true or false'],
    ["skipPath:\n  '**':\n  - a[", ':5:3: skipPath.**[0] has a malformed path'],
    ["transforms: {'**': {content: [{find: '(', replace: b}]}}", 'Correct the pattern'],
    ["transforms: {'**': {contentFile: gone.yaml}}", '.github/gone.yaml does not exist'],
    ['accepted: [{file: a, path: b}]', 'accepted[0].reason is missing'],
    ['exclude: [a]\nexclude: [b]', ':4:1: The key "exclude" is a duplicate'],
    ["skipPath: {'**': ['a[name!=x]']}", 'malformed path'],
    ["skipPath: {'**': ['a.b*']}", '* stands for a whole key'],
    ['extends: envdelta.yaml', 'extend each other'],
    ['requiredVersion: 2.1.0', 'configs of up to 2.0.1'],
    ["pairs: [{source: 'uat/*'}]", 'the same number of *'],
    ['pairs: [{name: a}, {name: a}]', 'two pairs are called "a"'],
    ['pairs: [{source: utt}]', 'The source utt does not exist'],
    ['pairs: [{destination: prd}]', 'The destination prd does not exist'],
  ])('%j', async ([config, message]) => {
    expect(await twoSides('a: 1\n', 'a: 1\n', config).run('diff')).toMatchObject({
      status: 3,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});
