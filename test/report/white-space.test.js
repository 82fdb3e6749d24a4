import { expect, test } from 'vitest';
import { twoSides } from '../support/project.js';

test.for([
  ['a final line break', '"hello"', '"hello\\n"', '"hello\\n"'],
  ['a space at the end of a line', '"a\\nb \\nc"', '"a\\nb\\nc"', '"b \\n"'],
  ['a tab', '"a\\tb"', '"a b"', '"a\\tb"'],
  ['a no-break space', '"a\\u00a0b"', '"a b"', '"a\\u00a0b"'],
])('a change of %s can be seen', async ([, source, destination, expected]) => {
  const project = twoSides(`motd: ${source}\n`, `motd: ${destination}\n`);
  expect((await project.run('diff')).text).toContain(expected);
  expect((await project.run('diff', '--markdown')).text).toContain(expected);
});
