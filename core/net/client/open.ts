// The network reader's entrances.
import { AsfError } from '../../asf/error.js';
import { walkLocation } from '../playlist/walk.js';
import type { RemoteEvent } from '../remote-event.js';
import { parseStreamUrl, withoutCredentials } from '../urls.js';
import { CLIENTS, dial } from './dial.js';
import { Identity } from './identity.js';
import type { Reply } from './link.js';
import type { ReaderOptions } from './options.js';
import { cacheInfoOf, RemotePresentation, type ContentInfo, type NetworkPresentation } from './presentation.js';

export interface OpenUrlOptions extends ReaderOptions {
  /** When false, an address that gives a playlist is the error `is-playlist`. */
  followPlaylists?: boolean;
}

/** Opens a stream. For a playlist, that is its first entry that can be reached. */
export async function openUrl(address: string | URL, options: OpenUrlOptions = {}): Promise<NetworkPresentation> {
  let failure: unknown;
  for await (const item of walkLocation(parseStreamUrl(address), options)) {
    if ('error' in item) failure ??= item.error;
    else if (item.presentation instanceof RemotePresentation) return item.presentation;
  }
  throw failure;
}

/** Asks what an origin allows and which version it has, without starting a stream. */
export async function getContentInfo(address: string | URL, options: ReaderOptions = {}): Promise<ContentInfo> {
  const url = parseStreamUrl(address);
  const identity = new Identity(url, options);
  let protocol: ContentInfo['protocol'] | undefined;
  const [way, { headers, live }] = await dial<Reply>(
    url,
    identity,
    async (route, signal) => {
      const client = CLIENTS[route.protocol];
      const answer = (await client.askInfo?.(route, identity, signal)) ?? (await client.open(route, identity, signal));
      if (answer.kind === 'document') throw new AsfError('is-playlist', 'the address gives a document, not a stream');
      if (answer.kind !== 'link') return answer;
      answer.close();
      protocol = answer.protocol;
      return { kind: 'reply', headers: answer.headers, live: answer.live };
    },
    options.signal,
  );
  const cache = cacheInfoOf(headers, live);
  return {
    url: withoutCredentials(way.url),
    protocol: protocol ?? way.protocol,
    headers,
    cache,
    challenged: identity.challenged,
  };
}

/** Tells an origin about a proxy's client, over HTTP or RTSP. */
export async function sendRemoteEvent(
  address: string | URL,
  event: RemoteEvent,
  options: ReaderOptions = {},
): Promise<void> {
  const url = parseStreamUrl(address);
  const identity = new Identity(url, options);
  await dial<Reply>(
    url,
    identity,
    (route, signal) =>
      CLIENTS[route.protocol].sendEvent?.(route, identity, event, signal) ??
      Promise.reject(new AsfError('unsupported', 'MMS over TCP has no way to send events')),
    options.signal,
  );
}
