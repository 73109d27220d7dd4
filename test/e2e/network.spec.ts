import path from 'node:path';
import type { Locator, Page } from '@playwright/test';
import { scratch, scratchFile } from '../support/files.js';
import { ffmpegFrames, playableClip } from '../support/players.js';
import { ffprobe } from '../support/programs.js';
import { expectAccessible } from './accessibility.js';
import { expect, test } from './app.js';

/** Shows a server's card, with its ports left to the system. */
async function card(page: Page, name: string) {
  await page.getByRole('tab', { name: 'Network' }).click();
  const form = page.getByRole('form', { name });
  await form.getByText('Ports and options').click();
  for (const label of ['HTTP port', 'RTSP port', 'MMS port']) await form.getByLabel(label).fill('0');
  return form;
}

const address = (form: Locator, scheme: string) => form.getByText(new RegExp(`^${scheme}://`)).innerText();

test('shares a folder, disconnects a client and plays a playlist', async ({ launch }) => {
  const folder = scratch();
  const clip = playableClip(folder, 'my talk.wmv', 40);
  const app = await launch();
  const { page } = app;
  const share = await card(page, 'Shared folder');
  await expectAccessible(page);

  await share.getByLabel('Most clients').fill('many');
  await page.keyboard.press('Enter');
  await expect(share.getByRole('alert')).toContainText('whole number');
  await share.getByLabel('Most clients').clear();
  await app.choose(folder, () => page.keyboard.press('Enter'));
  await expect(share.getByText(/^mmsh:.*my%20talk\.wmv$/)).toBeVisible();
  const mmsh = await address(share, 'mmsh');

  const playing = ffmpegFrames(mmsh);
  const clients = page.getByRole('grid', { name: 'Clients' });
  await expect(clients.getByRole('row', { name: /my talk\.wmv.*video.*audio.*bit\/s/ })).toBeVisible();
  await clients.press('ArrowDown');
  await clients.press('Delete');
  const [got, all] = [await playing, await ffmpegFrames(clip)];
  expect(got.length).toBeLessThan(all.length);
  expect(got.slice(0, 50)).toEqual(all.slice(0, 50));
  await page.getByRole('tab', { name: 'Finished' }).click();
  await expect(page.getByRole('grid', { name: 'Finished plays' })).toContainText('my talk.wmv');

  const entries = [
    `<title>First</title><ref href="${mmsh}.gone"/><ref href="${mmsh.replace('mmsh', 'mms')}"/>`,
    `<title>Second</title><ref href="${await address(share, 'mmst')}"/><starttime value="30"/>`,
  ];
  await page.keyboard.press('ControlOrMeta+U');
  await expect(page.getByLabel('Stream address')).toBeFocused();
  await page.keyboard.insertText(
    scratchFile('list.asx', `<asx><entry>${entries.join('</entry><entry>')}</entry></asx>`),
  );
  await page.keyboard.press('Enter');
  await expect(page.getByRole('list', { name: 'Connection attempts' }).getByRole('listitem')).toHaveText([
    /no such content/,
    /RTSP failed/,
    /connected/,
  ]);
  const position = page.getByRole('slider', { name: 'Position' });
  await expect.poll(async () => Number(await position.inputValue())).toBeGreaterThan(200);
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Next entry' }).click();
  await expect(page.getByText('Second', { exact: true })).toBeVisible();
  await expect(position).toHaveAttribute('aria-valuetext', /:3\d/);

  await page.getByRole('button', { name: 'Close the stream' }).click();
  await expect(page.getByRole('button', { name: 'Sharing', exact: true })).toBeVisible();
  await share.getByRole('button', { name: 'Stop' }).click();
  await expect(share.getByRole('button', { name: 'Start sharing' })).toBeFocused();
});

test('broadcasts a live encode, plays it and records it', async ({ launch }) => {
  const [clip, output] = [playableClip(scratch(), 'clip.wmv', 2), path.join(scratch(), 'kept.wmv')];
  const app = await launch();
  const { page } = app;
  const broadcast = await card(page, 'Broadcast');
  await app.choose(clip, () => broadcast.getByRole('button', { name: 'Add files' }).click());
  await broadcast.getByLabel('Encode live').check();
  await broadcast.getByLabel('Profile').selectOption('speech');
  await broadcast.getByRole('button', { name: 'Start broadcast' }).click();
  await expect(broadcast.getByRole('definition').first()).toHaveText('clip.wmv');

  await broadcast.getByRole('button', { name: 'Play over RTSP' }).click();
  await page.getByRole('button', { name: 'Record…' }).click();
  await app.choose(output, () => page.getByRole('button', { name: 'Record to…' }).click());
  const recording = page.getByRole('region', { name: 'Record kept.wmv' });
  await expect(recording).toContainText(/0:(0[3-9]|[1-5]\d) recorded/);
  await expect(page.getByRole('group', { name: 'Player' })).toContainText(/22\.05 kHz.*Live/);
  await expect(page.getByRole('row', { name: /rtsp.*Broadcast.*audio/ })).toHaveCount(2);
  await recording.getByRole('button', { name: 'Stop and keep' }).click();
  await expect(recording).toContainText('Saved');
  const { streams, format } = ffprobe(output);
  expect(streams).toMatchObject([{ codec_name: 'wmav2', sample_rate: '22050', channels: 1 }]);
  expect(Number(format.duration)).toBeGreaterThan(2.4);

  await broadcast.getByRole('button', { name: 'Stop' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Stop' }).click();
  await expect(broadcast.getByRole('button', { name: 'Start broadcast' })).toBeVisible();
  await recording.getByRole('button', { name: 'Open' }).click();
  await expect(page.getByRole('row', { name: /kept\.wmv/ })).toBeVisible();
});
