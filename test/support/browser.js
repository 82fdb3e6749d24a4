import { accessSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

function findBrowser() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const candidates = process.env.CHROMIUM
    ? [process.env.CHROMIUM]
    : names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  return candidates.find((file) => {
    try {
      return accessSync(file) === undefined;
    } catch {
      return false;
    }
  });
}

export function launchBrowser() {
  const executablePath = findBrowser();
  if (!executablePath) throw new Error('These tests need Chromium. Install it, or set CHROMIUM to its path.');
  return chromium.launch({ executablePath });
}
