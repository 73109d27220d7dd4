// Starts the built app for a test: under Electron where its binary exists, else in Chromium on the browser host.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { _electron, test as base, chromium, expect, type Browser, type Page } from '@playwright/test';
import { WebSocket } from 'ws';
import { decodeMessage, encodeMessage } from '../../electron/api/rpc/wire.js';
import { hasDisplay, installedElectron } from '../../scripts/lib/electron.js';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { root } from '../../scripts/lib/project.js';
import { removeScratch, scratch } from '../support/files.js';
import { asfwPath } from '../support/programs.js';

export { expect };
export const electronBinary = hasDisplay() ? installedElectron() : undefined;
if (process.env.ASFW_NEEDS_ELECTRON && !electronBinary) throw new Error('Electron or its display is missing');
const VIEWPORT = { width: 1280, height: 720 };

export interface App {
  page: Page;
  dataDir: string;
  /** Runs `trigger`, which makes the app ask for a file or folder, and answers with `path`. */
  choose(path: string, trigger: () => Promise<unknown>): Promise<void>;
  /** Ends the app's codec process as a crash in a decoder would. */
  crashCodecs(): Promise<void>;
  close(): Promise<void>;
}

async function underElectron(paths: string[], dataDir: string): Promise<App> {
  const env = { ...process.env, ASFW_DATA_DIR: dataDir };
  const electron = await _electron.launch({ executablePath: electronBinary, args: [root, ...paths], env });
  const page = await electron.firstWindow();
  await page.setViewportSize(VIEWPORT);
  return {
    page,
    dataDir,
    async choose(path, trigger) {
      // Playwright cannot drive native dialogs.
      await electron.evaluate(({ dialog }, answer) => {
        dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [answer] });
        dialog.showSaveDialog = async () => ({ canceled: false, filePath: answer });
      }, path);
      await trigger();
    },
    async crashCodecs() {
      const metrics = await electron.evaluate(({ app }) => app.getAppMetrics());
      process.kill(metrics.find(({ name }) => name === 'ASF Workbench codecs')!.pid, 'SIGKILL');
    },
    async close() {
      await electron.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().forEach((each) => each.destroy()));
      await electron.close();
    },
  };
}

async function inBrowser(browser: Browser, paths: string[], dataDir: string): Promise<App> {
  const env = { ...process.env, ASFW_DATA_DIR: dataDir };
  const host = spawn(process.execPath, [asfwPath, 'ui', ...paths], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(host, 'exit');
  const [line] = await once(createInterface(host.stdout), 'line');
  const context = await browser.newContext({ viewport: VIEWPORT });
  const page = await context.newPage();
  await page.goto(/http:\S+/.exec(line)![0]);
  return {
    page,
    dataDir,
    async choose(path, trigger) {
      await trigger();
      const field = page.getByLabel('Name or full path');
      await field.fill(path);
      await field.press('Enter');
      await expect(field).toBeHidden();
    },
    async crashCodecs() {
      const { origin, pathname } = new URL(page.url());
      const socket = new WebSocket(`${origin.replace('http', 'ws')}${pathname}api`, { origin });
      await once(socket, 'open');
      socket.send(encodeMessage({ kind: 'call', id: 1, method: 'codec/status/describe', stream: false }));
      const [reply] = await once(socket, 'message');
      socket.close();
      process.kill((decodeMessage(reply) as { value: { pid: number } }).value.pid, 'SIGKILL');
    },
    async close() {
      await context.close();
      host.kill();
      await exited;
    },
  };
}

type Launch = (paths?: string[], options?: { dataDir?: string }) => Promise<App>;

/** `launch` opens the app with files or folders. An uncaught error or a CSP violation in the page fails the test. */
export const test = base.extend<{ launch: Launch }, { sharedBrowser?: Browser }>({
  sharedBrowser: [
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const args = ['--disable-background-networking', '--autoplay-policy=no-user-gesture-required'];
      const browser = electronBinary
        ? undefined
        : await chromium.launch({ executablePath: locateOracle('chromium'), args });
      await use(browser);
      await browser?.close();
    },
    { scope: 'worker' },
  ],
  async launch({ sharedBrowser }, use) {
    const running = new Set<App>();
    const faults: string[] = [];
    await use(async (paths = [], { dataDir = scratch() } = {}) => {
      const app = await (sharedBrowser ? inBrowser(sharedBrowser, paths, dataDir) : underElectron(paths, dataDir));
      running.add(app);
      app.page.on('pageerror', (error) => faults.push(String(error.stack)));
      app.page.on(
        'console',
        (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()),
      );
      await expect(app.page.getByRole('heading', { name: 'ASF Workbench' })).toBeVisible();
      return { ...app, close: async () => void (running.delete(app) && (await app.close())) };
    });
    for (const app of running) await app.close();
    removeScratch();
    expect(faults).toEqual([]);
  },
});
