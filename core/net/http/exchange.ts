// The parts of answering over HTTP that are the same for players and for everybody else.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Arrival, SessionHost } from '../server/host.js';
import { Status, type Session } from '../server/session.js';
import { flatHeaders, headerValue, sendText, setHeaders } from './messages.js';

export interface Exchange {
  host: SessionHost;
  request: IncomingMessage;
  response: ServerResponse;
  arrival: Arrival;
}

/** Opens a session that closes with the response, and answers for it unless it has a stream or cache information. */
export async function openSession({ host, request, response, arrival }: Exchange): Promise<Session> {
  const session = await host.open(arrival);
  const { answer } = session;
  response.once('close', () => {
    session.responseHeaders = flatHeaders(response.getHeaders());
    session.close(response.writableEnded ? response.statusCode : Status.clientGone, arrival.protocol === 'mmsh');
  });
  setHeaders(response, answer.headers);
  if (answer.kind === 'refuse') sendText(response, answer.status, answer.message);
  if (answer.kind === 'redirect') {
    response.setHeader('Location', headerValue(answer.location));
    sendText(response, answer.proxy ? 305 : 302, answer.location);
  }
  if (answer.kind === 'http') {
    try {
      await answer.respond(request, response);
    } catch (error) {
      if (response.destroyed) return session;
      session.close(Status.serverFault);
      throw error;
    }
  }
  return session;
}

/** Starts a body that lasts until the connection closes. Some players cannot read a chunked one. */
export function startUnboundedBody(response: ServerResponse, type: string): void {
  response.setHeader('Content-Type', type).setHeader('Connection', 'close').removeHeader('Transfer-Encoding');
  response.socket?.setNoDelay(true);
}
