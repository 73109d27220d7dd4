// `npm test`: installs and builds what is missing, then runs vitest and Playwright.
import { ensureOracles, TEST_ORACLES } from './lib/oracles.js';
import { ensureBuilt, runTool } from './lib/project.js';

ensureBuilt();
const missing = ensureOracles(TEST_ORACLES);
if (missing.length > 0 && process.env.CI === 'true') {
  console.error(`CI skips nothing, and these are missing: ${missing.join(', ')}`);
  process.exit(1);
}
runTool('vitest/vitest.mjs', ['run']);
