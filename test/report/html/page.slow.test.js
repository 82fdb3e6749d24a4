import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../../support/browser.js';
import { CONFIG, Project, ROOT, SIDES, twoSides } from '../../support/project.js';

let browser;

beforeAll(async () => {
  browser = await launchBrowser();
}, 120_000);
afterAll(() => browser?.close());

async function openPage(project, args = ['diff'], options = {}) {
  await project.run(...args, '--report-output', 'report.html');
  const page = await browser.newPage(options);
  const trouble = [];
  page.on('request', (request) => request.url().startsWith('file:') || trouble.push(request.url()));
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => trouble.push(message.text()));
  await page.goto(pathToFileURL(join(project.root, 'report.html')).href);
  return {
    page,
    trouble,
    files: () => page.locator('.file').count(),
    title: () => page.locator('h2').first().textContent(),
  };
}

function shop() {
  const project = new Project();
  cpSync(join(ROOT, 'fixtures/shop'), project.root, { recursive: true });
  return project;
}

test('the page searches, filters and switches views by keyboard, with no request', async () => {
  const { page, trouble, files, title } = await openPage(shop(), ['diff'], { colorScheme: 'dark' });
  await page.getByRole('button', { name: 'Files' }).press('Enter');
  expect([await files(), await title(), await page.locator('html.dark .d2h-files-diff').count()]).toEqual([
    5,
    'payments.yaml',
    1,
  ]);
  await page.keyboard.press('j');
  expect(await title()).toBe('web.yaml');
  await page.keyboard.press('/');
  await page.keyboard.type('1.4.2');
  expect(await files()).toBe(2);
  await page.getByLabel('Filter environments').selectOption('uat');
  expect(await page.locator('nav').textContent()).toBe('No file matches.');
  await page.getByLabel('Search').fill('');
  for (const name of ['Side by side', 'Dark']) await page.getByRole('button', { name }).press('Enter');
  expect(await page.locator('html:not(.dark) .d2h-file-diff').count()).toBe(1);
  await page.getByRole('button', { name: 'Matrix' }).press('Enter');
  expect(await page.locator('tbody tr').filter({ hasText: 'web' }).first().locator('td').allTextContents()).toEqual([
    'web',
    'image.tag',
    '1.6.0',
    '1.5.0',
    '1.4.2',
  ]);
  expect([await page.locator('.waiting').count(), trouble]).toEqual([5, []]);
});

test('a plan opens on an overview, or on the matrix, and the tree lists only what has something to show', async () => {
  const project = twoSides('tag: v2\n', 'tag: v1\n', '', { 'prod/own.yaml': 'a: 1\n' });
  const { page, files } = await openPage(project);
  const firstRowOf = (at) => page.locator('tbody').nth(at).locator('tr').first().locator('td').allTextContents();
  expect(await firstRowOf(0)).toEqual(['a', 'v2', 'v1 *']);
  expect(await firstRowOf(1)).toEqual(['prod', 'uat', '1', '0', '1']);
  expect(await files()).toBe(1);
  await page.getByLabel('Filter statuses').selectOption('Destination only');
  expect(await page.locator('h2').textContent()).toBe('own.yaml');
  expect(await (await openPage(project, ['diff', '--matrix'])).title()).toBe('Services by environment');
});

test('a check opens on what blocks, and filters by status', async () => {
  const project = shop().commit();
  cpSync(join(ROOT, 'fixtures/shop-change'), project.root, { recursive: true });
  const { page, files, title } = await openPage(project, ['check', '--base', 'HEAD']);
  expect([await page.locator('.verdict').textContent(), await title()]).toEqual(['Blocked', 'web.yaml']);
  await page.getByLabel('Filter statuses').selectOption('Own setting');
  expect(await files()).toBe(1);
});

test('values and names stay text', async () => {
  const markup = '</script><img src=x onerror="document.title=1"><!--';
  const { page, trouble } = await openPage(
    twoSides(`a: ${JSON.stringify(markup)}\n`, 'a: 1\n', '', { 'uat/<img src=y>.yaml': 'b: 1\n' }),
  );
  expect(await page.locator('img').count()).toBe(0);
  await page.getByRole('button', { name: 'a.yaml' }).click();
  expect([await page.locator('td.new').textContent(), await page.locator('img').count(), trouble]).toEqual([
    markup,
    0,
    [],
  ]);
});

test('with 2,000 changed files, only the chosen one is drawn', async () => {
  const files = Array.from({ length: 2000 }, (_, at) => [
    [`uat/d${at % 20}/f${at}.yaml`, 'a: 2\n'],
    [`prod/d${at % 20}/f${at}.yaml`, 'a: 1\n'],
  ]);
  const project = new Project({ [CONFIG]: SIDES, ...Object.fromEntries(files.flat()) });
  // So that the page, as it is shipped, is tested too.
  project.bundle = true;
  const { page, files: count, title } = await openPage(project);
  await page.getByRole('button', { name: 'Files' }).click();
  expect([await count(), await page.locator('.d2h-wrapper').count()]).toEqual([2000, 1]);
  await page.getByLabel('Search').fill('f1999');
  expect(await title()).toBe('d19/f1999.yaml');
});
