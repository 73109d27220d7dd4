import fs from 'node:fs';
import path from 'node:path';
import type { Page } from '@playwright/test';
import { threeScenes } from '../support/clips.js';
import { corpusPath, hasCorpus, scratch, scratchCopy, scratchFile } from '../support/files.js';
import { bitmapFormat, buildFile, packetize } from '../support/packets.js';
import { asfw, asfwJson, ffmpeg, ffprobe } from '../support/programs.js';
import { buildShow } from '../support/show.js';
import { expectAccessible } from './accessibility.js';
import { expect, test } from './app.js';

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const picture = (page: Page) => page.getByRole('img', { name: 'Picture', exact: true }).first();
const pin = (page: Page, name: string) => page.getByRole('slider', { name: `marker ${name}` });
const expectShown = (page: Page, timeMs: number) =>
  expect(picture(page)).toHaveAttribute('data-time-ms', String(timeMs));

async function clockMs(page: Page) {
  const [minutes, seconds] = (await page.getByRole('timer').innerText()).split(':').map(Number);
  return Math.round((minutes * 60 + seconds) * 1000);
}

async function expectClockToRun(page: Page, byMs = 500) {
  const from = await clockMs(page);
  await expect.poll(() => clockMs(page), { intervals: [100] }).toBeGreaterThan(from + byMs);
}

/** The brightness of a canvas in 16 × 9 patches. */
function patchesOf(canvas: ReturnType<typeof picture>) {
  return canvas.evaluate((element: HTMLCanvasElement) => {
    const { data, width, height } = element.getContext('2d')!.getImageData(0, 0, element.width, element.height);
    const [sums, counts] = [new Array(144).fill(0), new Array(144).fill(0)];
    for (let i = 0; i < width * height; i++) {
      const patch = Math.floor((Math.floor(i / width) * 9) / height) * 16 + Math.floor(((i % width) * 16) / width);
      sums[patch] += data[4 * i] * 0.299 + data[4 * i + 1] * 0.587 + data[4 * i + 2] * 0.114;
      counts[patch]++;
    }
    return sums.flatMap((sum, patch) => (counts[patch] ? sum / counts[patch] : []));
  });
}

const distance = (a: ArrayLike<number>, b: number[]) =>
  b.reduce((sum, value, i) => sum + Math.abs(value - a[i]), 0) / b.length;

/** Taps what goes to the loudspeakers. Call it before the first sound. */
async function listen(page: Page) {
  await page.evaluate(() => {
    const { connect } = AudioNode.prototype;
    AudioNode.prototype.connect = function (this: AudioNode, target: any) {
      if (target instanceof AudioDestinationNode)
        connect.call(this, ((window as any).tap = this.context.createAnalyser()));
      return connect.call(this, target);
    } as any;
  });
  return () =>
    page.evaluate(() => {
      const values = new Float32Array(2048);
      (window as any).tap?.getFloatTimeDomainData(values);
      return Math.max(...values);
    });
}

async function goTo(page: Page, unit: string, text: string) {
  await page.keyboard.press('g');
  await page.getByRole('radio', { name: unit, exact: true }).check();
  await page.getByLabel(`${unit} to go to`).fill(text);
  await page.keyboard.press('Enter');
}

test('plays WMV 9, and a marker click lands on its frame', async ({ launch }) => {
  test.skip(!hasCorpus, 'needs the corpus');
  const file = scratchCopy(corpusPath('asf/stream-priority-wmv9.wmv'));
  asfw(['marker', 'add', file, '12.5', 'Here']);
  const { page } = await launch([file]);
  await expectShown(page, 0);
  await button(page, 'Play').click();
  await expectClockToRun(page);
  const early = await patchesOf(picture(page));
  expect(Math.max(...early) - Math.min(...early)).toBeGreaterThan(30);
  await expect.poll(async () => distance(early, await patchesOf(picture(page)))).toBeGreaterThan(0.5);
  await button(page, 'Pause').click();

  await pin(page, 'Here').click();
  await expectShown(page, 12_500);
  await expect(page.getByText('Frame 250')).toBeVisible();
  const shown = await patchesOf(picture(page));
  const filter = 'select=between(n\\,249\\,251),format=rgb24,scale=16:9:flags=area,format=gray';
  const theirs = ffmpeg(['-i', file, '-vf', filter, '-vsync', '0', '-f', 'rawvideo', '-']);
  const [before, same, after] = [0, 1, 2].map((i) => distance(theirs.subarray(i * 144), shown));
  expect(same).toBeLessThan(Math.min(3, before, after));
});

test('plays WMA Pro aloud, mutes, and offers each language', async ({ launch }) => {
  test.skip(!hasCorpus, 'needs the corpus');
  const names = ['wmapro-5.1-96k-vbr.wma', 'multilanguage-5-audio-markers.wma'];
  const { page } = await launch(names.map((name) => corpusPath(`asf/${name}`)));
  const loudness = await listen(page);
  await page.getByRole('row', { name: /wmapro/ }).click();
  await expect(page.getByRole('region', { name: 'Preview' })).toContainText('96 kHz, 5.1');
  await expect(page.getByRole('img', { name: 'Waveform' })).toHaveAttribute('aria-busy', 'false');
  await button(page, 'Play').click();
  await expectClockToRun(page);
  await expect.poll(loudness, { intervals: [50] }).toBeGreaterThan(0.002);

  await page.getByRole('row', { name: /multilanguage/ }).click();
  const languages = page.getByRole('combobox', { name: 'Audio stream' });
  await expect(languages.getByRole('option')).toHaveCount(5);
  await languages.selectOption({ index: 2 });
  await button(page, 'Play').click();
  await expect.poll(loudness, { intervals: [50] }).toBeGreaterThan(0.002);
  await button(page, 'Mute').click();
  await expect.poll(loudness).toBeLessThan(1e-6);
  await expectClockToRun(page, 200);
});

test('steps, shuttles, goes to places, shows captions and indexes by keyboard', async ({ launch }) => {
  const file = scratchFile('show.asf', buildShow());
  const { page } = await launch([file]);
  await expectShown(page, 0);
  for (let i = 0; i < 3; i++) await page.keyboard.press('ArrowRight');
  await expectShown(page, 120);
  await page.keyboard.press('ArrowLeft');
  await expectShown(page, 80);
  await expect.poll(() => clockMs(page)).toBe(80);

  await goTo(page, 'Frame', '77');
  await expectShown(page, 3080);
  expect(distance(new Array(32).fill(77), await patchesOf(picture(page)))).toBeLessThan(1.5);
  await expect(page.getByRole('note', { name: 'Caption' })).toHaveText('line 0');
  await goTo(page, 'Timecode', '09:00:00:00');
  await expect(page.getByRole('alert')).toHaveText('No frame has the timecode 09:00:00:00.');
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await goTo(page, 'Timecode', '1/00:30:01:03');
  await expectShown(page, 7120);
  await expect(page.getByTitle('SMPTE timecode')).toHaveText('1/00:30:01:03');
  await goTo(page, 'Time', '-3');
  await expect(page.getByRole('note', { name: 'Caption' })).toHaveText('second');
  await page.keyboard.press('Shift+C');
  await expect(page.getByRole('note', { name: 'Caption' })).toBeHidden();

  for (const [key, timeMs] of [
    ['n', 6480],
    ['p', 2000],
    ['ControlOrMeta+ArrowRight', 3000],
    ['End', 9960],
  ] as const) {
    await page.keyboard.press(key);
    await expectShown(page, timeMs);
  }
  for (const key of 'jjjj') await page.keyboard.press(key);
  await expectShown(page, 0);
  await expect(button(page, 'Play')).toBeVisible();
  for (const key of 'lll') await page.keyboard.press(key);
  await expectShown(page, 9960);
  await expect(button(page, 'Play')).toBeVisible();

  await page.getByRole('tab', { name: 'Streams' }).click();
  const indexes = page.getByRole('region', { name: 'Indexes' });
  await expect(indexes.getByRole('definition')).toHaveText(['None', 'None', 'None']);
  await indexes.getByRole('button').press('Enter');
  await button(page, 'Build').press('Enter');
  await expect(indexes.getByRole('definition')).toHaveText(['Present', 'Present', 'Present']);
  expect(asfwJson(['index', file]).changed).toBe(false);
});

test('fills the lanes, snaps, proposes markers and saves a frame in its true shape', async ({ launch }) => {
  const file = threeScenes();
  const offsetMs = Math.round(ffprobe(file).streams[0].start_time * 1000);
  const { page, choose } = await launch([file]);
  await expectShown(page, offsetMs);
  expect(await picture(page).evaluate((canvas: HTMLCanvasElement) => canvas.width / canvas.height)).toBe(2);
  for (const name of ['Filmstrip', 'Waveform', '8 key frames', 'Bit rate of each second']) {
    const lane = page.getByRole('img', { name });
    await expect.poll(async () => Math.max(...(await patchesOf(lane)))).toBeGreaterThan(0);
  }

  await button(page, 'Propose markers').click();
  await expect(page.getByRole('dialog').getByRole('status')).toHaveText('2 proposals');
  await page.getByLabel('For at least').selectOption('250');
  await page.getByLabel('Keep apart by').selectOption('1000');
  const rows = page.getByRole('grid', { name: 'Proposed markers' }).getByRole('row');
  await expect(rows).toHaveText([/Why/, /0:03\.0.*Scene change/, /0:04\.7.*silence/, /0:06\.0.*Scene change/]);
  await expectAccessible(page);
  await rows.nth(2).click();
  await page.keyboard.press('Space');
  await button(page, 'Add 2 markers').click();
  await expect(pin(page, 'Marker 2')).toHaveAttribute('aria-valuenow', String(6000 + offsetMs));

  for (const [mode, gridMs] of [
    ['frames', 40],
    ['keys', 1000],
  ] as const) {
    await page.getByLabel('Snap to').selectOption(mode);
    const { x, y } = (await pin(page, 'Marker 1').boundingBox())!;
    const fromMs = Number(await pin(page, 'Marker 1').getAttribute('aria-valuenow'));
    await page.mouse.move(x + 4, y + 8);
    await page.mouse.down();
    await page.mouse.move(x + 67, y + 8, { steps: 3 });
    await page.mouse.up();
    const timeMs = Number(await pin(page, 'Marker 1').getAttribute('aria-valuenow'));
    expect([timeMs > fromMs, (timeMs - offsetMs) % gridMs]).toEqual([true, 0]);
    await expectShown(page, timeMs);
  }

  const image = path.join(scratch(), 'frame.png');
  await choose(image, () => button(page, 'Save frame').click());
  await expect(page.getByText('Saved frame.png, 192×96')).toBeVisible();
  expect(
    [...ffmpeg(['-i', image, '-s', '1x1', '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-'])].map((value) => value > 200),
  ).toEqual([false, true, false]);
});

test('plays on through a crash of the decoders and a save that moves the packets', async ({ launch }) => {
  const file = scratchFile('show.asf', buildShow(120));
  const { ino, size } = fs.statSync(file);
  const { page, crashCodecs } = await launch([file]);
  await expectShown(page, 0);
  await page.keyboard.press('m');
  await button(page, 'Play').click();
  await expectClockToRun(page, 100);

  await crashCodecs();
  // Further than what was decoded ahead.
  await expectClockToRun(page, 2200);
  await expect(button(page, '1 pending change')).toBeVisible();

  await page.keyboard.press('ControlOrMeta+s');
  await expect(button(page, 'No pending changes')).toBeVisible();
  expect(fs.statSync(file).ino).not.toBe(ino);
  expect(fs.statSync(file).size).toBeGreaterThan(size);
  await expectClockToRun(page, 2200);
  await page.keyboard.press('k');
  await goTo(page, 'Frame', '2200');
  await expectShown(page, 88_000);
  expect(distance(new Array(32).fill(2200 % 256), await patchesOf(picture(page)))).toBeLessThan(1.5);
});

test('names DRM, an unknown codec and a file that has gone', async ({ launch }) => {
  const packets = packetize([{ stream: 1, timeMs: 0, keyFrame: true, data: new Uint8Array(96) }]);
  const folder = scratch();
  const video = (name: string, changes) =>
    scratchFile(
      name,
      buildFile({ durationMs: 1000, streams: [{ number: 1, type: 'video', ...changes }] }, packets),
      folder,
    );
  video('locked.wmv', { encrypted: true });
  video('odd.wmv', { typeData: bitmapFormat(8, 4, { fourCC: 'ZZZ9' }) });
  const plain = video('plain.wmv', {});
  const { page } = await launch([folder]);
  const preview = page.getByRole('region', { name: 'Preview' });
  for (const [name, message] of [
    ['locked', /protected by DRM and cannot be decoded/],
    ['odd', /no decoder for .*ZZZ9/],
  ] as const) {
    await page.getByRole('row', { name }).click();
    await expect(preview).toContainText(message);
    await expect(button(page, 'Play')).toBeDisabled();
  }
  await page.getByRole('row', { name: 'plain' }).click();
  await expectShown(page, 0);
  fs.renameSync(plain, `${plain}.away`);
  await button(page, 'Play').click();
  await expect(preview.getByRole('alert')).toContainText('This cannot be played');
  await expectAccessible(page);
  fs.renameSync(`${plain}.away`, plain);
  await button(page, 'Try again').click();
  await expect(preview.getByRole('alert')).toBeHidden();
  await expectShown(page, 0);
});
