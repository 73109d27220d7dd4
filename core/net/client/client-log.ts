// The log that a reader sends when it stops (MS-WMLOG).
import os from 'node:os';
import { AsfError } from '../../asf/error.js';
import { formatLogLine, WEB_LOG_PREFIX } from '../../log/line.js';
import { asLogType, createLogRecord, logTimestamp, type LogRecord } from '../../log/record.js';
import { LOGGED_PROTOCOLS } from '../server/play-record.js';
import { parseStreamUrl, withoutCredentials } from '../urls.js';
import { dial } from './dial.js';
import { httpRequest } from './http-request.js';
import { Identity, PLAYER_VERSION } from './identity.js';
import { redirectIn, type Document, type Link } from './link.js';
import type { ReaderOptions } from './options.js';

export interface Reception {
  startedAt: Date;
  startMs: number;
  bytes: number;
  packets: number;
  lostPackets: number;
  longestLoss: number;
  /** Each reconnection makes a player buffer again. */
  reconnects: number;
  bufferingMs: number;
  status: number;
}

const BANNER = /<body>\s*<h1>\s*(NetShow ISAPI Log Dll|WMS ISAPI Log Dll\/\d+(\.\d+)+)\s*<\/h1>/i;
const BANNER_BYTES = 64 * 1024;
const LOG_TIMEOUT_MS = 3000;

export function receptionRecord(
  url: URL,
  { content: { layout }, live, protocol }: Link,
  identity: Identity,
  seen: Reception,
): LogRecord {
  const { log, agent, speed = 1, bandwidth = 0 } = identity.options;
  const { type = 'streaming', fields = {} } = log || {};
  const seconds = Math.max(1, Date.now() - seen.startedAt.getTime()) / 1000;
  const codecOf = (kind: string): string | undefined => layout.streams.find((stream) => stream.type === kind)?.codec;
  const measured = createLogRecord({
    ...logTimestamp(seen.startedAt),
    'c-ip': '0.0.0.0',
    'cs-uri-stem': withoutCredentials(url),
    'c-starttime': Math.floor(seen.startMs / 1000),
    'x-duration': Math.ceil(seconds),
    'c-rate': live ? 1 : Math.ceil(speed),
    'c-status': seen.status,
    'c-playerid': identity.playerId,
    'c-playerversion': /\/([\d.]+)/.exec(agent ?? '')?.[1] ?? PLAYER_VERSION,
    'c-playerlanguage': Intl.DateTimeFormat().resolvedOptions().locale,
    'cs(User-Agent)': agent ?? `ASFWorkbench_(WMFSDK/${PLAYER_VERSION})`,
    'c-hostexe': 'asfw',
    'c-os': os.type(),
    'c-osversion': /^[\d.]*\d/.exec(os.release())?.[0],
    'c-cpu': os.arch(),
    filelength: live ? 0 : Math.ceil(layout.durationMs / 1000),
    filesize: live ? 0 : String(layout.properties.fileSize),
    avgbandwidth: Math.round((seen.bytes * 8) / seconds),
    protocol: LOGGED_PROTOCOLS[protocol],
    transport: 'TCP',
    audiocodec: codecOf('audio'),
    videocodec: codecOf('video'),
    'c-bytes': seen.bytes,
    'c-pkts-received': seen.packets,
    'c-pkts-lost-client': seen.lostPackets,
    'c-pkts-lost-net': seen.lostPackets,
    'c-pkts-lost-cont-net': seen.longestLoss,
    'c-resendreqs': 0,
    'c-pkts-recovered-ECC': 0,
    'c-pkts-recovered-resent': 0,
    'c-buffercount': 1 + seen.reconnects,
    'c-totalbuffertime': Math.round(seen.bufferingMs / 1000),
    'c-quality': seen.lostPackets === 0 ? 100 : Math.floor((100 * seen.packets) / (seen.packets + seen.lostPackets)),
    'cs-url': withoutCredentials(url),
    'cs-media-name': url.pathname.slice(url.pathname.lastIndexOf('/') + 1),
    'c-max-bandwidth': bandwidth,
  });
  return asLogType(createLogRecord(fields, measured), type);
}

/** Posts a log to a web server, but only one that first shows the banner of a logging script. */
export async function postLog(address: string, record: LogRecord, options: ReaderOptions = {}): Promise<void> {
  const url = parseStreamUrl(address);
  if (!url.protocol.startsWith('http')) throw new AsfError('invalid-url', 'a logging URL starts with http or https');
  const { signal, proxy, ca, timeoutMs, allowAddress } = options;
  const identity = new Identity(url, { proxy, ca, timeoutMs, allowAddress });
  const [way, page] = await dial<Document>(
    url,
    identity,
    async (route) => {
      const { body, ...response } = await httpRequest(route, identity, { signal });
      try {
        return (
          redirectIn(response) ?? {
            kind: 'document',
            bytes: await body.take(BANNER_BYTES, signal),
            headers: response.headers,
          }
        );
      } finally {
        body.close();
      }
    },
    signal,
  );
  if (!BANNER.test(Buffer.from(page.bytes).toString())) {
    throw new AsfError('not-a-logging-url', 'the page lacks the heading of a Windows Media logging script');
  }
  const body = `${WEB_LOG_PREFIX} \t${formatLogLine(record, 47)}`;
  const headers = { 'Content-Type': 'text/plain;charset=UTF-8' };
  const response = await httpRequest(way, identity, { method: 'POST', headers, body, signal });
  response.body.close();
  redirectIn(response);
}

/** Sends a log to the origin and to each logging URL. Never fails, and never takes long. */
export async function deliverLog(
  record: LogRecord,
  link: Link | undefined,
  urls: readonly string[],
  options: ReaderOptions,
): Promise<void> {
  if (options.log === false) return;
  const { log } = options;
  const signal = AbortSignal.timeout(LOG_TIMEOUT_MS);
  const report = (destination: string, sending: Promise<void> | undefined): Promise<void> | undefined =>
    sending?.then(
      () => log?.onSent?.(record, destination),
      (error: unknown) => log?.onSent?.(record, destination, error),
    );
  const posts = [...new Set([...(log?.urls ?? []), ...urls])].map((url) =>
    report(url, postLog(url, record, { ...options, signal })),
  );
  await Promise.all([report(record['cs-url'], link?.sendLog?.(record, signal)), ...posts]);
}
