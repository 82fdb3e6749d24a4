import { marked } from 'marked';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../../support/browser.js';
import { adopted } from '../../support/scenarios/baseline.js';
import { lagging, promote } from '../../support/scenarios/promotion.js';

/** As on GitHub: text breaks anywhere that it must, while a table or a block of code scrolls by itself. */
const STYLE = `body { margin: 16px; font: 14px sans-serif; overflow-wrap: break-word }
  table { display: block; max-width: 100%; overflow: auto } td, th { padding: 6px 13px } pre { overflow: auto }`;

const url = (name) => `https://${name}.internal.example.com/a/long/path/with_no_place_at_which_to_break_the_line`;
const file = (name, tag) =>
  `image: {tag: ${tag}}\napplication:\n  configuration: {upstreamServiceEndpoint: '${url(name)}'}\n  hosts: ['${url(name)}']\n`;
const STOP = "stopRules: {'**': [{type: semverMajorUpgrade, path: image.tag}]}\n";

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
}, 120_000);
afterAll(() => browser?.close());

/** The tags of the elements that scroll sideways on a phone, with everything unfolded. */
async function scrollers(markdown) {
  const page = await browser.newPage({ viewport: { width: 375, height: 700 } });
  await page.setContent(`<style>${STYLE}</style>${marked.parse(markdown).replaceAll('<details>', '<details open>')}`);
  return page
    .locator('html, table')
    .evaluateAll((all) => all.filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.tagName));
}

test('a wide table would be caught', async () => {
  expect(await scrollers(`| a | b |\n| - | - |\n| ${url('a')} | ${url('b')} |`)).toEqual(['TABLE']);
});

test('a comment scrolls sideways only in its diffs', async () => {
  const project = adopted(file('a', '1.0.0'), file('a', '1.0.0'), { config: STOP }).commit({
    'uat/a.yaml': file('b', '2.0.0'),
    'prod/a.yaml': file('c', '2.0.0'),
    'prod/a-service-with-a-very-long-name-that-is-new/values.yaml': file('d', '1.0.0'),
  });
  const { stdout } = await project.run('check', '--base', 'HEAD~1', '--markdown');
  expect(stdout).toMatch(/need approval[^]*upstreamServiceEndpoint[^]*major/);
  expect(await scrollers(stdout)).toEqual([]);
});

test('so does a promotion’s body', async () => {
  const hub = lagging(STOP, { 'uat/a.yaml': file('a', '1.0.0'), 'prod/a.yaml': file('a', '1.0.0') });
  hub.push('main', { 'uat/a.yaml': file('b', '2.0.0') });
  await promote(hub);
  expect(hub.pull(1).body).toContain('upstreamServiceEndpoint');
  expect(await scrollers(hub.pull(1).body)).toEqual([]);
});
