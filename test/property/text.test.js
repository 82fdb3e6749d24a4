import fc from 'fast-check';
import { marked } from 'marked';
import { expect, test } from 'vitest';
import { formatPath, parsePath } from '../../src/delta/path.ts';
import { commonOrder } from '../../src/delta/sequence.ts';
import { code, fenced, prose, table } from '../../src/report/markdown/escape.ts';
import { unifiedDiff } from '../../src/report/patch.ts';
import { FileError } from '../../src/errors/errors.ts';
import { changes, sync } from '../support/core.js';
import { forSeeds, layOut, mapping, mutated, RUNS } from '../support/documents.js';
import { git, Project } from '../support/project.js';

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 2026, numRuns: RUNS * 3 });
const madeOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 24 });
const pathText = madeOf(...'a0.[]*$="\'\\^ \né', '**');
const hostile = madeOf(
  ...'`|\\<>[]()*_#@!&~:- \n\r',
  'a',
  '```',
  '</details>',
  '<img>',
  '##[',
  '::',
  'www.a.b',
  'http://a',
  '`'.repeat(90),
);

test('any path parses or is refused with a reason', () => {
  check(pathText, (text) => {
    try {
      const parsed = parsePath(text);
      expect(parsePath(formatPath(parsed))).toEqual(parsed);
    } catch (fault) {
      if (fault.code !== 'malformed-path') throw fault;
    }
  });
});

test('every key and item name survives printing', () => {
  check(pathText, pathText, (key, value) => {
    const path = [
      { kind: 'key', key },
      { kind: 'filter', filters: [{ field: 'name', operator: '=', value }] },
    ];
    expect(parsePath(formatPath(path))).toEqual(path);
  });
});

test('a printed path, pasted into skipPath, hides its difference', () => {
  forSeeds((dice) => {
    const old = mapping(dice);
    const sides = [layOut(dice, mutated(dice, old)), layOut(dice, old)];
    const path = dice.pick(changes(...sides));
    if (path) expect(changes(...sides, `skipPath: {'**': [${JSON.stringify(path)}]}`)).not.toContain(path);
  });
});

test('damaged text syncs or is refused at a place, and never crashes', () => {
  forSeeds((dice) => {
    const [source, text] = [layOut(dice, mapping(dice)), layOut(dice, mapping(dice))];
    const at = dice.below(text.length);
    const damaged =
      text.slice(0, at) + dice.pick([...':-#&*"\'[]{}|>?!,\t\n ', '', '---\n']) + text.slice(at + dice.below(3));
    try {
      expect(changes(source, sync(source, damaged, 'prune: true'), 'prune: true')).toEqual([]);
    } catch (fault) {
      if (!(fault instanceof FileError)) throw fault;
    }
  });
});

test('no text breaks out of a cell, a fence or a sentence', () => {
  check(hostile, (text) => {
    const html = marked.parse(
      [table(['h', 'i'], [[code(text), prose(`${text}.`)]]), fenced(text), `- ${prose(`${text}.`)}`, 'end'].join(
        '\n\n',
      ),
    );
    expect(html.match(/<\w+/g).join('')).toBe('<table<thead<tr<th<th<tbody<tr<td<code<td<pre<code<ul<li<p');
    expect(html.replace(/<code[^]*?<\/code>/g, '')).not.toMatch(/@\w/);
    expect(html).not.toContain('##[');
  });
});

test('links between two sequences join equal elements and never cross', () => {
  const words = fc.array(fc.integer({ min: 0, max: 60 }).map(String), { maxLength: 150, size: 'max' });
  check(words, words, (a, b) => {
    const links = commonOrder(a, b);
    expect(
      links.every(([i, j], at) => a[i] === b[j] && (at === 0 || (i > links[at - 1][0] && j > links[at - 1][1]))),
    ).toBe(true);
  });
});

test('git applies a report’s diff and gets the synced bytes', () => {
  const project = new Project();
  forSeeds((dice) => {
    const old = mapping(dice);
    const before = layOut(dice, old).slice(0, dice.chance(20) ? -1 : undefined);
    const after = sync(layOut(dice, mutated(dice, old)), before);
    const input = unifiedDiff('a.yaml', { text: before, shown: before }, { text: after, shown: after });
    git(project.write({ 'a.yaml': before }).root, ['apply', '--allow-empty'], { input });
    expect(project.read('a.yaml')).toBe(after);
  }, 100);
});
