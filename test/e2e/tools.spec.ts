import fs from 'node:fs';
import path from 'node:path';
import { root } from '../../scripts/lib/project.js';
import { scratch, scratchFile } from '../support/files.js';
import { asfw, asfwJson } from '../support/programs.js';
import { expectAccessible } from './accessibility.js';
import { expect, test } from './app.js';

const sample = fs.readFileSync(path.join(root, 'assets/sample.wmv'));

test('cuts a segment that was marked on the timeline, and joins it to its source', async ({ launch }) => {
  const folder = scratch();
  const [input, output] = [scratchFile('day.wmv', sample, folder), path.join(folder, 'part.wmv')];
  const { page, choose } = await launch([input]);
  for (const [marker, key] of [
    ['Noon', 'i'],
    ['Night', 'o'],
  ]) {
    await page.getByRole('slider', { name: `marker ${marker}` }).click();
    await page.keyboard.press(key);
  }
  await expect(page.getByRole('slider', { name: 'In point of segment 1' })).toHaveAttribute('aria-valuenow', '5000');
  await expect(page.getByRole('img', { name: /The cut starts at 0:04\.046/ })).toBeVisible();

  await page.keyboard.press('x');
  const dialog = page.getByRole('dialog', { name: 'Cut day.wmv' });
  await dialog.getByLabel('Out point of segment 1').fill('12');
  await page.keyboard.press('Enter');
  await expect(dialog).toContainText('0:04.046 – 0:12.000');
  await expect(dialog.getByRole('region', { name: 'Left out' })).toContainText('Marker at 0:15.000: Night');
  await expectAccessible(page);
  await choose(output, () => dialog.getByRole('button', { name: 'Cut…' }).click());
  await expect(page.getByText(/wrote part\.wmv/)).toBeVisible();
  expect(asfwJson(['info', output]).markers).toEqual([
    { timeMs: 954, name: 'Noon' },
    { timeMs: 5954, name: 'Dusk' },
  ]);

  await page.keyboard.press('ControlOrMeta+j');
  await page.getByRole('button', { name: 'Open', exact: true }).click();
  await page.getByRole('button', { name: 'Select all' }).click();
  await page.getByRole('button', { name: 'Join…' }).click();
  await page.getByRole('button', { name: 'Move part.wmv up' }).click();
  await expect(page.getByRole('dialog')).toContainText('6 markers');
  const joined = path.join(folder, 'both.wmv');
  await choose(joined, () => page.getByRole('dialog').getByRole('button', { name: 'Join…' }).click());
  await expect(page.getByText(/wrote both\.wmv/)).toBeVisible();
  expect(asfwJson(['info', joined]).markers.map(({ name }) => name)).toEqual([
    'Noon',
    'Dusk',
    'Dawn',
    'Noon',
    'Dusk',
    'Night',
  ]);
});

test('finds that a file is truncated, shows where, and repairs it', async ({ launch }) => {
  const input = scratchFile('short.wmv', sample.subarray(0, 300_000));
  const { page, choose } = await launch([input]);
  await page.getByRole('tab', { name: 'Health' }).click();
  const finding = page.getByRole('list', { name: 'Findings' }).getByRole('listitem').first();
  await expect(finding).toContainText(/The file ends at 0:1.*Playback stops early.*Repair mends it/);
  await expectAccessible(page);
  const time = finding.getByTitle('Show on the timeline');
  await time.click();
  await expect(page.getByRole('region', { name: 'Timeline' })).toContainText((await time.innerText()).trim());
  await finding.getByTitle('Show in the structure').click();
  await expect(page.getByRole('grid', { name: 'Structure' }).getByRole('row', { selected: true })).toContainText(
    'Data',
  );

  await page.getByRole('tab', { name: 'Health' }).click();
  const output = path.join(path.dirname(input), 'whole.wmv');
  await choose(output, () => page.getByRole('button', { name: 'Repair…' }).click());
  await expect(page.getByRole('region', { name: 'Lost' })).toContainText('The marker at 0:15.000: Night');
  await page.getByRole('button', { name: 'Open the copy' }).click();
  await expect(page.getByText('Every packet, size and index is in order')).toBeVisible();
  expect(fs.readFileSync(input).equals(sample.subarray(0, 300_000))).toBe(true);
  expect(asfw(['check', output]).status).toBe(0);
});

test('checks and converts a folder, going on after a bad file and skipping finished ones', async ({ launch }) => {
  const [source, target] = [scratch(), scratch()];
  for (const name of ['a/one.wmv', 'b/c/two.wmv']) scratchFile(name, sample, source);
  scratchFile('a/bad.wma', 'not media', source);
  const { page, choose } = await launch([source]);
  await expect(page.getByText('3 files')).toBeVisible();
  const dialog = page.getByRole('dialog');

  await page.keyboard.press('ControlOrMeta+Shift+k');
  await expect(dialog).toContainText('2 healthy, 0 with warnings, 1 damaged');
  const report = path.join(scratch(), 'report.html');
  await choose(report, () =>
    page.getByRole('dialog').getByRole('button', { name: 'Export the report as HTML' }).click(),
  );
  await expect.poll(() => fs.existsSync(report) && fs.readFileSync(report, 'utf8')).toMatch(/two\.wmv[^]*[\da-f]{64}/);
  await dialog.getByRole('button', { name: 'Close' }).click();

  for (const summary of ['2 converted into', '2 there already, 1 failed']) {
    await page.keyboard.press('ControlOrMeta+Shift+e');
    await dialog.getByLabel('Format').selectOption('mkv');
    await expect(dialog).toContainText(
      '2 files with nothing left out, 0 with something left out, 1 that cannot be converted',
    );
    if (!summary.includes('already')) await expectAccessible(page);
    await choose(target, () => dialog.getByRole('button', { name: 'Convert…' }).click());
    await expect(dialog).toContainText(summary);
    await dialog.getByRole('button', { name: 'Close' }).click();
  }
  const written = (fs.readdirSync(target, { recursive: true }) as string[]).filter((name) => name.includes('.'));
  expect(written.sort()).toEqual(['a/one.mkv', 'b/c/two.mkv'].map(path.normalize));
});
