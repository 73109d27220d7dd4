// The browser host: the same page and api as under Electron, on a loopback port.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer, type WebSocket } from 'ws';
import { AsfError, codeOf } from '../../core/asf/error.js';
import { MAX_HEADER_SIZE } from '../../core/asf/header.js';
import type { HostPaths } from '../api/define.js';
import { Host } from '../api/host.js';
import type { Port } from '../api/rpc/protocol.js';
import { decodeMessage, encodeMessage } from '../api/rpc/wire.js';
import { openInEveryPage } from '../api/shell-events.js';
import { pageFile } from '../page-files.js';
import { startChildProcess } from '../workers/supervisor.js';
import { admittedPath } from './admission.js';

function portOver(socket: WebSocket): Port {
  socket.on('error', () => socket.terminate());
  socket.on('message', (data: Buffer) => {
    let message: unknown;
    try {
      message = decodeMessage(data);
    } catch {
      return socket.close(1007, 'malformed message');
    }
    socket.emit('decoded', message);
  });
  return {
    post: (message) => socket.send(encodeMessage(message)),
    listen: (onMessage, onClose) => socket.on('decoded', onMessage).once('close', onClose),
  };
}

/** @param startPaths opened in each page that connects, so they are still there after a reload */
export async function startBrowserHost(
  paths: HostPaths,
  port: number,
  startPaths: string[],
): Promise<{ url: string; close(): Promise<void> }> {
  const token = randomBytes(18).toString('base64url');
  const host = new Host(paths, startChildProcess);
  openInEveryPage(startPaths);
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_HEADER_SIZE });

  const server = http.createServer(async (request, response) => {
    const path = admittedPath(request, token);
    if (path === undefined) {
      response.writeHead(403, { 'Content-Type': 'text/plain' });
      return void response.end('Open the whole address that asfw printed.\n');
    }
    const file = await pageFile(paths.appDir, path);
    response.writeHead(file.status, Object.fromEntries(file.headers)).end(Buffer.from(await file.arrayBuffer()));
  });
  server.on('upgrade', (request, socket, head) => {
    if (admittedPath(request, token) !== '/api' || !request.headers.origin) {
      socket.on('error', () => socket.destroy());
      return void socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
    }
    sockets.handleUpgrade(request, socket, head, (client) => host.connect(portOver(client)));
  });

  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw codeOf(error) === 'EADDRINUSE'
      ? new AsfError('port-in-use', `port ${port} is in use; choose another`)
      : error;
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`,
    async close() {
      server.close();
      await host.close();
      for (const client of sockets.clients) client.terminate();
      server.closeAllConnections();
    },
  };
}
