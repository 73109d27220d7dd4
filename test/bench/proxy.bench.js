// Plain HTTP hits on a 1 MB file, beside one nginx proxy_cache worker. Both log every request.
import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { asfw, median, report } from './harness.js';
import { serve, usageOf, webOrigin, withScratch } from './proxy-support.js';

const ROUNDS = 5;

async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startNginx(parent, origin, sendfile, defer) {
  const [folder, port] = [fs.mkdtempSync(path.join(parent, 'nginx-')), await freePort()];
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  const config = `daemon off; master_process off; ${process.getuid() === 0 ? 'user root;' : ''} pid ${folder}/pid; events {}
    http { ${temporary.join(' ')} sendfile ${sendfile}; access_log ${folder}/log; keepalive_requests 1000000;
      proxy_cache_path ${folder}/cache keys_zone=bench:1m;
      server { listen 127.0.0.1:${port}; location / { proxy_pass ${origin}; proxy_cache bench; } } }`;
  fs.writeFileSync(path.join(folder, 'conf'), config);
  const child = spawn(locateOracle('nginx'), ['-c', `${folder}/conf`, '-e', `${folder}/errors`], { stdio: 'inherit' });
  defer(() => child.kill('SIGKILL'));
  while (child.exitCode === null && !fs.existsSync(`${folder}/pid`)) await sleep(20);
  return { child, urls: { http: `http://127.0.0.1:${port}/` } };
}

async function load({ child, urls }) {
  const before = usageOf(child.pid).seconds;
  const { stdout } = await promisify(execFile)(locateOracle('wrk'), ['-t1', '-c16', '-d3s', `${urls.http}file`]);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout);
  const requests = Number(/(\d+) requests in/.exec(stdout)[1]);
  return {
    rate: Number(/Requests\/sec: *([\d.]+)/.exec(stdout)[1]),
    cost: (usageOf(child.pid).seconds - before) / requests,
  };
}

export default () =>
  withScratch(async (folder, defer) => {
    const body = randomBytes(1e6);
    let downloads = 0;
    const origin = await webOrigin(
      (_, response) => response.setHeader('Cache-Control', 'max-age=3600').end((downloads++, body)),
      defer,
    );
    const servers = [
      await serve(
        asfw('proxy', '--port', '0', '--origin', origin, '--cache', `${folder}/cache`, '--log', `${folder}/log`),
        defer,
      ),
      await startNginx(folder, origin, 'off', defer),
      await startNginx(folder, origin, 'on', defer),
    ];
    for (const { urls } of servers) {
      if (!body.equals(Buffer.from(await (await fetch(`${urls.http}file`)).arrayBuffer())))
        throw new Error('a wrong body');
    }
    const runs = servers.map(() => []);
    for (let round = 0; round <= ROUNDS; round++)
      for (const [i, server] of servers.entries()) runs[i].push(await load(server));
    if (downloads !== servers.length) throw new Error(`the origin was asked ${downloads} times`);

    const [ours, ...peers] = runs.map(([, ...measured]) => ({
      rate: median(measured.map(({ rate }) => rate)),
      cost: median(measured.map(({ cost }) => cost)),
    }));
    const show = ({ rate, cost }) => `${Math.round(rate)}/s (${Math.round(cost * 1e6)} µs of CPU each)`;
    for (const [i, label] of ['nginx as it comes', 'nginx with sendfile'].entries()) {
      report(`hits against ${label}`, ours.rate / peers[i].rate, {
        atLeast: 0.9,
        detail: `${show(ours)} against ${show(peers[i])}`,
      });
    }
  });
