// Each way in which the gate lets an edit pass, beside the edits that try to ride along with it.
import { describe, expect, test } from 'vitest';
import { statuses } from '../support/core.js';

/** The source stays as it is, and the destination goes from `before` to `after`. */
const judged = (source, before, after, config) => statuses([source, before], [source, after], config).join(', ');
const check = ([, source, before, after, expected, config]) =>
  expect(judged(source, before, after, config)).toBe(expected);
const text = (lines) => `t: |\n${lines.replace(/^/, '  ').replaceAll('|', '\n  ')}\n`;

describe('a list of scalars', () => {
  test.for([
    ['gains an entry that the source has', 'l: [a, b, uat]', 'l: [a, prod]', 'l: [a, b, prod]', 'promoted $.l'],
    ['gains another with it', 'l: [a, b, uat]', 'l: [a, prod]', 'l: [a, b, x, prod]', 'drift $.l'],
    ['gains it twice', 'l: [a, b, uat]', 'l: [a, prod]', 'l: [a, b, b, prod]', 'drift $.l'],
    ['gains it with another type', "l: [a, '1', uat]", 'l: [a, prod]', 'l: [a, 1, prod]', 'drift $.l'],
    ['gains it in the wrong place', 'l: [a, b, uat]', 'l: [a, prod]', 'l: [b, a, prod]', 'drift $.l'],
    [
      'gains it anywhere if it is unordered',
      'l: [a, b, uat]',
      'l: [a, prod]',
      'l: [b, a, prod]',
      'promoted $.l',
      "unorderedLists: {'**': [l]}",
    ],
    ['loses an entry that the source lacks', 'l: [a, uat]', 'l: [a, old, prod]', 'l: [a, prod]', 'promoted $.l'],
    ['loses a shared one with it', 'l: [a, uat]', 'l: [a, old, prod]', 'l: [prod]', 'drift $.l'],
    ['loses an entry of a list that the source never had', 'x: 1', 'x: 1\nl: [a, b]', 'x: 1\nl: [a]', 'drift $.l'],
    ['changes its order beside a promoted entry', 'l: [a, b, c, uat]', 'l: [a, b]', 'l: [b, a, c]', 'drift $.l'],
    ['is one value as args', 'args: [-a, -b, -u]', 'args: [-a, -p]', 'args: [-a, -b, -p]', 'drift $.args'],
    ['is one value as command', 'command: [a, b, u]', 'command: [a, p]', 'command: [a, b, p]', 'drift $.command'],
    ['is one value if flags have values', 'f: [--n, 1, --m, 2]', 'f: [--n, 1]', 'f: [--n, 1, 2]', 'drift $.f'],
  ])('%s', check);
});

describe('a text', () => {
  const [source, before] = [text('host uat|a|b|ttl 9|c|new|d'), text('host prod|a|b|ttl 1|c|d')];
  test.for([
    ['takes a changed line', source, before, text('host prod|a|b|ttl 9|c|d'), 'promoted $.t'],
    ['takes a new line', source, before, text('host prod|a|b|ttl 1|c|new|d'), 'promoted $.t'],
    ['takes it at another place', source, before, text('host prod|a|new|b|ttl 1|c|d'), 'drift $.t'],
    ['takes it with other indentation', source, before, text('host prod|a|b|ttl 1|c| new|d'), 'drift $.t'],
    ['takes it with one more line', source, before, text('host prod|a|b|ttl 1|c|new|evil|d'), 'drift $.t'],
    ['takes it beside another hunk', source, before, text('host evil|a|b|ttl 1|c|new|d'), 'drift $.t'],
    ['loses a line that the source has', source, before, text('host prod|a|ttl 1|c|d'), 'drift $.t'],
    ['loses a line that the source sets otherwise', source, before, text('host prod|a|b|c|d'), 'drift $.t'],
    ['loses a line that the source lacks', text('u|a|b'), text('p|a|old|b'), text('p|a|b'), 'promoted $.t'],
    ['takes half of a hunk', text('u|a|deny|allow|b'), text('p|a|b'), text('p|a|allow|b'), 'drift $.t'],
    [
      'is JSON, and indented otherwise',
      text('{|    "env": "uat",|    "a": 1,|    "b": 2|}'),
      text('{| "env": "prod",| "a": 1|}'),
      text('{| "env": "prod",| "a": 1,| "b": 2|}'),
      'promoted $.t.b',
    ],
  ])('%s', check);
});

describe('a parent', () => {
  const [source, bare] = ['x: 1\nr: {a: 1, b: 2}', 'x: 1'];
  test.for([
    ['comes with a part of its leaves', source, bare, 'x: 1\nr: {a: 1}', 'promoted $.r.a'],
    ['comes with a leaf of its own', source, bare, 'x: 1\nr: {a: 1, c: 3}', 'promoted $.r.a, drift $.r.c'],
    ['comes with another value', source, bare, 'x: 1\nr: {a: 5}', 'drift $.r.a'],
    ['comes empty', source, bare, 'x: 1\nr: {}', 'drift $.r.a, drift $.r.b'],
    ['takes the place of a value', source, 'x: 1\nr: off', 'x: 1\nr: {a: 1}', 'drift $.r.b'],
    ['goes with leaves that the source lacks', 'x: 1\nr: {uat: 1}', 'x: 1\nr: {old: 1}', bare, 'promoted $.r'],
    ['goes with a leaf that the source has', source, 'x: 1\nr: {a: 1, old: 1}', bare, 'drift $.r'],
    [
      'is a list item',
      'l: [{name: a}, {name: b, v: 1}]',
      'l: [{name: a}]',
      'l: [{name: a}, {name: b}]',
      'drift $.l[name=b].v',
    ],
    ['is a list of unnamed items', 'x: 1\nl: [{p: 1}, {q: 2}]', bare, 'x: 1\nl: [{p: 1}]', 'drift $.l[1]'],
  ])('%s', check);
});

describe('a key that both sides gain', () => {
  const gained = (key, uat, prod) =>
    statuses(['x: 1\n', 'x: 1\n'], [`x: 1\n${key}: ${uat}\n`, `x: 1\n${key}: ${prod}\n`]).join();

  test.for([
    ['volume', 'vol-0123456789abcdef0', 'vol-0fedcba9876543210'],
    ['role', 'arn:aws:iam::111111111111:role/a', 'arn:aws:iam::222222222222:role/b'],
    ['tenant', '11111111-2222-3333-4444-555555555555', 'aaaaaaaa-2222-3333-4444-555555555555'],
    ['url', 'https://a.uat.example.com/v1', 'https://a.example.com/v1'],
    ['ip', '10.0.0.1', '10.9.0.7'],
  ])('is local with its own %s', ([key, uat, prod]) => expect(gained(key, uat, prod)).toBe(`local $.${key}`));

  test.for([
    ['debug', 'false', 'true'],
    ['replicas', '1', '3'],
    ['version', '1.2.3.4', '1.2.3.5'],
    ['ref', 'a.example.com/app:1', 'b.example.com/app:1'],
    ['from', 'a.example.com/app:1', 'b.example.com/app:1'],
    ['target', '10.0.0.1', 'a.example.com'],
    ['url', 'https://a.example.com/v1', 'http://b.example.com/v1'],
    ['url', 'https://a.example.com/?debug=0', 'https://b.example.com/?debug=1'],
  ])('is drift as %s: %s and %s', ([key, uat, prod]) => expect(gained(key, uat, prod)).toBe(`drift $.${key}`));

  test('is drift if either side had it', () => {
    expect(statuses(['ip: 10.0.0.1', 'x: 1'], ['ip: 10.0.0.1', 'x: 1\nip: 10.0.0.2'])).toEqual(['drift $.ip']);
    expect(statuses(['ip: 10.0.0.1', 'ip: 10.0.0.2'], ['ip: 10.0.0.3', 'ip: 10.0.0.4'])).toEqual(['drift $.ip']);
  });
});
