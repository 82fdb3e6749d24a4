import { marked } from 'marked';
import { expect, test } from 'vitest';
import { code, fenced, prose, table } from '../../../src/report/markdown/escape.ts';
import { forAll, madeOf } from '../../support/documents.js';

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

test('no text breaks out of a cell, a fence or a sentence', () => {
  forAll(hostile, (text) => {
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
