// The body of a SendEvent request, with which a proxy tells the origin about its own clients (MS-WMSP 2.2.5).
import { AsfError } from '../asf/error.js';
import type { LogRecord } from '../log/record.js';
import { formatLogXml, parseLogXml } from '../log/xml.js';
import { REMOTE_EVENT_TYPES, type RemoteEventType } from './cache-info.js';

export interface RemoteEvent {
  type: RemoteEventType;
  /** An HRESULT; 0 is success. */
  result?: number;
  /** The rest belongs to a `log` event, and describes the proxy's client. */
  agent?: string;
  playerId?: string;
  url?: string;
  log?: LogRecord;
}

const EVENT_NUMBERS: Record<RemoteEventType, number> = { open: 28, close: 29, log: 30 };
const ItemType = { integer: 3, text: 31 } as const;

function formatDescription(items: Record<string, string | number>): string {
  const sized = (text: string): string => `${Buffer.byteLength(text)},${text}`;
  return Object.entries(items)
    .map(([name, value]) => {
      const type = typeof value === 'number' ? ItemType.integer : ItemType.text;
      return `${sized(name)},${type},${sized(String(value))}`;
    })
    .join(',');
}

/** Reads the `nameBytes,name,type,valueBytes,value` items of every description that follows. */
function parseDescriptions(bytes: Buffer): Map<string, string> {
  const items = new Map<string, string>();
  let at = 0;
  const number = (): number | undefined => {
    const match = /^[\s,]*(\d{1,9}),/.exec(bytes.toString('latin1', at, at + 20));
    at += match?.[0].length ?? 0;
    return match ? Number(match[1]) : undefined;
  };
  const text = (length: number | undefined): string => {
    if (length === undefined || at + length > bytes.length) {
      throw new AsfError('protocol', 'a content description in the event is cut off');
    }
    return bytes.toString('utf8', at, (at += length));
  };
  for (let length = number(); length !== undefined; length = number()) {
    const name = text(length);
    number();
    items.set(name, text(number()));
  }
  return items;
}

export function serializeRemoteEvent({
  type,
  result = 0,
  agent = '',
  playerId = '',
  url = '',
  log,
}: RemoteEvent): Buffer {
  const lines = ['1', `1,${EVENT_NUMBERS[type]},${result}`];
  if (log) {
    lines.push(
      formatDescription({ 'context-type': 2, WMS_USER_AGENT: agent, WMS_USER_GUID: playerId }),
      formatDescription({ 'context-type': 5, '@WMS_COMMAND_CONTEXT_URL': url, '@.REMOTE_LOG': formatLogXml(log, 52) }),
    );
  }
  return Buffer.from(`${lines.join('\r\n')}\r\n`);
}

export function parseRemoteEvent(body: Buffer): RemoteEvent {
  const head = /^\s*\d+\s+\d+,(\d+),(-?\d+)/.exec(body.toString('latin1', 0, 64));
  const type = REMOTE_EVENT_TYPES.find((each) => EVENT_NUMBERS[each] === Number(head?.[1]));
  if (!head || !type) throw new AsfError('protocol', 'this is not an open, close or log event');
  const items = parseDescriptions(body.subarray(head[0].length));
  const log = items.get('@.REMOTE_LOG');
  return {
    type,
    result: Number(head[2]),
    agent: items.get('WMS_USER_AGENT') || undefined,
    playerId: items.get('WMS_USER_GUID') || undefined,
    url: items.get('@WMS_COMMAND_CONTEXT_URL') || undefined,
    log: log ? parseLogXml(log) : undefined,
  };
}
