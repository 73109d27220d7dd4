import { once } from 'node:events';
import type net from 'node:net';
import os from 'node:os';
import { AsfError, codeOf, messageOf } from '../../asf/error.js';
import { createHttpServer } from '../http/server.js';
import { createMmsServer } from '../mms/server.js';
import { createRtspServer } from '../rtsp/server.js';
import { authority } from '../urls.js';
import { SessionHost } from './host.js';
import type { ClientStatus, ContentProvider, Protocol, ServerOptions } from './model.js';

export interface StreamServer extends AsyncDisposable {
  /** The address that the ports are bound to. */
  readonly host: string;
  readonly port: number;
  readonly rtspPort?: number;
  readonly mmsPort?: number;
  /** The address of a path under each protocol that is served. */
  urls(path?: string): { mmsh: string; http: string } & Partial<Record<Protocol, string>>;
  clients(): ClientStatus[];
  /** False when that client has already gone. */
  disconnect(clientId: number): boolean;
  /** Disconnects everybody, writes their records and frees the ports. */
  close(): Promise<void>;
}

const LISTEN_PROBLEMS: Record<string, [code: string, problem: string]> = {
  EADDRINUSE: ['port-in-use', 'another program is using it; choose another port'],
  EACCES: ['port-forbidden', 'only an administrator may open it; choose a port above 1023'],
  EADDRNOTAVAIL: ['invalid-address', 'this machine has no such address'],
};

async function listen(server: net.Server, host: string, port: number): Promise<number> {
  try {
    await once(server.listen({ host, port, backlog: 2048 }), 'listening');
  } catch (error) {
    const [code, problem] = LISTEN_PROBLEMS[codeOf(error) ?? ''] ?? ['invalid-address', messageOf(error)];
    throw new AsfError(code, `cannot listen on ${authority(host, port)}: ${problem}`, { cause: error });
  }
  const address = server.address();
  return typeof address === 'object' && address ? address.port : port;
}

/** An address that others can use for a server that is bound to all of them. */
function reachableHost(host: string): string {
  if (host !== '0.0.0.0' && host !== '::') return host;
  const addresses = Object.values(os.networkInterfaces()).flatMap((each) => each ?? []);
  return addresses.find((each) => each.family === 'IPv4' && !each.internal)?.address ?? '127.0.0.1';
}

/** Serves whatever the provider resolves. Resolves once every port is open. */
export async function startServer(provider: ContentProvider, options: ServerOptions): Promise<StreamServer> {
  const sessions = new SessionHost(provider, options);
  const host = options.host || '127.0.0.1';
  const listeners: net.Server[] = [];
  const sockets = new Set<net.Socket>();

  const open = async (server: net.Server, port: number): Promise<number> => {
    server.maxConnections = sessions.limits.maxConnections;
    server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
    const bound = await listen(server, host, port);
    listeners.push(server.on('error', (error) => sessions.reportError(error)));
    return bound;
  };
  const close = async (): Promise<void> => {
    const closed = listeners.splice(0).map((server) => once(server.close(), 'close'));
    sessions.disconnectAll();
    for (const socket of sockets) socket.destroy();
    await Promise.all(closed);
  };

  try {
    const port = await open(createHttpServer(sessions, options.loggingUrl), options.port);
    const rtspPort =
      options.rtspPort === undefined ? undefined : await open(createRtspServer(sessions), options.rtspPort);
    const mmsPort = options.mmsPort === undefined ? undefined : await open(createMmsServer(sessions), options.mmsPort);
    const urls: StreamServer['urls'] = (path = '') => {
      const encoded = path.split('/').filter(Boolean).map(encodeURIComponent).join('/');
      const at = (scheme: string, on: number): string => `${scheme}://${authority(reachableHost(host), on)}/${encoded}`;
      return {
        mmsh: at('mmsh', port),
        ...(rtspPort !== undefined && { rtsp: at('rtsp', rtspPort) }),
        ...(mmsPort !== undefined && { mmst: at('mmst', mmsPort) }),
        http: at('http', port),
      };
    };
    const clients = (): ClientStatus[] => sessions.clients();
    const disconnect = (id: number): boolean => sessions.disconnect(id);
    return { host, port, rtspPort, mmsPort, urls, clients, disconnect, close, [Symbol.asyncDispose]: close };
  } catch (error) {
    await close();
    throw error;
  }
}
