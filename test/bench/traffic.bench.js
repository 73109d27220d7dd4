// The Traffic view with 1,000,000 real requests in its table and 5,000 more each second, while it is being used.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { asfw, report } from './harness.js';
import { serve, usageOf, webOrigin, withScratch } from './proxy-support.js';

const [LOADED, RATE] = [1_000_000, 5000];
const [CONNECTIONS, PIPELINE] = [8, 100];

/** Sends pipelined requests, as fast as they are answered until `perSecond` is set. */
async function startLoad(port, defer) {
  const load = { answered: 0, perSecond: Infinity, since: 0, base: 0 };
  let sent = 0;
  for (let i = 0; i < CONNECTIONS; i++) {
    const socket = net.connect(port, '127.0.0.1').on('error', () => undefined);
    await once(socket, 'connect');
    let waiting = 0;
    const send = () => {
      const due =
        load.perSecond === Infinity
          ? Infinity
          : load.base + ((performance.now() - load.since) * load.perSecond) / 1000 - sent;
      const count = Math.max(0, Math.floor(Math.min(PIPELINE - waiting, due)));
      const request = () =>
        `GET /talks/${sent++ % 997}.wmv HTTP/1.1\r\nHost: bench\r\nUser-Agent: Player/${sent % 41}\r\n\r\n`;
      if (count > 0) socket.write(Array.from({ length: count }, request).join(''));
      waiting += count;
    };
    // Each body is one byte that no header has.
    socket.on('data', (chunk) => {
      for (let at = chunk.indexOf(1); at >= 0; at = chunk.indexOf(1, at + 1))
        [waiting, load.answered] = [waiting - 1, load.answered + 1];
    });
    const timer = setInterval(send, 10);
    defer(() => (clearInterval(timer), socket.destroy()));
  }
  return Object.assign(load, {
    limit: (perSecond) => Object.assign(load, { perSecond, since: performance.now(), base: sent }),
  });
}

async function use(page) {
  const [filter, grid] = [page.getByLabel('Filter requests'), page.getByRole('grid', { name: 'Requests' })];
  const click = (role, name) => () => page.getByRole(role, { name, exact: true }).click();
  const steps = [
    () => sleep(3000),
    () => filter.fill('cache:hit path:99'),
    () => filter.fill('player/7'),
    () => filter.fill(''),
    () => grid.evaluate((element) => element.scrollTo(0, element.scrollHeight / 2)),
    () => grid.press('PageDown'),
    click('button', 'Path'),
    () => grid.press('End'),
    click('tab', 'Charts'),
    () => sleep(3000),
    click('tab', 'Requests'),
    click('button', 'Follow'),
  ];
  for (const step of steps) await step().then(() => sleep(2000));
}

export default () =>
  withScratch(async (folder, defer) => {
    const origin = await webOrigin(
      (_, response) => response.setHeader('Cache-Control', 'max-age=86400').end('\x01'),
      defer,
    );
    fs.mkdirSync(path.join(folder, 'proxy'));
    fs.writeFileSync(
      path.join(folder, 'proxy/config.json'),
      JSON.stringify({ version: 1, port: 0, origins: [{ path: '/', url: origin }] }),
    );
    const host = await serve(asfw('ui'), defer, { env: { ...process.env, ASFW_DATA_DIR: folder } });
    const browser = await chromium.launch({
      executablePath: locateOracle('chromium'),
      args: ['--disable-background-networking'],
    });
    defer(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
    await page.goto(host.urls.http);
    await page.getByRole('tab', { name: 'Traffic' }).click();
    await page.getByRole('button', { name: 'Start proxy' }).click();
    const port = Number(/:(\d+)/.exec(await page.getByLabel('Command for the player').inputValue())[1]);

    const load = await startLoad(port, defer);
    while (load.answered < LOADED) await sleep(200);
    load.limit(RATE);
    await use(page);

    const session = await page.context().newCDPSession(page);
    const pageMegabytes = async () => {
      await session.send('HeapProfiler.collectGarbage');
      return (await session.send('Runtime.getHeapUsage')).usedSize / 1e6;
    };
    const before = {
      page: await pageMegabytes(),
      host: usageOf(host.child.pid),
      answered: load.answered,
      at: performance.now(),
    };
    await page.evaluate(() => {
      globalThis.longest = 0;
      const note = (list) =>
        (globalThis.longest = Math.max(globalThis.longest, ...list.getEntries().map((task) => task.duration)));
      new PerformanceObserver(note).observe({ type: 'longtask' });
    });
    load.limit(RATE);
    await use(page);
    const [answered, seconds] = [load.answered - before.answered, (performance.now() - before.at) / 1000];
    const longest = await page.evaluate(() => globalThis.longest);
    const held = Number(await page.getByRole('grid', { name: 'Requests' }).getAttribute('aria-rowcount')) - 1;
    const [pageNow, hostNow] = [await pageMegabytes(), usageOf(host.child.pid)];

    report('records held', held / LOADED, { atLeast: 1, unit: 'million' });
    const cost = `${Math.round(((hostNow.seconds - before.host.seconds) / answered) * 1e6)} µs of the host's CPU each`;
    report('records arriving', answered / seconds, { atLeast: RATE * 0.98, unit: 'a second', detail: cost });
    report("the window's longest task", longest, { atMost: 100, unit: 'ms', detail: '(0 means none over 50 ms)' });
    report("the window's heap", pageNow, {
      atMost: 50,
      unit: 'MB',
      detail: `${before.page.toFixed(1)} MB ${answered} records earlier`,
    });
    report("the host's memory", hostNow.megabytes, {
      atMost: 800,
      unit: 'MB',
      detail: `${Math.round(before.host.megabytes)} MB ${answered} records earlier`,
    });
  });
