import fs from 'node:fs';
import path from 'node:path';
import type { Locator, Page } from '@playwright/test';
import { root } from '../../scripts/lib/project.js';
import { encodeClip } from '../support/clips.js';
import { scratch, scratchCopy, scratchFile } from '../support/files.js';
import { asfw, asfwJson, ffprobe } from '../support/programs.js';
import { expectAccessible } from './accessibility.js';
import { expect, test } from './app.js';

const sample = path.join(root, 'assets/sample.wmv');
const button = (page: Page, name: string | RegExp) => page.getByRole('button', { name, exact: true });
const rows = (page: Page) => page.getByRole('list', { name: 'Priorities' }).getByRole('listitem');
const ordered = (...streams: number[]) => streams.map((stream, i) => ({ stream, mandatory: i === 0 }));

async function type(page: Page, name: string, text: string) {
  const field = page.getByRole('textbox', { name, exact: true });
  await field.fill(text);
  await field.press('Enter');
}

async function drag(page: Page, from: Locator, to: Locator) {
  const [start, end] = [(await from.boundingBox())!, (await to.boundingBox())!];
  await page.mouse.move(start.x + 12, start.y + 15);
  await page.mouse.down();
  await page.mouse.move(end.x + 12, end.y + 15, { steps: 6 });
  await page.mouse.up();
}

test('builds the lecture profile, sees the slides go first, saves it, encodes with it and opens the result', async ({
  launch,
}) => {
  const [prx, output] = ['lecture.prx', 'lecture.wmv'].map((name) => path.join(scratch(), name));
  const lecturer = encodeClip(
    'lecturer.mkv',
    '-f lavfi -i testsrc=s=160x120:d=1 -f lavfi -i sine=d=1 -c:v mpeg4 -c:a flac',
  );
  const slides = encodeClip('slides.png', '-f lavfi -i smptebars=s=160x120 -frames:v 1');
  const { page, choose } = await launch();
  await page.getByRole('tab', { name: 'Profiles' }).click();
  await button(page, 'New').click();
  await type(page, 'Profile name', 'Class <1> & 2');
  for (const [kind, name] of [
    ['Audio', 'Voice'],
    ['Video', 'Slides'],
    ['Video', 'Lecturer'],
  ]) {
    await button(page, 'Add stream').click();
    await page.getByRole('menuitem', { name: kind }).click();
    await expect(page.getByRole('textbox', { name: 'Stream name' })).toHaveValue(new RegExp(`^${kind}`));
    await type(page, 'Stream name', name);
  }
  await type(page, 'Bit rate (kbit/s)', '300');
  await page.getByRole('checkbox', { name: 'Voice is mandatory' }).check();
  await drag(page, rows(page).nth(2), rows(page).nth(1));
  await expect(rows(page)).toHaveText(['Voicekept', 'Lecturerkept', 'Slideskept']);
  await page.keyboard.press('ControlOrMeta+z');
  await expect(rows(page).nth(1)).toContainText('Slides');
  await button(page, 'Move Slides').press('ArrowDown');
  await expect(button(page, 'Move Slides')).toBeFocused();

  const slider = page.getByRole('slider', { name: 'Bandwidth' });
  const seen = new Set<string>();
  for (let position = 200; position >= 0; position -= 10) {
    await slider.fill(`${position}`);
    seen.add((await rows(page).locator('.fate').allTextContents()).join(', '));
  }
  expect([...seen]).toEqual([
    'kept, kept, kept',
    'kept, kept, key frames only',
    'kept, kept, dropped',
    'kept, key frames only, dropped',
    'kept, dropped, dropped',
  ]);
  await expectAccessible(page);

  await choose(prx, () => button(page, 'Save as .prx').click());
  await expect(page.getByText('Saved lecture.prx')).toBeVisible();
  expect(asfwJson(['profile', 'show', prx])).toMatchObject({
    name: 'Class <1> & 2',
    priorities: ordered(1, 3, 2),
    problems: [],
  });

  await button(page, 'Encode with it').click();
  for (const input of [lecturer, slides]) await choose(input, () => button(page, 'Add inputs').click());
  await page.getByRole('combobox', { name: 'Slides' }).selectOption('1:1');
  await expect(page.getByRole('combobox', { name: 'Lecturer' })).toHaveValue('0:1');
  await choose(output, () => button(page, 'Encode').click());
  const job = page.getByRole('group', { name: 'Queue' }).getByRole('region', { name: 'Encode lecture.wmv' });
  await expect(job).toContainText('Done');
  await expectAccessible(page);
  expect(asfwJson(['profile', 'show', output]).priorities).toEqual(ordered(1, 3, 2));
  expect(ffprobe(output).streams.map((each) => each.codec_name)).toEqual(['wmav2', 'wmv2', 'wmv2']);

  await job.getByRole('button', { name: 'Open' }).click();
  await page.getByRole('tab', { name: 'Streams' }).click();
  await expect(rows(page)).toHaveText([/^Voice/, /^Lecturer/, /^Slides/]);
});

test('changes the priorities of an open file as a header edit', async ({ launch }) => {
  const file = scratchCopy(sample);
  const [sound, picture] = ['audio', 'video'].map(
    (type) => asfwJson(['info', file]).streams.find((each) => each.type === type).number,
  );
  const { page } = await launch([file]);
  await page.getByRole('tab', { name: 'Streams' }).click();
  await rows(page).nth(1).getByRole('button').press('ArrowUp');
  await rows(page).first().getByRole('checkbox').check();
  await page.keyboard.press('ControlOrMeta+s');
  await expect(button(page, 'No pending changes')).toBeVisible();
  expect(asfwJson(['profile', 'show', file]).priorities).toEqual(ordered(picture, sound));
  expect(fs.readFileSync(file).subarray(-100_000).equals(fs.readFileSync(sample).subarray(-100_000))).toBe(true);
});

test('keeps a profile that it cannot encode as it is, explains it, and encodes only on consent', async ({ launch }) => {
  const preset = path.join(scratch(), 'preset.prx');
  asfw(['profile', 'save', 'video-360p', '-o', preset]);
  const text = fs
    .readFileSync(preset, 'utf16le')
    .replace('32564D57', '33564D57')
    .replace('<profile ', '<profile vendor="kept" ');
  const prx = scratchFile('wmv9.prx', Buffer.from(text, 'utf16le'));
  const { page, choose, close, dataDir } = await launch();
  await page.getByRole('tab', { name: 'Profiles' }).click();
  await choose(prx, () => button(page, 'Open').click());
  await button(page, /^2 Video/).click();
  await expect(page.getByRole('combobox', { name: 'Codec' })).toHaveAccessibleDescription(
    /Video 9 cannot be encoded here/,
  );
  await page.getByRole('combobox', { name: 'Rate control' }).selectOption('peak');
  await type(page, 'Peak (kbit/s)', '100');
  await expect(page.getByRole('textbox', { name: 'Peak (kbit/s)' })).toHaveAccessibleDescription(/below the average/);
  await expect(button(page, 'Test encode')).toBeDisabled();
  await type(page, 'Peak (kbit/s)', '2000');
  await page.keyboard.press('ControlOrMeta+s');
  await expect(page.getByText('Saved wmv9.prx')).toBeVisible();
  expect(fs.readFileSync(prx, 'utf16le')).toMatch(/vendor="kept"[^]*bitratemax="2000000"[^]*33564D57/);

  await button(page, 'Test encode').click();
  await choose(sample, () => button(page, 'Choose files').click());
  await button(page, 'Encode with these substitutions').click();
  await expect(page.getByRole('group', { name: 'Measured' })).toContainText('asked: 900 kbit/s average');
  await page.keyboard.press('Escape');

  await button(page, 'Encode with it').click();
  await choose(sample, () => button(page, 'Add inputs').click());
  await expect(page.getByRole('group', { name: 'Substitutions' })).toContainText('Video 8 would be used');
  await expect(button(page, 'Encode')).toBeDisabled();
  await page.getByRole('checkbox', { name: 'Accept these substitutions' }).check();
  await expect(button(page, 'Encode')).toBeEnabled();

  await page.getByRole('tab', { name: 'Profiles' }).click();
  await page.getByRole('radio', { name: /^Speech/ }).check();
  await type(page, 'Profile name', 'Dictation');
  await button(page, 'Save').click();
  await expect(page.getByText('Saved Dictation.prx')).toBeVisible();
  await close();
  const again = (await launch([], { dataDir })).page;
  await again.getByRole('tab', { name: 'Profiles' }).click();
  await expect(again.getByRole('radio', { name: /^(Dictation|Speech|Video, 360p)/ })).toHaveCount(4);
});
