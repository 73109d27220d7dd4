// The writer's network sink: a port on which players receive what the writer is given.
import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { LivePresentation } from '../../write/live.js';
import type { WriterSink } from '../../write/sink.js';
import { REMOTE_EVENT_TYPES, type CacheInfo } from '../cache-info.js';
import { lend } from '../server/lend.js';
import { refusal } from '../server/host.js';
import type { Answer, ContentRequest } from '../server/model.js';
import { startOrigin, type OriginOptions } from '../server/origin.js';
import type { StreamServer } from '../server/server.js';

export type NetworkSinkOptions = Omit<OriginOptions, 'speed'>;

/** Every path on its ports gives the broadcast. It may be attached to one writer after another. */
export interface NetworkSink extends WriterSink, StreamServer {
  /** The address to give to players. */
  readonly hostUrl: string;
}

const CACHE: CacheInfo = { cacheable: false, splittable: true, broadcast: true, events: [...REMOTE_EVENT_TYPES] };
/** How long clients get to take the last packets of a broadcast that has ended. */
const DRAIN_MS = 3000;

export async function openNetworkSink(options: NetworkSinkOptions): Promise<NetworkSink> {
  const events = new EventEmitter().setMaxListeners(0);
  let feed: LivePresentation | undefined;

  const resolve = async ({ purpose, signal, url }: ContentRequest): Promise<Answer> => {
    if (url.pathname === '/favicon.ico' || feed?.ended) return refusal(404, 'nothing is being broadcast here');
    if (purpose === 'info') return { kind: 'info', cache: CACHE };
    while (!feed) await once(events, 'begin', { signal });
    return { kind: 'stream', presentation: lend(feed), cache: CACHE };
  };
  const server = await startOrigin(resolve, options);

  const close = async (): Promise<void> => {
    feed?.end();
    const playing = (): boolean => server.clients().some((client) => client.state === 'playing');
    for (let waited = 0; waited < DRAIN_MS && playing(); waited += 50) await sleep(50);
    await server.close();
  };
  return {
    ...server,
    kind: 'live',
    hostUrl: server.urls().http,
    begin(headerBytes) {
      feed?.end();
      feed = new LivePresentation(headerBytes);
      events.emit('begin');
    },
    write: (run) => feed?.push(run),
    end: () => feed?.end(),
    abort: (reason) => feed?.end(reason),
    close,
    [Symbol.asyncDispose]: close,
  };
}
