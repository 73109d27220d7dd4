import fs from 'node:fs';
import path from 'node:path';
import type { Page } from '@playwright/test';
import { root } from '../../scripts/lib/project.js';
import { scratch, scratchCopy, scratchFile } from '../support/files.js';
import { asfw, ffprobe } from '../support/programs.js';
import { bodyOf, png } from '../support/tagged.js';
import { expectAccessible } from './accessibility.js';
import { expect, test } from './app.js';

const sample = path.join(root, 'assets/sample.wmv');
const field = (page: Page, name: string) => page.getByRole('textbox', { name, exact: true });
const button = (page: Page, name: string | RegExp) => page.getByRole('button', { name, exact: true });
const pin = (page: Page, name: string) => page.getByRole('slider', { name: `marker ${name}` });
const chaptersOf = (file: string) => ffprobe(file).chapters.map((each) => [each.tags.title, Number(each.start_time)]);

async function type(page: Page, name: string, text: string) {
  await field(page, name).fill(text);
  await field(page, name).press('Enter');
}

async function drag(page: Page, name: string, distance: number) {
  const { x, y } = (await pin(page, name).boundingBox())!;
  await page.mouse.move(x + 4, y + 8);
  await page.mouse.down();
  await page.mouse.move(x + 4 + distance, y + 8, { steps: 4 });
  await page.mouse.up();
  return Number(await pin(page, name).getAttribute('aria-valuenow'));
}

async function save(page: Page) {
  await page.keyboard.press('ControlOrMeta+s');
  await expect(button(page, 'No pending changes')).toBeVisible();
}

test('opens, edits a tag, adds a picture, drags a marker, undoes, saves and reopens', async ({ launch }) => {
  const file = scratchCopy(sample);
  const before = ffprobe(file);
  const { page, choose, close, dataDir } = await launch();
  await expectAccessible(page);
  await choose(file, () => page.getByRole('button', { name: 'Open files' }).click());

  await type(page, 'Title', '<b>Über</b> & more');
  await button(page, '5 stars').click();
  await button(page, 'Picture actions').click();
  await choose(scratchFile('back.png', png()), () => page.getByRole('menuitem', { name: 'Add another' }).click());
  await expect(page.getByRole('group', { name: 'Cover art' })).toContainText('2/2');
  await expectAccessible(page);

  const [noonMs, duskMs] = [1, 2].map((i) => before.chapters[i].start_time * 1000);
  const movedMs = await drag(page, 'Noon', 60);
  expect(movedMs).toBeGreaterThan(noonMs + 500);
  expect(await drag(page, 'Dusk', 60)).toBeGreaterThan(duskMs + 500);
  await page.keyboard.press('ControlOrMeta+z');
  await expect(pin(page, 'Dusk')).toHaveAttribute('aria-valuenow', String(duskMs));

  await button(page, '4 pending changes').click();
  await expect(page.getByRole('dialog')).toContainText('<b>Über</b> & more');
  await expectAccessible(page);
  await button(page, 'Save 1 file').click();
  await expect(button(page, 'No pending changes')).toBeVisible();
  await close();

  const after = ffprobe(file);
  const pictures = (probe) => probe.streams.filter((stream) => stream.disposition.attached_pic).length;
  expect(after.format.tags).toMatchObject({ title: '<b>Über</b> & more', 'WM/SharedUserRating': '99' });
  expect(pictures(after)).toBe(pictures(before) + 1);
  expect(chaptersOf(file).slice(1, 3)).toEqual([
    ['Noon', movedMs / 1000],
    ['Dusk', duskMs / 1000],
  ]);
  expect(bodyOf(fs.readFileSync(file)).equals(bodyOf(fs.readFileSync(sample)))).toBe(true);

  const reopened = (await launch([], { dataDir })).page;
  await reopened.getByRole('region', { name: 'Recent' }).getByRole('button').click();
  await expect(field(reopened, 'Title')).toHaveValue('<b>Über</b> & more');
  await expect(pin(reopened, 'Noon')).toHaveAttribute('aria-valuenow', String(movedMs));
});

test('chapters the sample by keyboard, imports captions and shows the file’s parts', async ({ launch }) => {
  const { page, choose, dataDir } = await launch();
  await button(page, 'Try the sample').click();
  await pin(page, 'Night').focus();
  await page.keyboard.press('Delete');
  await pin(page, 'Noon').focus();
  await page.keyboard.press('Shift+ArrowRight');
  await page.keyboard.press('m');
  await page.keyboard.press('F2');
  await expect(field(page, 'Name').nth(2)).toBeFocused();
  await page.keyboard.type('Lunch\n');
  await expectAccessible(page);

  await page.getByRole('tab', { name: 'Scripts' }).click();
  const captions = Buffer.from('\uFEFF1\r\n00:00:01,000 --> 00:00:02,000\r\nGrüße\r\n', 'utf16le');
  await choose(scratchFile('captions.srt', captions), () => button(page, 'Import').click());
  await page.getByLabel('Replace the file’s own').check();
  await expect(page.getByRole('dialog')).toContainText(/Grüße/);
  await expect(page.getByRole('dialog')).toContainText(/[5-9] changes in 1 file/);
  await button(page, 'Apply').click();
  await save(page);

  const file = path.join(dataDir, 'sample.wmv');
  const [dawn, noon, dusk] = chaptersOf(sample);
  expect(chaptersOf(file)).toEqual([dawn, ['Noon', noon[1] + 1], ['Lunch', expect.closeTo(noon[1] + 1, 1)], dusk]);
  const exported = path.join(scratch(), 'out.vtt');
  await button(page, 'Export').click();
  await choose(exported, () => page.getByRole('menuitem', { name: 'WebVTT' }).click());
  await expect
    .poll(() => fs.existsSync(exported) && fs.readFileSync(exported, 'utf8'))
    .toBe('WEBVTT\n\n00:00:01.000 --> 00:00:02.000\nGrüße\n\n');

  await page.getByRole('tab', { name: 'Streams' }).click();
  await expect(page.getByRole('tabpanel', { name: 'Streams' })).toContainText('Windows Media Video 8');
  await expectAccessible(page);
  await page.getByRole('tab', { name: 'Structure' }).click();
  await expect(page.getByRole('tabpanel', { name: 'Structure' })).toContainText('File Properties');
  await expectAccessible(page);
  await page.keyboard.press('F1');
  await expect(page.getByRole('dialog')).toContainText('Add marker');
  await expectAccessible(page);
});

test('tags an album in one batch', async ({ launch }) => {
  const folder = scratch();
  const files = ['01 - One', '02 - Two'].map((name) =>
    scratchFile(`disc/${name}.wmv`, fs.readFileSync(sample), folder),
  );
  scratchFile('broken.wma', 'not media', folder);
  asfw(['tag', files[1], '--set', 'Author=Someone else']);
  const { page, choose } = await launch([folder]);
  await page.getByLabel('Filter files').fill('disc');
  await expect(page.getByText('2 of 3 files')).toBeVisible();
  await button(page, 'Select all').click();
  await expect(field(page, 'Artist')).toHaveAttribute('placeholder', 'Mixed values');
  await type(page, 'Album', '=Teh Album');

  await page.getByRole('button', { name: 'Tags from file names' }).click();
  await button(page, 'Apply').click();
  await page.getByRole('button', { name: 'Find and replace' }).click();
  await field(page, 'Find').fill('teh');
  await field(page, 'Replace with').fill('The');
  await expect(page.getByRole('dialog')).toContainText('2 changes in 2 files');
  await expectAccessible(page);
  await button(page, 'Apply').click();

  const table = path.join(scratch(), 'tags.csv');
  await choose(table, () => page.getByRole('button', { name: 'Export tags' }).click());
  await expect.poll(() => fs.existsSync(table) && fs.readFileSync(table, 'utf8')).toContain("'=The Album");
  fs.writeFileSync(table, fs.readFileSync(table, 'utf8').replace(',Two,', ',Deux,'));
  await choose(table, () => page.getByRole('button', { name: 'Import tags' }).click());
  await expect(page.getByRole('dialog')).toContainText('1 change in 1 file');
  await button(page, 'Apply').click();

  await button(page, 'All attributes').click();
  await button(page, 'Add attribute').click();
  await page.getByRole('combobox', { name: 'Name' }).fill('Plays');
  await page.getByRole('combobox', { name: 'Type' }).selectOption('dword');
  await type(page, 'Value', 'many');
  await expect(page.getByRole('dialog')).toContainText('takes a whole number');
  await type(page, 'Value', '12');
  await expectAccessible(page);

  await button(page, 'Save all').click();
  await expect(page.getByRole('dialog')).toContainText('Saved 2 of 2 files');
  expect(files.map((file) => ffprobe(file).format.tags)).toMatchObject([
    { title: 'One', track: '1', album: '=The Album', Plays: '12', artist: ffprobe(sample).format.tags.artist },
    { title: 'Deux', track: '2', album: '=The Album', Plays: '12', artist: 'Someone else' },
  ]);
});

test('asks before edits are dropped, and merges with another program’s change', async ({ launch }) => {
  const file = scratchCopy(sample);
  const { page } = await launch([file]);
  await type(page, 'Title', 'Mine');
  const vetoesClosing = () => page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));
  expect(await vetoesClosing()).toBe(true);
  await page.getByRole('button', { name: 'Tools' }).click();
  await page.getByRole('menuitem', { name: 'Close all' }).click();
  await expect(page.getByRole('dialog', { name: 'Save before closing?' })).toContainText('Mine');
  await button(page, 'Cancel').click();

  asfw(['tag', file, '--set', 'WM/Genre=Theirs']);
  await page.keyboard.press('ControlOrMeta+s');
  await button(page, 'Merge and save').click();
  await expect(button(page, 'No pending changes')).toBeVisible();
  expect(ffprobe(file).format.tags).toMatchObject({ title: 'Mine', genre: 'Theirs' });
  await expect.poll(vetoesClosing).toBe(false);

  await button(page, 'Undo').click();
  await save(page);
  expect(ffprobe(file).format.tags).toMatchObject({ title: ffprobe(sample).format.tags.title, genre: 'Theirs' });
});
