// The system's Chromium, which can reach nothing but this machine.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

function findChromium(): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const paths = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((at) => join(at, name)),
  );
  const found = process.env.CHROMIUM ?? paths.find(existsSync);
  if (!found) throw new Error('These tests need Chromium: install it, or name its binary in CHROMIUM.');
  return found;
}

export async function openBrowser() {
  const args = ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.*'];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
  page.setDefaultTimeout(150_000);
  return {
    page,
    close: () => browser.close(),
    /** Follows the link with exactly this text. */
    async follow(text: string) {
      await page.getByRole('link', { name: text, exact: true }).first().click();
      await page.waitForLoadState();
    },
    /** The cells of a table, by its place on the page. */
    rows: (index = 0): Promise<string[][]> =>
      page
        .locator('tbody')
        .nth(index)
        .evaluate((body) => [...body.rows].map((row) => [...row.cells].map((cell) => cell.textContent.trim()))),
  };
}
