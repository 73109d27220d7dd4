// A thousand players against one server process, which is held to one core.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { asfw, execute, ffmpeg, input, report } from './harness.js';

const CLIENTS = 1000;
const SECONDS = 30;
const JOIN_MS = 3000;
const TICKS_PER_SECOND = 100;
/** What FFmpeg's header asks a player to buffer before it starts. */
const PREROLL_MS = 3100;

function talk() {
  const sources = '-f lavfi -i testsrc2=s=320x240:r=25:d=60 -f lavfi -i sine=f=440:r=44100:d=60';
  const codecs = '-c:v wmv2 -b:v 260k -maxrate 260k -bufsize 500k -g 25 -c:a wmav2 -b:a 32k';
  return input('300kbit.wmv', (file) => execute(ffmpeg(...`${sources} ${codecs}`.split(' '), file)));
}

/** A player that starts once it has the preroll, or has waited that long, and tracks how low its buffer runs. */
function play(port, name) {
  const player = { bytes: 0, receivedMs: 0, lowestMs: Infinity };
  const askedAt = performance.now();
  let [pending, inBody, firstSendTime, startsAt] = [Buffer.alloc(0), false, undefined, askedAt + PREROLL_MS];
  player.check = () => {
    player.lowestMs = Math.min(player.lowestMs, player.receivedMs - (performance.now() - startsAt));
  };
  player.socket = net.connect(port, '127.0.0.1').on('error', () => undefined);
  player.socket.write(`GET /${name} HTTP/1.0\r\nUser-Agent: NSPlayer/7.0\r\nPragma: xPlayStrm=1\r\n\r\n`);
  player.socket.on('data', (chunk) => {
    player.check();
    player.bytes += chunk.length;
    pending = pending.length > 0 ? Buffer.concat([pending, chunk]) : chunk;
    let at = inBody ? 0 : pending.indexOf('\r\n\r\n') + 4;
    if (!(inBody ||= at >= 4)) return;
    for (; at + 4 <= pending.length && at + 4 + pending.readUInt16LE(at + 2) <= pending.length;) {
      if (pending[at + 1] === 'D'.charCodeAt(0)) {
        const flags = pending[at + 15];
        const fields = [1, 3, 5].reduce((sum, shift) => sum + [0, 1, 2, 4][(flags >> shift) & 3], 0);
        const sendTime = pending.readUInt32LE(at + 17 + fields);
        player.receivedMs = sendTime - (firstSendTime ??= sendTime);
      }
      at += 4 + pending.readUInt16LE(at + 2);
    }
    pending = pending.subarray(at);
    if (player.receivedMs >= PREROLL_MS) startsAt = Math.min(startsAt, performance.now());
  });
  return player;
}

function cpuSeconds(pid) {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

async function load(label, name, ...command) {
  const server = spawn('taskset', ['-c', '0', ...asfw(...command, '--port', '0')], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const players = [];
  try {
    const [line] = await once(createInterface(server.stdout), 'line');
    const port = Number(/:(\d+)\//.exec(line)[1]);
    const [startedAt, idleSeconds] = [performance.now(), cpuSeconds(server.pid)];
    while (players.length < CLIENTS) {
      for (let i = 0; i < 10; i++) players.push(play(port, name));
      await sleep((10 * JOIN_MS) / CLIENTS);
    }
    await sleep(SECONDS * 1000);
    for (const player of players) player.check();
    const cores = ((cpuSeconds(server.pid) - idleSeconds) * 1000) / (performance.now() - startedAt);
    const peak = Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1]);
    const kilobits = players.reduce((sum, each) => sum + (each.bytes * 8) / each.receivedMs, 0) / CLIENTS;
    const lowest = Math.min(...players.map((each) => each.lowestMs)) / 1000;
    const detail = `of ${CLIENTS} at ${kilobits.toFixed(0)} kbit/s; the lowest buffer held ${lowest.toFixed(1)} s`;
    report(`${label}, starved`, players.filter((each) => each.lowestMs < 0).length, {
      atMost: 0,
      unit: 'clients',
      detail,
    });
    report(`${label}, processor`, cores, { atMost: 1, unit: 'cores' });
    report(`${label}, memory`, (peak * 1024) / 1e6, { atMost: 400, unit: 'MB' });
  } finally {
    for (const player of players) player.socket.destroy();
    server.kill();
    await once(server, 'exit');
  }
}

export default async function () {
  if (process.platform !== 'linux') return console.log('  skipped: it reads /proc');
  await load('on demand', path.basename(talk()), 'serve', path.dirname(talk()));
  await load('broadcast', '', 'broadcast', talk(), '--loop');
}
