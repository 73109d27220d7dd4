// The address that is open in the player, and the way to it.
import { create } from 'zustand';
import { AsfError } from '../../core/asf/error.js';
import type { Attempt } from '../../core/net/client/options.js';
import { isUrl } from '../../core/net/urls.js';
import type reader from '../../electron/api/network/reader.js';
import type { Entry, ReadRequest } from '../../electron/api/network/reader.js';
import { connect } from '../api.js';
import { isCancellation, sentenceOf } from '../ui/toasts.js';

export const readerApi = connect<typeof reader>('network/reader');
export const PLAYLIST_EXTENSIONS = ['asx', 'wax', 'wvx'];

/** Never stored, because it holds passwords. */
export interface Connection {
  proxy: string;
  user: string;
  password: string;
  encoding?: string;
}

interface ReaderState {
  /** As it stands in the field. */
  address: string;
  connection: Connection;
  attempts: Attempt[];
  opening: boolean;
  playing?: Extract<Entry, { source: unknown }> & { number: number };
  /** Entries that were passed over. */
  failures: string[];
  /** Moves on to the next entry; absent when it is known that there is none. */
  next?(): void;
}

const CLOSED = { attempts: [], opening: false, playing: undefined, failures: [], next: undefined };
const KEPT_FAILURES = 5;

export const useReader = create<ReaderState>(() => ({
  ...CLOSED,
  address: '',
  connection: { proxy: '', user: '', password: '' },
}));

let current: AbortController | undefined;
let entriesPlayed = 0;

export function readRequest(): ReadRequest {
  const { address, connection } = useReader.getState();
  const { proxy, user, password, encoding } = connection;
  const location = address.trim().replace(/^"(.*)"$/, '$1');
  if (!isUrl(location) && !/^([a-z]:)?[\\/]/i.test(location)) {
    throw new AsfError('invalid-url', 'type an address like mms://host/name, or the full path of a playlist');
  }
  return { location, proxy: proxy.trim() || undefined, credentials: user ? { user, password } : undefined, encoding };
}

export function closeAddress(): void {
  current?.abort();
  useReader.setState(CLOSED);
}

async function playEntries(signal: AbortSignal): Promise<void> {
  const request = readRequest();
  let isPlaylist = !isUrl(request.location);
  for await (const { attempts, entry } of readerApi.stream('entries', request, signal)) {
    isPlaylist ||= attempts.some(({ result }) => result === 'playlist');
    useReader.setState({ attempts });
    if (entry && 'error' in entry) noteFailure(entry.error);
    if (!entry || 'error' in entry) continue;
    await new Promise<void>((resolve) => {
      signal.onabort = () => resolve();
      useReader.setState({
        playing: { ...entry, number: ++entriesPlayed },
        opening: false,
        next: isPlaylist ? resolve : undefined,
      });
    });
    signal.throwIfAborted();
    useReader.setState({ opening: true, next: undefined });
  }
}

function noteFailure(error: unknown): void {
  useReader.setState(({ failures }) => ({
    failures: [...new Set([...failures, sentenceOf(error)])].slice(-KEPT_FAILURES),
  }));
}

/** Plays a stream, or each entry of a playlist in turn. */
export function openAddress(address = useReader.getState().address): void {
  closeAddress();
  const { signal } = (current = new AbortController());
  useReader.setState({ address, opening: true });
  void playEntries(signal)
    .catch((error: unknown) => signal.aborted || isCancellation(error) || noteFailure(error))
    .then(() => signal.aborted || useReader.setState({ opening: false }));
}
