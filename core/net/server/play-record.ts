// The server's side of a log record.
import os from 'node:os';
import { createLogRecord, logTimestamp, mergeClientLog, type LogRecord, type LogValues } from '../../log/record.js';
import { withoutCredentials } from '../urls.js';
import type { Answer, ContentRequest, Protocol } from './model.js';

export interface PlayFigures {
  startedAt: Date;
  status: number;
  transport?: string;
  startMs?: number;
  speed?: number;
  bytes?: number;
  packets?: number;
  bandwidth?: number;
  totalClients: number;
}

export const LOGGED_PROTOCOLS: Record<Protocol, string> = { mmsh: 'http', http: 'http', rtsp: 'rtsp', mmst: 'mms' };
const hostName = os.hostname();

let cpuSample = { at: 0, busy: 0, total: 0, percent: 0 };

/** Of the whole machine, since the last look, which is taken at most once a second. */
function cpuPercent(): number {
  if (Date.now() - cpuSample.at < 1000) return cpuSample.percent;
  let [busy, total] = [0, 0];
  for (const { times } of os.cpus()) {
    const working = times.user + times.nice + times.sys + times.irq;
    busy += working;
    total += working + times.idle;
  }
  const percent = Math.round((100 * (busy - cpuSample.busy)) / (total - cpuSample.total)) || 0;
  cpuSample = { at: Date.now(), busy, total, percent: Math.min(100, Math.max(0, percent)) };
  return cpuSample.percent;
}

function connectionValues({ client, headers, id }: ContentRequest, totalClients: number): LogValues {
  return {
    'c-ip': client.address,
    's-ip': client.localAddress,
    's-dns': hostName,
    's-totalclients': totalClients,
    's-cpu-util': cpuPercent(),
    's-session-id': id,
    's-proxied': headers.via !== undefined || client.agent.startsWith('WMCacheProxy') ? 1 : 0,
  };
}

function contentValues(answer: Answer): LogValues {
  if (answer.kind !== 'stream') return {};
  const { layout, live, headerBytes, packetCount = 0 } = answer.presentation;
  const size = answer.cache.size ?? headerBytes.length + packetCount * layout.packetSize;
  return { filelength: live ? 0 : Math.ceil(layout.durationMs / 1000), filesize: live ? 0 : size };
}

export function playRecord(request: ContentRequest, answer: Answer, figures: PlayFigures): LogRecord {
  const { client, url, headers } = request;
  const seconds = Math.max(Date.now() - figures.startedAt.getTime(), 1) / 1000;
  const contentPath = answer.kind === 'redirect' ? answer.location : answer.contentPath;
  // Spreading these into one literal would cost more than the rest of a cache hit.
  const shared = createLogRecord(
    Object.assign(
      connectionValues(request, figures.totalClients),
      logTimestamp(figures.startedAt),
      contentValues(answer),
    ),
  );
  return createLogRecord(
    {
      'cs-uri-stem': url.pathname || '/',
      'c-starttime': Math.floor((figures.startMs ?? 0) / 1000),
      'x-duration': Math.ceil(seconds),
      'c-rate': Math.ceil(figures.speed ?? 1),
      'c-status': figures.status,
      'c-playerid': client.playerId,
      'c-playerversion': /\/(\d[\d.]*)/.exec(client.agent)?.[1],
      'c-playerlanguage': headers['accept-language']?.split(/[,;]/)[0],
      'cs(User-Agent)': client.agent,
      'cs(Referer)': withoutCredentials(headers.referer ?? ''),
      avgbandwidth: Math.round(((figures.bytes ?? 0) * 8) / seconds),
      protocol: LOGGED_PROTOCOLS[request.protocol],
      transport: figures.transport ?? 'TCP',
      'sc-bytes': figures.bytes ?? 0,
      's-pkts-sent': figures.packets,
      'cs-user-name': answer.userName,
      's-content-path': withoutCredentials(contentPath ?? ''),
      'cs-url': withoutCredentials(url),
      'cs-media-name': url.pathname.slice(url.pathname.lastIndexOf('/') + 1),
      'c-max-bandwidth': figures.bandwidth ?? 0,
    },
    shared,
  );
}

function withoutSecrets(log: LogRecord): LogRecord {
  const fields = ['cs-uri-stem', 'cs-url', 'cs(Referer)'] as const;
  return createLogRecord(Object.fromEntries(fields.map((field) => [field, withoutCredentials(log[field])])), log);
}

/** A client that sends its log has not vanished, but cannot talk a failure of the server away. */
export function withClientLog(record: LogRecord, clientLog: LogRecord): LogRecord {
  const claimed = /^\d{3}$/.test(clientLog['c-status']) ? clientLog['c-status'] : 200;
  const status = record['c-status'] === '500' ? 500 : claimed;
  return createLogRecord({ 'c-status': status }, mergeClientLog(record, withoutSecrets(clientLog)));
}

/** For a log that belongs to no play of ours: it was posted, or comes from a cache. */
export function reportedRecord(request: ContentRequest, clientLog: LogRecord, totalClients: number): LogRecord {
  const log = withoutSecrets(clientLog);
  const values: LogValues = {
    ...(log.date === '-' && logTimestamp(new Date())),
    ...connectionValues(request, totalClients),
    'cs-uri-stem': log['cs-uri-stem'].replace(/^[a-z]+:\/\/[^/]*/i, ''),
    'cs-url': log['cs-url'] === '-' ? log['cs-uri-stem'] : undefined,
    'c-dns': '',
    'cs-user-name': '',
    's-content-path': '',
  };
  return createLogRecord(values, log);
}
