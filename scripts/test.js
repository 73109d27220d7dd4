// `npm test`: installs and builds what is missing, then runs vitest and Playwright.
import { hasDisplay, installedElectron } from './lib/electron.js';
import { ensureOracles, TEST_ORACLES } from './lib/oracles.js';
import { ensureBuilt, runTool } from './lib/project.js';

ensureBuilt();
const missing = ensureOracles(TEST_ORACLES);
if (missing.length > 0 && process.env.CI === 'true') {
  console.error(`CI skips nothing, and these are missing: ${missing.join(', ')}`);
  process.exit(1);
}
runTool('vitest/vitest.mjs', ['run']);

const hasElectron = hasDisplay() && installedElectron();
if (missing.includes('ffmpeg') || (!hasElectron && missing.includes('chromium'))) {
  console.log('Skipped: the Playwright suite in test/e2e (needs FFmpeg, and Electron or Chromium)');
} else {
  console.log(`Playwright runs ${hasElectron ? 'under Electron' : 'in Chromium on the browser host'}`);
  runTool('@playwright/test/cli.js', ['test']);
}
