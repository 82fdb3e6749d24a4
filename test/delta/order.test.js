import { expect, test } from 'vitest';
import { changes, sync } from '../support/core.js';

const lists = (key, field = 'x') =>
  ['ab', 'ba'].map((names) => `${key}: [${[...names].map((name) => `{name: ${name}, ${field}: 1}`).join(', ')}]\n`);

test.for([
  ['valuesFrom'],
  ['http', 'route'],
  ['steps'],
  ['middlewares'],
  ['images', 'newTag'],
  ['sources', 'repoURL'],
  ['http_filters'],
  ['ingress', 'action'],
  ['pipeline'],
])('the order of named %s matters', ([key, field]) => {
  const [source, destination] = lists(key, field);
  expect(sync(source, destination)).toBe(source);
});

test.for(['images', 'http', 'volumes', 'rules'])('that of other %s does not', (key) =>
  expect(changes(...lists(key))).toEqual([]),
);

test('unorderedLists overrides the table, and arraySort does not', () => {
  const [source, destination] = lists('steps');
  expect(changes(source, destination, "unorderedLists: {'**': [steps]}")).toEqual([]);
  expect(sync(destination, destination, "outputFormat: {arraySort: {'**': [{path: steps, sortBy: name}]}}")).toBe(
    destination,
  );
});
