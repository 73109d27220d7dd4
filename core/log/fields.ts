// The 52 fields of a Windows Media log, in the order and spelling of a server's log file.

const DESCRIPTIONS = {
  'c-ip': 'Address that the connection came from; may be a proxy or firewall',
  date: 'Day on which the client connected',
  time: 'Time at which the client connected',
  'c-dns': 'Name of the client; left empty for privacy',
  'cs-uri-stem': 'Path of the requested content',
  'c-starttime': 'Position where play began, in seconds; 0 for a broadcast',
  'x-duration': 'Seconds for which the client received or played content',
  'c-rate': 'Speed of delivery: 1 is real time, 5 fast forward, -5 rewind',
  'c-status':
    '200 success, 210 reconnected, 400 bad URL, 401 denied, 404 not found, 408 client gone, 420 reconnect failed, 500 server fault',
  'c-playerid': 'GUID of the player; an anonymous one starts with 3300AD50',
  'c-playerversion': 'Version of the player',
  'c-playerlanguage': 'Language and region of the player',
  'cs(User-Agent)': 'User agent of the player, or of the browser that embeds it',
  'cs(Referer)': 'Web page or playlist that led to the content',
  'c-hostexe': 'Program that hosts the player',
  'c-hostexever': 'Version of that program',
  'c-os': 'Operating system of the client',
  'c-osversion': 'Version of that operating system',
  'c-cpu': 'Processor of the client',
  filelength: 'Duration of the content in seconds; 0 for a broadcast',
  filesize: 'Size of the content in bytes; 0 for a broadcast',
  avgbandwidth: 'Average bits a second over the connection',
  protocol: 'Protocol that carried the content; Cache when it was played from a cache',
  transport: 'TCP or UDP',
  audiocodec: 'Audio codec that the player used',
  videocodec: 'Video codec that the player used',
  channelURL: 'Address of the multicast information file',
  'sc-bytes': 'Bytes that the server sent',
  'c-bytes': 'Bytes that the client received',
  's-pkts-sent': 'Data packets that the server sent',
  'c-pkts-received': 'Data packets that the client received',
  'c-pkts-lost-client': 'Packets that were lost and never recovered',
  'c-pkts-lost-net': 'Packets lost on the network',
  'c-pkts-lost-cont-net': 'Longest run of packets lost on the network',
  'c-resendreqs': 'Times that the client asked for packets again',
  'c-pkts-recovered-ECC': 'Packets repaired by error correction',
  'c-pkts-recovered-resent': 'Packets recovered by being sent again',
  'c-buffercount': 'Times that the client waited for its buffer to fill',
  'c-totalbuffertime': 'Seconds that the client spent buffering',
  'c-quality': 'Worst reception quality, from 0 to 100',
  's-ip': 'Address of the server that received the log',
  's-dns': 'Name of the server that received the log',
  's-totalclients': 'Clients connected to the server at the time',
  's-cpu-util': 'Processor load of the server, from 0 to 100',
  'cs-user-name': 'Name under which the client authenticated',
  's-session-id': "The server's number for the session, shared by all its records",
  's-content-path': 'Where the server took the content from, or where it redirected the client',
  'cs-url': 'URL that the client asked for',
  'cs-media-name': 'Name of the file or playlist entry',
  'c-max-bandwidth': 'Highest bit rate that the client can take; 0 when unknown',
  'cs-media-role': 'Role of the playlist entry, such as ADVERTISEMENT',
  's-proxied': '1 when the client came through a cache proxy, otherwise 0',
} as const;

export type LogField = keyof typeof DESCRIPTIONS;

/** One line for people on what each field means. */
export const LOG_FIELD_DESCRIPTIONS: Readonly<Record<LogField, string>> = DESCRIPTIONS;

function isLogField(name: string): name is LogField {
  return Object.hasOwn(DESCRIPTIONS, name);
}

export const LOG_FIELDS: readonly LogField[] = Object.keys(DESCRIPTIONS).filter(isLogField);

export type LogFieldCount = 44 | 47 | 52;

/** The 47-field form is not a prefix of the 52-field form. */
export const FIELDS_BY_COUNT: Readonly<Record<LogFieldCount, readonly LogField[]>> = {
  44: LOG_FIELDS.slice(0, 44),
  47: [...LOG_FIELDS.slice(0, 44), 'cs-url', 'cs-media-name', 'cs-media-role'],
  52: LOG_FIELDS,
};

/** Where MS-WMLOG spells a field otherwise than a log file does. */
export const WIRE_NAMES: Readonly<Partial<Record<LogField, string>>> = {
  'cs(User-Agent)': 'cs-User-Agent',
  'cs(Referer)': 'cs-Referer',
  channelURL: 'c-channelURL',
};

const FIELDS_BY_NAME = new Map<string, LogField>([
  ...LOG_FIELDS.flatMap((field) =>
    [field, WIRE_NAMES[field] ?? field].map((name) => [name.toLowerCase(), field] as const),
  ),
  ['s-sessionid', 's-session-id'],
]);

/** The field that a name stands for, in any of its spellings and any letter case. */
export function logFieldNamed(name: string): LogField | undefined {
  return FIELDS_BY_NAME.get(name.toLowerCase());
}
