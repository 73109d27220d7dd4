// A proxy, origins that count what they are asked, and clients. Everything is on loopback.
import { once } from 'node:events';
import http from 'node:http';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import type { LogRecord } from '../../core/log/record.js';
import type { CacheInfo } from '../../core/net/cache-info.js';
import { openUrl, type OpenUrlOptions } from '../../core/net/client/open.js';
import type { RemoteEvent } from '../../core/net/remote-event.js';
import { SharedFolder } from '../../core/net/server/folder.js';
import type { Answer, ContentRequest } from '../../core/net/server/model.js';
import { startServer } from '../../core/net/server/server.js';
import { startProxy, type ProxyOptions, type RequestReport } from '../../core/proxy/public.js';
import { openFile } from '../../core/read/file.js';
import type { PacketRequest, Presentation } from '../../core/read/presentation.js';
import { scratch } from './files.js';
import { ALL_PORTS, samplesOf, streamClip, webServer } from './network.js';

export async function proxy(options: Partial<ProxyOptions> = {}) {
  const [reports, errors]: [RequestReport[], unknown[]] = [[], []];
  const started = await startProxy({
    ...ALL_PORTS,
    cache: scratch(),
    speed: 100,
    onRequest: (report) => reports.includes(report) || reports.push(report),
    onError: (error) => errors.push(error),
    ...options,
  });
  onTestFinished(() => started.close());
  const trace = (index = -1) =>
    reports
      .at(index)!
      .detail()
      .trace.map(({ text }) => text)
      .join('\n');
  return {
    ...started,
    address: `http://127.0.0.1:${started.port}`,
    reports,
    errors,
    trace,
    verdicts: () => reports.map((each) => each.cache),
  };
}

export const reverse = (url: string, options: Partial<ProxyOptions> = {}) =>
  proxy({ origins: [{ path: '/', url }], ...options });

interface Behaviour {
  cache?: Partial<CacheInfo>;
  /** Replaces the answer, or adds to its headers. */
  answer?(request: ContentRequest): Answer | Pick<Answer, 'headers'> | undefined;
}

/** Serves `clip.wmv`, or whatever else is put in its folder. `behaviour` may be changed while it runs. */
export async function countingOrigin(behaviour: Behaviour = {}, seconds = 4) {
  const file = await streamClip({ seconds });
  const folder = path.dirname(file);
  const shared = new SharedFolder(folder);
  const seen = {
    requests: [] as ContentRequest[],
    plays: [] as ContentRequest[],
    logs: [] as LogRecord[],
    events: [] as (RemoteEvent & { from?: string })[],
  };
  const server = await startServer(
    {
      async resolve(request) {
        seen.requests.push(request);
        const given = behaviour.answer?.(request);
        if (given && 'kind' in given) return given;
        const answer = { ...(await shared.resolve(request)), ...given };
        return answer.kind === 'stream'
          ? { ...answer, cache: { ...answer.cache, events: [], ...behaviour.cache } }
          : answer;
      },
      onPlay: (request) => seen.plays.push(request),
      onRecord: (_, request, log) => log && request.purpose !== 'report' && seen.logs.push(log),
      onRemoteEvent: (event, { client }) => seen.events.push({ ...event, from: client.playerId }),
    },
    ALL_PORTS,
  );
  onTestFinished(() => server.close());
  return { ...server, ...seen, behaviour, file, folder, root: server.urls().http, clip: server.urls('clip.wmv').http };
}

/** A digest of each sample, for comparing plays. */
export async function contentOf(source: Presentation | string, request?: PacketRequest) {
  await using presentation = typeof source === 'string' ? openFile(source) : source;
  const samples = await samplesOf(presentation, request);
  return samples.map(
    ({ stream, timeMs, data }) => `${stream} ${timeMs} ${data.length} ${Buffer.from(data).toString('latin1', 0, 24)}`,
  );
}

export async function play(url: string, options: OpenUrlOptions = {}, request?: PacketRequest) {
  return contentOf(await openUrl(url, { log: false, reconnects: 0, ...options }), request);
}

/** A web server that keeps the requests that it has had. */
export async function countingWeb(handler: http.RequestListener) {
  const requests: http.IncomingMessage[] = [];
  const url = await webServer((request, response) => {
    requests.push(request);
    handler(request, response);
  });
  return { url, requests };
}

export interface Ask {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  /** The address of a forward proxy. */
  through?: string;
}

/** Resolves when the response starts. */
export async function begin(url: string, { method, headers, body, through }: Ask = {}) {
  const request = http.request(through ?? url, { method, headers, agent: false, ...(through && { path: url }) });
  const [response] = await once(request.end(body), 'response');
  return response as http.IncomingMessage;
}

/** Rejects when the body is cut off. */
export async function get(url: string, ask: Ask = {}) {
  const response = await begin(url, ask);
  const body = await buffer(response);
  return {
    status: response.statusCode,
    headers: response.headers,
    cache: response.headers['x-cache'],
    body,
    text: body.toString(),
  };
}
