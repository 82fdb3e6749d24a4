import { expect, test } from 'vitest';
import { changes, plan, sync } from '../support/core.js';

test.for([
  ['an inline table', 'a = { b = 1 }\n', '[a]\nb = 1\n'],
  ['an inline array of tables', 'a = [{ b = 1 }]\n', '[[a]]\nb = 1\n'],
  [
    'each kind of string',
    `a = ["x", 'x', "${'""'}x${'""'}", '${"''"}\nx${"''"}']\n`,
    'a = ["x", "x", "x", "\\u0078"]\n',
  ],
])('%s is no difference', ([, a, b]) => expect(changes(a, b, '', 'a.toml')).toEqual([]));

test('a date is not the string that spells it', () =>
  expect(changes('a = 2026-01-02\n', 'a = "2026-01-02"\n', '', 'a.toml')).toEqual(['$.a']));

test.for([
  ['a zero ends the file', 'a = 0\n', 'a = 1', 'a = 0'],
  ['a date keeps its spelling', 'a = 2026-01-02T03:04:05Z\n', 'a = 2025-01-02 # x\n', 'a = 2026-01-02T03:04:05Z # x\n'],
  ['a string takes the destination’s quotes', 'a = "y"\n', "a = 'x'\n", "a = 'y'\n"],
  ['but not if they cannot hold it', 'a = "it\'s"\n', "a = 'x'\n", 'a = "it\'s"\n'],
  ['a key joins a dotted table', '[db]\na = 1\nb = 2\n', 'db.a = 1\n', 'db.a = 1\ndb.b = 2\n'],
  ['a key joins an inline table', '[db]\na = 1\nb = 2\n', 'db = { a = 1 } # x\n', 'db = { a = 1, b = 2 } # x\n'],
  [
    'a key at the top goes above the tables',
    'a = 1\n[t]\nb = 1\n',
    '# T.\n\n[t]\nb = 1\n',
    '# T.\n\na = 1\n\n[t]\nb = 1\n',
  ],
  [
    'a table gets the header that it lacks',
    '[e.p]\na = 1\n[e.p.v]\nb = 1\n',
    '[e.p.v]\nb = 1\n',
    '[e.p]\na = 1\n\n[e.p.v]\nb = 1\n',
  ],
  [
    'a table joins the right item of an array',
    '[[s]]\nname = "a"\n[s.check]\nx = 1\n[[s]]\nname = "b"\n',
    '[[s]]\nname = "a"\n\n[[s]]\nname = "b"\n',
    '[[s]]\nname = "a"\n\n[s.check]\nx = 1\n\n[[s]]\nname = "b"\n',
  ],
  ['a table goes with those under it', '[b]\nx = 1\n', '[a]\nx = 1\n\n[b]\nx = 1\n\n[a.c]\nx = 1\n', '[b]\nx = 1\n'],
])('%s', ([, source, destination, expected]) => expect(sync(source, destination, '', 'a.toml')).toBe(expected));

test('a text that is not TOML is compared as lines, and its warning quotes none of it', () => {
  const { warnings } = plan('a = 1\nb = hunter2\n', 'a = 1\n', '', 'a.toml');
  expect(warnings).toMatchObject([{ code: 'read-as-lines', line: 2 }]);
  expect(warnings[0].message).not.toContain('hunter2');
});

test('null cannot be written', () =>
  expect(() => sync('a = 1\n', 'a = 1\n', "fixedValues: {'*.toml': [{path: a, value: null}]}", 'a.toml')).toThrow(
    /TOML has no null/,
  ));
