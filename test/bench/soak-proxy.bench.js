// The proxy under mixed, rude traffic for ASFW_SOAK_SECONDS (default 600): nothing may grow.
import { execFile } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { root } from '../../scripts/lib/project.js';
import { asfw, ffmpeg, report } from './harness.js';
import { serve, usageOf, webOrigin, withScratch } from './proxy-support.js';

const SECONDS = Number(process.env.ASFW_SOAK_SECONDS ?? 600);
const QUOTA_MEGABYTES = 12;
/** Longer than the proxy waits for a client's log, or for a viewer to come back. */
const SETTLE_MS = 6000;
const PROBE = `process.on('message', () => { gc(); gc(); setTimeout(() => process.send(process.memoryUsage()), 200); }); process.channel.unref();`;
const PLAYER = { 'User-Agent': 'NSPlayer/7.1', Pragma: 'xPlayStrm=1' };

const pick = (...choices) => choices[randomInt(choices.length)];

/** Gives the verdict. The client leaves after `enough` bytes. */
async function ask(url, headers, enough = Infinity) {
  try {
    const [response] = await once(http.get(url, { headers, agent: false }), 'response');
    for await (const chunk of response) if ((enough -= chunk.length) <= 0) break;
    return response.headers['x-cache'] ?? String(response.statusCode);
  } catch {
    return 'cut off';
  }
}

function clientsOf({ http: base, rtsp, mmst }) {
  const clip = () => `${pick('fresh', 'expiring', 'direct')}/sample.wmv?${randomInt(20)}`;
  const player = (url) => {
    const [program, ...args] = ffmpeg(
      ...(url.startsWith('rtsp') ? ['-rtsp_transport', pick('tcp', 'udp')] : []),
      '-i',
      url,
      '-t',
      '3',
      '-c',
      'copy',
      '-f',
      'null',
      '-',
    );
    return new Promise((resolve) =>
      execFile(program, args, { timeout: 20_000, killSignal: 'SIGKILL' }, () => resolve('FFmpeg')),
    );
  };
  return [
    () => ask(base + clip(), PLAYER, pick(Infinity, 1, 100_000)),
    () => ask(base + clip(), { ...PLAYER, Pragma: `xPlayStrm=1, stream-time=${randomInt(19_000)}` }, 50_000),
    () => ask(base + clip(), { ...PLAYER, Pragma: 'no-cache' }),
    () => ask(`${base}live/?${randomInt(30)}`, PLAYER, 20_000),
    () => ask(base + clip(), pick({}, { Range: `bytes=${randomInt(500_000)}-` }), pick(Infinity, 1)),
    () =>
      ask(
        `${base}${pick('web/broken', 'web/large', 'web/private', 'fresh/none.wmv', 'denied')}?${randomInt(2)}`,
        pick({}, PLAYER),
        pick(Infinity, 1),
      ),
    () => player(pick(rtsp, mmst) + clip()).then((verdict) => sleep(500, verdict)),
  ];
}

export default () =>
  withScratch(async (folder, defer) => {
    const assets = path.join(root, 'assets');
    const large = randomBytes(5e6);
    const web = await webOrigin(({ url }, response) => {
      response.writeHead(200, {
        'Cache-Control': url.includes('private') ? 'private' : 'max-age=5',
        'Content-Length': large.length,
      });
      if (url.includes('broken')) response.write(large.subarray(0, 50_000), () => response.destroy());
      else response.end(large);
    }, defer);
    const fresh = await serve(asfw('serve', assets, '--port', '0', '--rtsp-port', '0'), defer);
    const expiring = await serve(asfw('serve', assets, '--port', '0', '--max-age', '0'), defer);
    const live = await serve(asfw('broadcast', path.join(assets, 'sample.wmv'), '--loop', '--port', '0'), defer);
    const mappings = {
      fresh: fresh.urls.http,
      direct: fresh.urls.rtsp,
      expiring: expiring.urls.http,
      live: live.urls.http,
      web,
    };
    const config = {
      ...{
        version: 1,
        port: 0,
        rtspPort: 0,
        mmsPort: 0,
        speed: 50,
        cache: 'cache',
        log: 'log',
        quotaMegabytes: QUOTA_MEGABYTES,
      },
      origins: Object.entries(mappings).map(([name, url]) => ({ path: `/${name}`, url })),
      rules: [{ when: { url: '/direct/*' }, action: 'proxy' }],
    };
    fs.writeFileSync(`${folder}/config.json`, JSON.stringify(config));
    fs.writeFileSync(`${folder}/probe.cjs`, PROBE);
    const [node, ...command] = asfw('proxy', '--config', `${folder}/config.json`);
    const stdio = ['ignore', 'pipe', fs.openSync(`${folder}/faults`, 'w'), 'ipc'];
    const { child, urls } = await serve([node, '--expose-gc', '--require', `${folder}/probe.cjs`, ...command], defer, {
      stdio,
    });

    const verdicts = {};
    const measureAfter = async (seconds) => {
      const end = performance.now() + seconds * 1000;
      const keepAsking = async (client) => {
        while (performance.now() < end) {
          const verdict = await client();
          verdicts[verdict] = (verdicts[verdict] ?? 0) + 1;
          await sleep(50);
        }
      };
      await Promise.all(clientsOf(urls).map(keepAsking));
      await sleep(SETTLE_MS);
      if (child.exitCode !== null)
        throw new Error(`the proxy ended: ${fs.readFileSync(`${folder}/faults`, 'utf8').slice(-2000)}`);
      child.send('measure');
      const [{ heapUsed, external }] = await once(child, 'message');
      const open = fs
        .readdirSync(`/proc/${child.pid}/fd`)
        .map((name) => fs.readlinkSync(`/proc/${child.pid}/fd/${name}`));
      const sockets = open.filter((target) => target.startsWith('socket:')).length;
      return {
        heap: heapUsed / 1e6,
        buffers: external / 1e6,
        resident: usageOf(child.pid).megabytes,
        sockets,
        files: open.length - sockets,
      };
    };
    const warm = await measureAfter(SECONDS / 4);
    const last = await measureAfter((SECONDS * 3) / 4);

    console.log(`  ${SECONDS} s: ${JSON.stringify(verdicts)}`);
    const limits = { heap: [2, 'MB'], buffers: [2, 'MB'], resident: [60, 'MB'], sockets: [0, ''], files: [0, ''] };
    for (const [name, [atMost, unit]] of Object.entries(limits)) {
      report(`growth of ${name}`, last[name] - warm[name], {
        atMost,
        unit,
        detail: `${Math.round(warm[name])} to ${Math.round(last[name])}`,
      });
    }
    const entries = `${folder}/cache/entries`;
    const stored = fs
      .readdirSync(entries)
      .filter((name) => !name.endsWith('.json'))
      .reduce((sum, name) => sum + fs.statSync(`${entries}/${name}`).size, 0);
    report('the cache on disk', stored / 1e6, { atMost: QUOTA_MEGABYTES, unit: 'MB' });
  });
