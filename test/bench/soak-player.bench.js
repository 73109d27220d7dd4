// Plays, seeks, steps, saves and changes files for ASFW_SOAK_SECONDS, and looks for growth. Reads /proc, so it needs Linux.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { benchFolder, clip, median, report } from './harness.js';
import { withWindow } from './window.js';

const SECONDS = Number(process.env.ASFW_SOAK_SECONDS ?? 600);
/** Playing at several speeds and backward, stepping, jumping, zooming, and a marker that is saved and taken back. */
const ROUND = [
  'Space',
  3000,
  'Shift+ArrowRight',
  1000,
  'l',
  1000,
  'j',
  800,
  'k',
  'ArrowRight',
  'ArrowLeft',
  '+',
  '+',
  300,
  'm',
].concat(['Control+s', 300, 'Home', 'Space', 1000, 'Control+z', 'Control+s', 1000, '0', 'k', 500]);

function usageOf(pid) {
  const kilobytes = /VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1];
  return { megabytes: (kilobytes * 1024) / 1e6, handles: fs.readdirSync(`/proc/${pid}/fd`).length };
}

async function sample({ page, browser, hostPid }) {
  const [ofPage, ofBrowser] = [await page.context().newCDPSession(page), await browser.newBrowserCDPSession()];
  await ofPage.send('HeapProfiler.collectGarbage');
  const { processInfo } = await ofBrowser.send('SystemInfo.getProcessInfo');
  await Promise.all([ofPage.detach(), ofBrowser.detach()]);
  const pages = processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => usageOf(id));
  return {
    'codec process': usageOf(fs.readFileSync(`/proc/${hostPid}/task/${hostPid}/children`, 'utf8').split(' ')[0]),
    host: usageOf(hostPid),
    page: pages.sort((a, b) => b.megabytes - a.megabytes)[0],
  };
}

async function soak(window, names) {
  const { page } = window;
  const samples = [];
  for (const end = Date.now() + SECONDS * 1000; Date.now() < end || samples.length < 4;) {
    await page.getByRole('row', { name: names[samples.length % names.length] }).click();
    await page.locator('canvas[data-time-ms]').click();
    await page.keyboard.press('k');
    for (const step of ROUND) await (typeof step === 'number' ? sleep(step) : page.keyboard.press(step));
    const shownMs = await page.locator('canvas[data-time-ms]').getAttribute('data-time-ms');
    if (shownMs < 100 || (await page.getByRole('alert').count()) > 0)
      throw new Error(`round ${samples.length} did not play`);
    samples.push(await sample(window));
  }
  return samples;
}

export default async function () {
  const folder = fs.mkdtempSync(path.join(benchFolder, 'soak-'));
  const names = ['first.wmv', 'second.wmv'];
  try {
    for (const name of names) fs.copyFileSync(clip(), path.join(folder, name));
    const samples = await withWindow([folder], (window) => soak(window, names));
    // The first quarter warms up caches and the compiler.
    const quarter = Math.floor(samples.length / 4);
    for (const name of Object.keys(samples[0])) {
      const level = (what, from) => median(samples.slice(from, from + quarter).map((each) => each[name][what]));
      const [early, late] = [quarter, samples.length - quarter];
      const detail = `${level('megabytes', early).toFixed(0)} MB, then ${level('megabytes', late).toFixed(0)} MB`;
      report(
        `${name}, memory in the last quarter against the second`,
        level('megabytes', late) / level('megabytes', early),
        { atMost: 1.1, detail },
      );
      report(`${name}, handles gained`, level('handles', late) - level('handles', early), {
        atMost: 2,
        unit: '',
        detail: `after ${samples.length} rounds`,
      });
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
