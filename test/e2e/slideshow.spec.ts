import fs from 'node:fs';
import path from 'node:path';
import { encodeClip } from '../support/clips.js';
import { scratch } from '../support/files.js';
import { ffprobe } from '../support/programs.js';
import { expectAccessible } from './accessibility.js';
import { expect, test } from './app.js';

test('orders photos, frames them, picks a transition, adds sound, previews and renders', async ({ launch }) => {
  const photos = ['red', 'blue'].map((colour) =>
    encodeClip(`${colour}.png`, `-f lavfi -i color=${colour}:s=320x180,format=rgb24 -frames:v 1`),
  );
  const sound = encodeClip('tune.wav', '-f lavfi -i sine=d=2');
  const [project, output] = ['show.json', 'show.wmv'].map((name) => path.join(scratch(), name));
  const { page, choose } = await launch();
  const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });
  await page.getByRole('tab', { name: 'Create' }).click();
  await page.getByRole('tab', { name: 'Slideshow' }).click();
  for (const photo of photos) await choose(photo, () => button('Add photos').click());
  await button('Move blue.png').press('ArrowUp');
  await choose(sound, () => button('Add sound').click());
  await button('Fit the slides to the sound').click();
  await button(/^red\.png/).click();
  await page.getByRole('combobox', { name: 'Transition' }).selectOption('reveal');
  await page.getByRole('combobox', { name: 'Direction' }).selectOption('From the right');

  const preview = page.getByRole('img', { name: 'Preview' });
  const sides = () =>
    preview.evaluate((canvas: any) =>
      [10, canvas.width - 10].map((x) =>
        canvas.getContext('2d').getImageData(x, 100, 1, 1).data[0] > 200 ? 'red' : 'blue',
      ),
    );
  await expect.poll(sides).toEqual(['blue', 'red']);
  await button('Play the preview').click();
  await expect.poll(sides).toEqual(['red', 'red']);

  const start = button(/^Start region/);
  const box = (await start.boundingBox())!;
  await page.mouse.move(box.x + box.width, box.y + box.height);
  await page.mouse.down();
  await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2, { steps: 3 });
  await page.mouse.up();
  await expect(start).toHaveAccessibleName(/25% across, 25% down, zoom 2\.0/);
  await page.keyboard.press('ControlOrMeta+z');
  await expect(start).toHaveAccessibleName(/zoom 1\.00/);
  await start.press('+');
  await expectAccessible(page);

  await page.getByRole('combobox', { name: 'Size' }).selectOption('854×480');
  await choose(project, () => button('Save the slideshow').click());
  await choose(output, () => button('Render').click());
  await expect(page.getByRole('group', { name: 'Queue' })).toContainText('Done');
  expect(JSON.parse(fs.readFileSync(project, 'utf8')).slides[1]).toMatchObject({
    start: { zoom: 1.05 },
    transition: { name: 'reveal', direction: 1 },
  });
  const { streams, chapters } = ffprobe(output);
  expect(streams).toMatchObject([{ codec_name: 'wmv2', width: 854 }, { codec_name: 'wmav2' }]);
  expect(chapters.map((each) => `${Number(each.start_time)} ${each.tags.title}`)).toEqual(['0 blue', '1 red']);
});
