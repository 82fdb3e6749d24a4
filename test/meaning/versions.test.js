import { expect, test } from 'vitest';
import { wordsOf } from '../../src/meaning/setting.ts';
import { stepBetween } from '../../src/meaning/versions.ts';

function versionStep(ours, theirs, name = '') {
  const found = stepBetween(ours, theirs, { name: wordsOf(name), parent: '' });
  return found?.to.isRelease ? found.step : undefined;
}

const digest = (digit) => `sha256:${digit.repeat(64)}`;

test.for([
  ['newTag', 'v9', 'v10', 'newer'],
  ['targetRevision', '1.2.0', '1.2.0-rc.1', 'older'],
  ['IMAGE_TAG', 'main-1a2b3c4', 'main-5d6e7f8', 'unordered'],
  ['tag', '1234567', '7654321', 'unordered'],
  ['image', 'nginx:1.25', 'nginx:1.27', 'newer'],
  ['from', `r.example:5000/a@${digest('1')}`, `r.example:5000/a@${digest('2')}`, 'unordered'],
  ['resources', 'https://example.com/a/b?ref=v1.0', 'https://example.com/a/b?ref=v1.1', 'newer'],
  ['url', 'https://example.com/v1.2.3/a.zip', 'https://example.com/v1.3.0/a.zip', 'newer'],
  ['tag', 'main-1a2b3c4', 'pr-12-5d6e7f8', undefined],
  ['tag', 'v1', 'latest', undefined],
  ['image', 'r/a:v1', 'r/b:v2', undefined],
  ['image', `r/a:1.1.0@${digest('1')}`, `r/a:1.2.0@${digest('2')}`, 'newer'],
  ['chartVersion', '1.1.0', '1.2.0', 'newer'],
  ['kubernetesVersion', '1.27.1', '1.30.1', undefined],
  ['apiVersion', 'v1', 'v2', undefined],
  ['version', '3', '4', undefined],
  ['address', 'db:5432', 'db:5433', undefined],
  ['ip', '10.0.0.1', '10.0.0.2', undefined],
  ['ratio', '0.1', '0.5', undefined],
])('%s from %s to %s is %s', ([name, ours, theirs, step]) => expect(versionStep(ours, theirs, name)).toBe(step));

test('a line holds a version only if nothing else in it differs', () => {
  expect(versionStep('  tag: "v1"', '  tag: "v2"')).toBe('newer');
  expect(versionStep('tag=v1 zone=a', 'tag=v2 zone=b')).toBeUndefined();
  expect(versionStep('size=1', 'size=2')).toBeUndefined();
});
