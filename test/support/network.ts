// Content, links and small servers for tests of the streaming protocols. Everything is on loopback.
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { SampleAssembler } from '../../core/asf/assembler.js';
import type { Sample } from '../../core/asf/sample.js';
import type { LogRecord } from '../../core/log/record.js';
import { serveFolder, type FolderOptions } from '../../core/net/server/origin.js';
import type { Profile } from '../../core/profile/model.js';
import { audioStream, createProfile, videoStream } from '../../core/profile/streams.js';
import type { PacketRequest, Presentation } from '../../core/read/presentation.js';
import { fileSink } from '../../core/write/file-sink.js';
import { AsfWriter } from '../../core/write/writer.js';
import { scratch } from './files.js';

export const ALL_PORTS = { port: 0, rtspPort: 0, mmsPort: 0 };
export const STREAMING = ['mmsh', 'rtsp', 'mmst'] as const;

const talk = createProfile({ streams: [audioStream(1, { bitrate: 32_000 }), videoStream(2, { bitrate: 200_000 })] });

interface ClipOptions {
  name?: string;
  folder?: string;
  seconds?: number;
  profile?: Profile;
}

/** Samples that no codec could decode, every 40 ms at the profile's rates, with a key frame each second. */
export async function streamClip({
  name = 'clip.wmv',
  folder = scratch(),
  seconds = 10,
  profile = talk,
}: ClipOptions = {}) {
  const file = path.join(folder, name);
  const writer = new AsfWriter(profile, { sinks: [fileSink(file, { force: true })] });
  for (let timeMs = 0; timeMs < seconds * 1000; timeMs += 40) {
    for (const { number, type, bitrate } of profile.streams) {
      const data = Buffer.alloc(Math.ceil(bitrate / 200), `${name} ${number} ${timeMs};`);
      await writer.write({
        stream: number,
        timeMs,
        durationMs: 40,
        data,
        keyFrame: type !== 'video' || timeMs % 1000 === 0,
      });
    }
  }
  await writer.end();
  return file;
}

/** Reads until the end, or until `enough` says so. */
export async function samplesOf(
  presentation: Presentation,
  request: PacketRequest = {},
  enough: (samples: Sample[]) => unknown = () => false,
) {
  const samples: Sample[] = [];
  const assembler = new SampleAssembler(presentation.layout, { onSample: (sample) => samples.push(sample) });
  for await (const run of presentation.packets(request)) {
    assembler.push(run);
    if (await enough(samples)) break;
  }
  return samples;
}

/** Shares a folder over every protocol, faster than real time, until the test ends. */
export async function origin(folder: string, options: Partial<FolderOptions> = {}) {
  const [records, errors]: [LogRecord[], unknown[]] = [[], []];
  const hooks = {
    onRecord: (record: LogRecord) => records.push(record),
    onError: (error: unknown) => errors.push(error),
  };
  const server = await serveFolder(folder, { ...ALL_PORTS, speed: 100, ...hooks, ...options });
  onTestFinished(() => server.close());
  return { ...server, records, errors };
}

export function until<T>(condition: () => T) {
  return vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
}

/** Listens on a free port until the test ends. */
export async function listen(server: net.Server) {
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as net.AddressInfo).port;
}

export async function webServer(handler: http.RequestListener) {
  return `http://127.0.0.1:${await listen(http.createServer(handler))}`;
}

export interface Link {
  /** Towards the client. */
  bytesPerSecond?: number;
  /** The connection that carries this many bytes towards the client is cut, once. */
  cutAfter?: number;
  /** New connections are closed at once. */
  down?: boolean;
  onCut?(): void;
}

/** The same address through a link that is slow or breaks. `link` may be changed while it is in use. */
export async function relay(address: string, link: Link) {
  const url = new URL(address);
  const target = Number(url.port);
  const forward = async (client: net.Socket) => {
    if (link.down) return void client.destroy();
    const server = net.connect(target, '127.0.0.1');
    client.pipe(server);
    client.on('close', () => server.destroy());
    let [carried, dueAt] = [0, performance.now()];
    for await (const chunk of server as AsyncIterable<Buffer>) {
      for (let at = 0; at < chunk.length && !client.destroyed; at += 4096) {
        const piece = chunk.subarray(at, at + 4096);
        if ((carried += piece.length) > (link.cutAfter ?? Infinity)) {
          link.cutAfter = undefined;
          link.onCut?.();
          return void client.end(piece.subarray(0, 100));
        }
        client.write(piece);
        if (!link.bytesPerSecond) continue;
        dueAt = Math.max(dueAt, performance.now() - 200) + (piece.length * 1000) / link.bytesPerSecond;
        await sleep(Math.max(0, dueAt - performance.now()));
      }
    }
    client.end();
  };
  url.port = String(await listen(net.createServer((client) => void forward(client).catch(() => client.destroy()))));
  return url.href;
}

/** A connection of our own making, for what no player would send. */
export async function rawClient(port: number) {
  const socket = net.connect(port, '127.0.0.1').on('error', () => undefined);
  const chunks: Buffer[] = [];
  socket.on('data', (chunk: Buffer) => chunks.push(chunk));
  const closed = new Promise((resolve) => socket.once('close', resolve));
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const bytes = () => Buffer.concat(chunks);
  return { socket, closed, bytes, text: () => bytes().toString('latin1') };
}

/** Sends one request as it is written, and gives all that came back until the server closed. */
export async function rawRequest(port: number, lines: string[], body = '') {
  const client = await rawClient(port);
  const length = body ? [`Content-Length: ${Buffer.byteLength(body)}`] : [];
  client.socket.write(`${[...lines, ...length, 'Connection: close'].join('\r\n')}\r\n\r\n${body}`);
  await client.closed;
  const end = client.text().indexOf('\r\n\r\n');
  const head = client.text().slice(0, end);
  return { status: Number(head.split(' ')[1]), head, body: client.bytes().subarray(end + 4) };
}
