import type { LogRecord, LogType, LogValues } from '../../log/record.js';
import type { Protocol } from '../server/model.js';

export interface Credentials {
  user: string;
  password: string;
}

export interface CookieStore {
  /** The value of the Cookie header; empty when there is none. */
  cookiesFor(url: URL): string;
  remember(setCookie: string, url: URL): void;
}

/** One try at reaching a stream. It is reported as it starts, and again with its result. */
export interface Attempt {
  /** Without credentials. */
  url: string;
  protocol: Protocol;
  proxy?: string;
  result: 'trying' | 'connected' | 'redirected' | 'playlist' | 'failed';
  /** Why it failed, or where it leads. */
  detail?: string;
}

export interface ClientLogOptions {
  /** The default is `streaming`. */
  type?: LogType;
  /** Fields that describe the application, such as `c-hostexe`, `cs(User-Agent)` and `cs(Referer)`. */
  fields?: LogValues;
  /** Web servers that get the log as well as the origin. */
  urls?: readonly string[];
  /** Called for the origin and for each URL. A log that cannot be delivered never fails the read. */
  onSent?(record: LogRecord, destination: string, error?: unknown): void;
}

export interface ReaderOptions {
  /** Cancels opening. Each read has a signal of its own. */
  signal?: AbortSignal;
  /** How long a server may stay silent. The default is 20 s. */
  timeoutMs?: number;
  /** Tries after each lost connection. The default is 3. */
  reconnects?: number;
  /** For Basic and Digest authentication, and only with the host first asked. They may also stand in the URL. */
  credentials?: Credentials;
  /** An `http://`, `rtsp://` or `mmst://` proxy, with any credentials in its URL. */
  proxy?: string;
  /** By default cookies last as long as the presentation. */
  cookies?: CookieStore;
  /** When false, a redirect is the error `redirected`. */
  followRedirects?: boolean;
  /** Certificates to trust for `https://`, in place of the system's. */
  ca?: string;
  /** Asks for on-demand content at this multiple of real time, and never thinned. */
  speed?: number;
  /** What the link carries, in bits a second; a server may thin the stream to fit. */
  bandwidth?: number;
  /** Must start with NSPlayer, NSServer, WMPlayer, WMServer or WMCacheProxy for servers to stream to it. */
  agent?: string;
  /** Replaces `agent` towards a server older than version 9. */
  legacyAgent?: string;
  /** For a proxy: the agent of its own client. */
  originalAgent?: string;
  /** A GUID in braces that identifies this user. By default an anonymous one is made up. */
  playerId?: string;
  /** More request headers, such as `Via`. Authorization and Cookie go only to the host first asked. */
  headers?: Readonly<Record<string, string>>;
  /** `false` sends no log. */
  log?: ClientLogOptions | false;
  /** Sees every address before it is connected to, after name resolution and after redirects. False refuses it. */
  allowAddress?(address: string, target: { host: string; port: number; isProxy: boolean }): boolean;
  onAttempt?(attempt: Attempt): void;
}
