// The shared folder and the broadcast. They belong to the app, and outlive a page that is reloaded.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { AsfError, messageOf } from '../../../core/asf/error.js';
import type { LogRecord } from '../../../core/log/record.js';
import { encodedSources, type encodeToSink } from '../../../core/net/broadcast/encoded.js';
import { checkBroadcastSources, feedBroadcast } from '../../../core/net/broadcast/feed.js';
import { openNetworkSink, type NetworkSink } from '../../../core/net/broadcast/sink.js';
import type { ClientStatus } from '../../../core/net/server/model.js';
import { serveFolder, type FolderServer, type OriginOptions } from '../../../core/net/server/origin.js';
import type { StreamServer } from '../../../core/net/server/server.js';
import { isUrl } from '../../../core/net/urls.js';
import type encoder from '../codec/broadcast.js';
import { absolutePath, call, noInput, onShutdown, stream, type Context } from '../define.js';
import { liveEncodeSchema } from '../live-encode.js';

const port = z.number().int().min(0).max(0xffff);
const serverName = z.enum(['share', 'broadcast']);
const listening = z.object({
  host: z.string().max(255),
  port,
  rtspPort: port.optional(),
  mmsPort: port.optional(),
  maxClients: z.number().int().positive().optional(),
  speed: z.number().positive().optional(),
  log: absolutePath.optional(),
});
const broadcasting = listening.extend({
  sources: z.array(z.union([absolutePath, z.string().max(8192).refine(isUrl)])).max(10_000),
  loop: z.boolean(),
  encode: liveEncodeSchema.omit({ files: true }).optional(),
});

export type ServerName = z.infer<typeof serverName>;
export type Listening = z.infer<typeof listening>;

export interface ServerStatus {
  state: 'off' | 'starting' | 'on' | 'stopping';
  /** By protocol. */
  urls?: Record<string, string>;
  /** The shared folder, or the source that is being sent. */
  location?: string;
  timeMs?: number;
  warnings: string[];
  /** Why it stopped by itself. */
  error?: string;
}

export interface NetworkStatus extends Record<ServerName, ServerStatus> {
  clients: (ClientStatus & { server: ServerName })[];
  /** Those since the last status, oldest first. */
  plays: { id: number; server: ServerName; record: LogRecord }[];
}

const WATCH_MS = 400;
const KEPT_PLAYS = 500;
const KEPT_WARNINGS = 5;

let plays: NetworkStatus['plays'] = [];
let lastPlayId = 0;

class Slot<Server extends StreamServer> {
  status: ServerStatus = { state: 'off', warnings: [] };
  server?: Server;
  private controller = new AbortController();
  private running?: Promise<void>;

  constructor(readonly name: ServerName) {}

  readonly warn = (problem: unknown): void => {
    this.status.warnings = [...new Set([...this.status.warnings, messageOf(problem)])].slice(-KEPT_WARNINGS);
  };

  /** Resolves once the ports are open. They close when `run` ends, which it must when its signal aborts. */
  async start(
    open: (hooks: Pick<OriginOptions, 'onRecord' | 'onError'>) => Promise<Server>,
    run: (server: Server, signal: AbortSignal) => Promise<unknown>,
  ): Promise<void> {
    if (this.status.state !== 'off') throw new AsfError('busy', 'it is already running; stop it first');
    this.status = { state: 'starting', warnings: [] };
    const { signal } = (this.controller = new AbortController());
    const onRecord = (record: LogRecord): void => {
      if (plays.push({ id: ++lastPlayId, server: this.name, record }) > 2 * KEPT_PLAYS)
        plays = plays.slice(-KEPT_PLAYS);
    };
    const opening = open({ onRecord, onError: this.warn });
    this.running = opening
      .then(async (opened) => {
        await using server = (this.server = opened);
        Object.assign(this.status, { state: 'on', urls: server.urls() });
        await run(server, signal).catch((error: unknown) => (this.status.error = messageOf(error)));
        this.status.state = 'stopping';
      })
      .catch(() => undefined)
      .then(() => {
        this.server = undefined;
        this.status = { state: 'off', warnings: this.status.warnings, error: this.status.error };
      });
    await opening;
  }

  async stop(): Promise<void> {
    this.controller.abort();
    await this.running;
  }
}

const slots = { share: new Slot<FolderServer>('share'), broadcast: new Slot<NetworkSink>('broadcast') };

onShutdown(() => Promise.all([slots.share.stop(), slots.broadcast.stop()]));

/** A native encoder that crashes must not take the servers with it. */
function inCodecProcess({ feature }: Context): typeof encodeToSink {
  return async (job, sink, signal) => {
    for await (const item of feature<typeof encoder>('codec/broadcast').stream('encode', job, signal)) {
      await ('headerBytes' in item ? sink.begin(item.headerBytes) : sink.write(item));
    }
  };
}

export default {
  share: call(
    listening.extend({ folder: absolutePath, maxAgeSeconds: z.number().int().nonnegative().optional() }),
    (options) =>
      slots.share.start(
        (hooks) => serveFolder(options.folder, { ...options, ...hooks }),
        async (server, signal) => {
          slots.share.status.location = server.folder;
          if (!signal.aborted) await once(signal, 'abort');
        },
      ),
  ),

  broadcast: call(broadcasting, ({ sources: files, loop, speed, encode, ...options }, context) => {
    const slot = slots.broadcast;
    if (encode && files.some(isUrl))
      throw new AsfError('invalid-argument', 'only files can be encoded; remove the addresses');
    const sources = encode ? encodedSources({ ...encode, files }, inCodecProcess(context)) : files;
    const onProgress = (progress: Partial<ServerStatus>): unknown => Object.assign(slot.status, progress);
    return slot.start(
      (hooks) => checkBroadcastSources(sources).then(() => openNetworkSink({ ...options, ...hooks })),
      (sink, signal) => feedBroadcast(sources, [sink], { loop, speed, signal, onProgress, onWarning: slot.warn }),
    );
  }),

  stop: call(serverName, (name) => slots[name].stop()),

  disconnect: call(
    z.object({ server: serverName, id: z.number() }),
    ({ server, id }) => void slots[server].server?.disconnect(id),
  ),

  /** Paths in the shared folder, with forward slashes. */
  sharedFiles: call(noInput, async () => (await slots.share.server?.list()) ?? []),

  /** The status now, and again whenever it has changed. */
  watch: stream(noInput, async function* (_, { signal }): AsyncGenerator<NetworkStatus> {
    for (let [shown, seenId] = ['', 0]; ; await sleep(WATCH_MS, undefined, { signal })) {
      const clients = Object.values(slots).flatMap(
        ({ name, server }) => server?.clients().map((client) => ({ ...client, server: name })) ?? [],
      );
      const status = { share: slots.share.status, broadcast: slots.broadcast.status, clients };
      const text = JSON.stringify([status, lastPlayId]);
      if (text === shown) continue;
      const fresh = plays.filter(({ id }) => id > seenId).slice(-KEPT_PLAYS);
      [shown, seenId] = [text, lastPlayId];
      yield { ...status, plays: fresh };
    }
  }),
};
