import { describe, expect, test } from 'vitest';
import { judgeFile } from '../../src/gate/stop-rules.ts';
import { plan } from '../support/core.js';

describe('stop rules', () => {
  const judge = (rule, before, after) => {
    const { source, destination, rules } = plan(after, before, `stopRules: {'**': [${rule}]}`);
    const { violations, warnings } = judgeFile('a.yaml', destination, source, rules);
    return [...violations.map(({ path }) => path), ...warnings.map(() => 'warning')].join(' ');
  };

  test.for([
    ['{type: semverMajorUpgrade, path: v}', 'v: app:v1.9@sha256:ab', 'v: app:v2.0@sha256:cd', '$.v'],
    ['{type: semverMajorUpgrade, path: v}', 'v: 1.0.0', 'v: latest', 'warning'],
    ['{type: semverDowngrade, path: v}', 'v: 1.0.0-rc.10', 'v: 1.0.0-rc.9', '$.v'],
    ['{type: semverDowngrade, path: v}', 'v: 1.9', 'v: 1.10', ''],
    ['{type: semverDowngrade, path: v}', 'v: v738', 'v: v737', '$.v'],
    ['{type: versionFormat, path: v, vPrefix: forbidden}', 'v: 1.0.0', 'v: v1.0.1', '$.v'],
    ['{type: versionFormat, path: v, vPrefix: required}', 'v: v1.0.0', 'v: 1.0.1', '$.v'],
    ['{type: versionFormat, path: v}', 'v: 1.0.0', 'v: 1.02.0', '$.v'],
    ['{type: numeric, path: v, max: 8}', 'v: 1', 'v: "9"', '$.v'],
    ['{type: numeric, path: v, max: 8}', 'v: 1', 'v: 010', ''],
    ['{type: numeric, path: v, min: 2}', 'v: 3', 'v: 2', ''],
    ['{type: numeric, path: v, min: 2}', 'v: 3', 'v: 1', '$.v'],
    ['{type: semverDowngrade, path: v}', 'v: 1.2.0', 'v: v1.2.0', ''],
    ['{type: semverMajorUpgrade, path: v}', 'v: 1.2.0', 'v: 1.9.0', ''],
    ['{type: numeric, path: v, max: 8}', 'v: 9\nw: 1', 'v: 9\nw: 2', ''],
    ['{type: numeric, path: v, max: 8}', 'v: 1', 'v: many', 'warning'],
    ['{type: regex, regex: local}', 'a: local\nl: [x]', 'a: local\nl: [x, localhost]', '$.l[1]'],
    [
      "{type: required, path: 'c[*].r.limits'}",
      'c: [{name: old}]',
      'c: [{name: old, v: 1}, {name: new}]',
      '$.c[name=new].r.limits',
    ],
    ['{type: required, path: a.b}', 'a: {b: 1}', 'z: 1', '$.a.b'],
    ['{type: required, path: a}', 'a: 1', '# nothing', '$.a'],
    ["{type: regex, path: v, regex: '^true$'}", 'v: false', 'v: Yes', '$.v'],
    ['{type: semverMajorUpgrade, path: v}', 'v: ^1.2.0', 'v: 2.x', '$.v'],
    [
      "{type: semverMajorUpgrade, path: 'c[*].v'}",
      'c: [{name: a, v: 1.0.0}]',
      'c: [{name: b, v: 2.0.0}]',
      '$.c[name=b].v',
    ],
    ['{type: oneOf, path: v, values: [a, 1]}', 'v: a', 'v: "1"', '$.v'],
    ['{type: immutable, path: a.b}', 'a: {b: 1}', 'z: 1', '$.a.b'],
    ['{type: immutable, path: a.b}', 'z: 1', 'a: {b: 1}', ''],
    ['{type: numeric, path: v, max: 8}', 'v: {{ .a }}', 'v: {{ .b }}', 'warning'],
  ])('%s from %j to %j', ([rule, before, after, expected]) => expect(judge(rule, before, after)).toBe(expected));
});
