import { expect, test } from 'vitest';
import { CONFIG, Project } from '../support/project.js';

test('format needs no source', async () => {
  const project = new Project({
    [CONFIG]: 'destination: prod\noutputFormat: {indent: 4}\n',
    'prod/a.yaml': 'a:\n  b: 1\n',
  });
  expect([await project.status('format'), project.read('prod/a.yaml'), await project.status('format')]).toEqual([
    1,
    'a:\n    b: 1\n',
    0,
  ]);
});
