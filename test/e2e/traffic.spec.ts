import fs from 'node:fs';
import path from 'node:path';
import type { Page } from '@playwright/test';
import { root } from '../../scripts/lib/project.js';
import { scratch, scratchCopy, scratchFile } from '../support/files.js';
import { sampleLog } from '../support/logs.js';
import { ffmpegFrames, startAsfwServer } from '../support/players.js';
import { expectAccessible } from './accessibility.js';
import { expect, test } from './app.js';

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).first();
const tab = (page: Page, name: string) => page.getByRole('tab', { name, exact: true });
const rowsOf = (page: Page, name = 'Requests') =>
  page.getByRole('grid', { name }).getByRole('rowgroup').getByRole('row');

async function openTraffic(page: Page, fields: Record<string, string> = {}) {
  await tab(page, 'Traffic').click();
  await button(page, 'Settings…').click();
  for (const [label, value] of Object.entries({ 'HTTP port': '0', Speed: '100', ...fields }))
    await page.getByLabel(label).fill(value);
  await page.keyboard.press('Enter');
}

test('shows a miss and then a hit as FFmpeg plays twice, and manages the entry', async ({ launch }) => {
  const file = scratchCopy(path.join(root, 'assets/sample.wmv'));
  const origin = await startAsfwServer(['serve', path.dirname(file), '--port', '0']);
  const { page } = await launch();
  try {
    await openTraffic(page);
    await button(page, 'Start proxy').click();
    const line = await page.getByLabel('Command for the player').inputValue();
    const env = { http_proxy: /http:\/\/[\d.:]+/.exec(line)![0] };
    await expect(page.getByRole('button', { name: /^Proxy :\d+/ })).toBeVisible();
    const want = await ffmpegFrames(file);
    expect(await ffmpegFrames(`${origin.urls.mmsh}sample.wmv`, { env })).toEqual(want);
    await origin.stop();
    expect(await ffmpegFrames(`${origin.urls.mmsh}sample.wmv`, { env })).toEqual(want);
  } finally {
    await origin.stop();
  }
  await expect(rowsOf(page)).toHaveText([/miss.*download.*sample\.wmv/, /hit.*sample\.wmv/]);

  await page.getByRole('grid', { name: 'Requests' }).press('Home');
  const details = page.getByRole('region', { name: 'Request details' });
  await expect(details).toContainText(/Downloading into the cache.*HTTP\/1\.1 WMCacheProxy/);
  await expectAccessible(page);
  await tab(page, 'Headers').click();
  await expect(details).toContainText(/NSPlayer.*WMCacheProxy.*Cougar/);
  await tab(page, 'Fields').click();
  await expect(details.getByRole('term')).toHaveCount(52 + 4);
  await page.getByLabel('Filter requests').fill('cache:hit');
  await expect(rowsOf(page)).toHaveText([/hit/]);
  await page.getByLabel('Filter requests').fill('');

  await tab(page, 'Charts').click();
  await expect(page.getByRole('group', { name: 'Charts' })).toContainText(/Hit ratio50%.*\/sample\.wmv/);
  await expectAccessible(page);

  await button(page, 'Stop proxy').click();
  await tab(page, 'Cache').click();
  await rowsOf(page, 'Cache').click();
  await button(page, 'Pin').click();
  await expect(page.getByRole('img', { name: 'pinned' })).toBeVisible();
  await expectAccessible(page);
  await button(page, 'Open in the editor').click();
  await expect(tab(page, 'Files')).toHaveAttribute('aria-selected', 'true');
  await expect(page.getByRole('gridcell', { name: 'sample.wmv' }).first()).toBeVisible();
  await tab(page, 'Traffic').click();
  await page.getByRole('grid', { name: 'Cache' }).press('Delete');
  await expect(page.getByText('The cache is empty')).toBeVisible();
});

test('tries the sample in both modes, pauses, and takes ordered rules while it runs', async ({ launch }) => {
  const { page, dataDir } = await launch();
  await openTraffic(page, { 'Listen on': '0.0.0.0' });
  await expect(page.getByRole('alert')).toContainText('list the clients to allow');
  await expectAccessible(page);
  await page.getByLabel('Listen on').fill('127.0.0.1');
  await button(page, 'Save').click();
  await button(page, 'Try it').click();
  await expect(rowsOf(page)).toHaveText([/200.*miss/, /200.*hit/]);

  await button(page, 'Settings…').click();
  await page.getByLabel('Mode').selectOption('reverse');
  await page.getByLabel('Origin 1', { exact: true }).fill('mms://never-asked.invalid/');
  await button(page, 'Save').click();
  await expect(page.getByLabel('Command for the player')).toHaveValue(/^vlc mmsh:\/\/127/);
  await button(page, 'Try it').click();
  await expect(rowsOf(page)).toHaveText([/miss/, /hit/, /200.*miss/, /200.*hit/]);

  await tab(page, 'Rules').click();
  for (const action of ['proxy', 'deny']) {
    await button(page, 'Add rule…').click();
    await page.getByLabel('Action').selectOption(action);
    await button(page, 'Save').click();
  }
  await expect(rowsOf(page, 'Rules')).toHaveCount(2);
  await page.getByRole('grid', { name: 'Rules' }).press('Alt+ArrowUp');
  await expect(rowsOf(page, 'Rules')).toHaveText([/Deny/, /Proxy on demand/]);
  const saved = JSON.parse(fs.readFileSync(path.join(dataDir, 'proxy/config.json'), 'utf8'));
  expect(saved).toMatchObject({ version: 1, mode: 'reverse', rules: [{ action: 'deny' }, { action: 'proxy' }] });

  await tab(page, 'Requests').click();
  await expect(rowsOf(page)).toHaveCount(4);
  await page.keyboard.press('p');
  const address = /127[\d.:]+/.exec(await page.getByLabel('Command for the player').inputValue())![0];
  await expect(page.getByText('Paused, with 0 new')).toBeVisible();
  expect((await fetch(`http://${address}/<b>a</b>`)).status).toBe(403);
  await expect(page.getByText('Paused, with 1 new')).toBeVisible();
  await expect(rowsOf(page)).toHaveCount(4);
  await page.keyboard.press('p');
  await expect(rowsOf(page).last()).toHaveText(/403.*deny.*<b>a<\/b>/);
});

test('opens a log, names its bad line, and sorts, filters and exports it', async ({ launch }) => {
  const { page, choose } = await launch();
  await choose(scratchFile('old.log', `${sampleLog(5000)}half a line\n`), () =>
    page.keyboard.press('ControlOrMeta+Shift+L'),
  );
  await expect(page.getByText('1 line left out. Line 5003: it has 3 fields')).toBeVisible();
  await page.getByRole('grid', { name: 'Requests' }).press('End');
  await expect(page.getByRole('row', { selected: true })).toContainText('13:23:19');

  await button(page, 'Choose columns').click();
  await page.getByLabel('s-session-id').check();
  await page.keyboard.press('Escape');
  for (let i = 0; i < 2; i++) await button(page, 's-session-id').click();
  await page.getByLabel('Filter requests').fill('c-statu:404');
  await expect(page.getByText('you may mean c-status')).toBeVisible();
  await page.getByLabel('Filter requests').fill('c-status:404 cache:miss');
  await expect(page.getByText('167 of 5,000 requests')).toBeVisible();
  await expect(rowsOf(page).first()).toHaveText(/4989$/);

  const out = path.join(scratch(), 'out.jsonl');
  await button(page, 'Export').click();
  await choose(out, () => page.getByRole('menuitem', { name: 'JSON lines…' }).click());
  await expect(page.getByText('167 records')).toBeVisible();
  const lines = fs.readFileSync(out, 'utf8').trim().split('\n');
  expect([lines.length, JSON.parse(lines[0]!)['s-session-id']]).toEqual([167, '4989']);
});
