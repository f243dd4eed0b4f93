import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Browser, BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { renderReport } from '../../src/report/render.js';
import { largeQuery } from '../report/query-samples.js';
import { scratchFolder } from '../support/scratch.js';
import { launchBrowser } from './support/browser.js';

const file = scratchFolder()('query.html');
let browser: Browser;
beforeAll(async () => {
  writeFileSync(file, await renderReport(largeQuery(), 'html', { columns: 80, color: false }));
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

test.each<BrowserContextOptions>([
  { javaScriptEnabled: true, viewport: { width: 360, height: 700 } },
  { javaScriptEnabled: false, viewport: { width: 1280, height: 800 } },
])('choosing a stage shows its clause and detail: %j', async (options) => {
  const page = await browser.newPage({ offline: true, ...options });
  const problems: string[] = [];
  page.on('request', (request) => request.isNavigationRequest() || problems.push(request.url()));
  page.on('console', (message) => problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  await page.goto(pathToFileURL(file).href);
  const shown = () => page.locator('.about:visible > h2').allInnerTexts();
  const underline = (id: number) =>
    page.locator(`mark.in-${id}`).evaluate((mark) => getComputedStyle(mark).borderBottomWidth);

  expect(await shown()).toEqual(['Shuffle 47: left join']);
  await page.locator('.stage', { hasText: 'key_20_of_it' }).click();
  expect(await shown()).toEqual(['Shuffle 20: group by']);
  expect(await page.locator('.about:visible mark').innerText()).toBe('GROUP BY key_20_of_it');
  expect([await underline(20), await underline(47)]).toEqual(['3px', '1px']);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(
    options.viewport!.width,
  );
  expect(problems).toEqual([]);
  if (!options.javaScriptEnabled) return;
  const pane = (await page.locator('.panes .sql').boundingBox())!;
  const clause = (await page.locator('mark.in-20').boundingBox())!;
  expect(clause.y).toBeGreaterThan(pane.y);
  expect(clause.y).toBeLessThan(pane.y + pane.height);
});
