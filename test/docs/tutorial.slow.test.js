// Follows docs/tutorial.md: its commands on real git with the built CLI, and its GitHub steps on the stand-in.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { beforeAll, expect, test } from 'vitest';
import { startHub } from '../support/github/hub.js';
import { runChild } from '../support/process.js';
import { ENV, git, ROOT, scratchFolder } from '../support/project.js';
import { promote, untick } from '../support/scenarios/promotion.js';

const PAGE = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
const TOKENS = marked.lexer(PAGE).filter(({ type }) => type !== 'space');
const END_OF_STEP = '=== end of step ===\n';

/** Each shell block, with the block directly below it as its output. One without such a block must print nothing. */
const STEPS = TOKENS.flatMap(({ lang, text }, at) => {
  const next = TOKENS[at + 1];
  return lang === 'sh' ? [{ commands: text, output: next?.lang === 'text' ? `${next.text}\n` : '' }] : [];
});

/** The quotations, which are all text on GitHub. */
const QUOTES = TOKENS.filter(({ type }) => type === 'blockquote').map(({ text }) => text);

/** A digest has 32 digits, so it is compared as it is. */
const withoutIdsAndDates = (text) =>
  text.replace(/\b(?:[\da-f]{40}|[\da-f]{7})\b/g, 'COMMIT').replace(/\b\d{4}-\d\d-\d\d\b/g, 'DATE');

/** The words and boxes that a reader sees, whatever the links and the padding of tables. */
function visibleText(markdown) {
  const text = marked
    .parse(markdown.replace(/<!--[^]*?-->/g, ''))
    .replace(/<input[^>]*>/g, (box) => (box.includes('checked') ? '[x]' : '[ ]'))
    .replaceAll('<br>', ' ')
    .replace(/<[^>]+>/g, '');
  return withoutIdsAndDates(text.replace(/\s+/g, ' ').trim());
}

/** The page quotes the beginning of each text. */
function expectQuoted(quote, body) {
  const quoted = visibleText(quote);
  expect(visibleText(body).slice(0, quoted.length)).toBe(quoted);
}

let shell;
let outputs;
let repository;

beforeAll(async () => {
  // One shell runs every block, since later ones need the function and the folder that earlier ones set.
  const script = STEPS.map(({ commands }) => `${commands}\nprintf '${END_OF_STEP}'\n`).join('');
  // The page must work for someone who has not told git who they are.
  const env = { PATH: ENV.PATH, HOME: ENV.HOME, GIT_CONFIG_NOSYSTEM: '1', TMPDIR: scratchFolder() };
  shell = await runChild('sh', ['-ec', `exec 2>&1\n${script}pwd`], { cwd: ROOT, env });
  outputs = shell.stdout.split(END_OF_STEP);
  repository = outputs.pop().trim();
}, 60_000);

test('each shell block prints what the page shows below it', () => {
  expect(shell.status, shell.text).toBe(0);
  for (const [at, { commands, output }] of STEPS.entries()) {
    expect.soft(withoutIdsAndDates(outputs[at]), commands).toBe(withoutIdsAndDates(output));
  }
  // No block escapes the comparison, as one would with prose between it and its commands.
  const blocks = TOKENS.filter(({ type }) => type === 'code');
  expect(STEPS.length + STEPS.filter(({ output }) => output).length).toBe(blocks.length);
});

test('the Action says what the page quotes, for the repository that the page builds', async () => {
  expect(shell.status, shell.text).toBe(0);
  expect(QUOTES).toHaveLength(5);
  const [blocked, command, approved, offered, unticked] = QUOTES;
  const hub = startHub({});
  const push = (...refs) => git(repository, ['push', '--quiet', '--force', hub.bare, ...refs]);
  const gateOf = ({ number }) => hub.status(hub.pull(number).head.sha).state;

  push('shorten-cache~1:refs/heads/main', 'shorten-cache');
  const hotfix = hub.addPull('shorten-cache');
  await hub.check(hotfix);
  expect(gateOf(hotfix)).toBe('failure');
  expectQuoted(blocked, hub.ownComments[0].body);

  await hub.run(hub.event('issue_comment', hotfix, { comment: hub.say(hotfix.number, 'maintainer', command) }));
  expect(gateOf(hotfix)).toBe('success');
  expectQuoted(approved, hub.ownComments[0].body);

  // The page merges the branch by hand, so its main takes the place of the stand-in's.
  hub.merge(hotfix);
  push('main');
  expect((await promote(hub)).outcomes).toEqual(['prod created']);
  const promotion = hub.pull(2);
  expect(PAGE).toContain(`"${promotion.title}"`);
  expectQuoted(offered, promotion.body);

  untick(promotion, 'debug');
  await hub.run(hub.event('pull_request', promotion), { mode: 'promote' });
  expect(gateOf(promotion)).toBe('success');
  expectQuoted(unticked, promotion.body);

  hub.merge(promotion);
  expect(hub.show('main', 'prod/web.yaml')).toBe(readFileSync(join(repository, 'prod/web.yaml'), 'utf8'));
});
