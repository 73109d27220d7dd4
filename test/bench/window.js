// The built app in Chromium, for benchmarks of the window.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from '@playwright/test';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { asfw, benchFolder } from './harness.js';

/** Runs `use` once the first picture is on show and the timeline's lanes have started to fill. */
export async function withWindow(paths, use) {
  const dataDir = fs.mkdtempSync(path.join(benchFolder, 'window-'));
  const [node, ...args] = asfw('ui', ...paths);
  const host = spawn(node, args, {
    env: { ...process.env, ASFW_DATA_DIR: dataDir },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(host, 'exit');
  let browser;
  try {
    const [line] = await once(createInterface(host.stdout), 'line');
    browser = await chromium.launch({
      executablePath: locateOracle('chromium'),
      args: ['--disable-background-networking', '--autoplay-policy=no-user-gesture-required'],
    });
    const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
    page.setDefaultTimeout(600_000);
    await page.goto(/http:\S+/.exec(line)[0]);
    await page.locator('canvas[data-time-ms]').waitFor();
    return await use({ page, browser, hostPid: host.pid });
  } finally {
    await browser?.close();
    host.kill();
    await exited;
    fs.rmSync(dataDir, { recursive: true, force: true });
  }
}

export const lanesFilled = (page) => page.locator('.timeline [aria-busy=true]').first().waitFor({ state: 'detached' });
