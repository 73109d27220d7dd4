// Opens what a location stands for: one stream or file, or each entry of a playlist in turn.
import { fileURLToPath, pathToFileURL } from 'node:url';
import { AsfError, codeOf, messageOf } from '../../asf/error.js';
import { startsLikeAsf } from '../../asf/header.js';
import { TICKS_PER_MS } from '../../asf/layout.js';
import { markerObject } from '../../asf/objects/events.js';
import { readObject } from '../../asf/objects/format.js';
import { FileSource } from '../../io/source.js';
import { openFile } from '../../read/file.js';
import type { Presentation } from '../../read/presentation.js';
import { CLIENTS, dial } from '../client/dial.js';
import { Identity } from '../client/identity.js';
import type { Document, Link, StreamHeader } from '../client/link.js';
import type { ReaderOptions } from '../client/options.js';
import { RemotePresentation, type EntryDetails } from '../client/presentation.js';
import { isUrl, parseStreamUrl, withoutCredentials } from '../urls.js';
import { MAX_PLAYLIST_BYTES, type MarkerReference, type PlaylistEntry, type PlaylistSpan } from './model.js';
import { parsePlaylist } from './parse.js';

export interface WalkOptions extends ReaderOptions {
  followPlaylists?: boolean;
  /** The code page of a playlist that is not Unicode. */
  encoding?: string;
  /** How much of a local file is read at a time. */
  runBytes?: number;
  onWarning?(message: string): void;
}

/** The caller disposes of each presentation. An entry with no reference that opens is an error, and the walk goes on. */
export type WalkItem =
  (EntryDetails & { presentation: Presentation; location: string }) | { error: unknown; location: string };

interface Trail extends PlaylistSpan, Pick<EntryDetails, 'title' | 'logUrls'> {
  /** The playlists that led here. */
  parents: string[];
}

const MAX_DEPTH = 8;
/** Playlists that name one another many times over would otherwise take for ever. */
const MAX_OPENINGS = 10_000;

export function locationUrl(location: string): URL {
  if (!isUrl(location)) return pathToFileURL(location);
  return /^\s*file:/i.test(location) && URL.canParse(location) ? new URL(location) : parseStreamUrl(location);
}

/** A playlist from the network may never name a file on this machine. */
function resolveReference(href: string, playlist: URL): URL {
  if (playlist.protocol !== 'file:') return parseStreamUrl(href.replaceAll('\\', '/'), playlist);
  if (isUrl(href) || /^([a-z]:[\\/]|\\\\)/i.test(href)) return locationUrl(href);
  return new URL(href.replaceAll('\\', '/').replace(/[#?]|%(?![\da-f]{2})/gi, encodeURIComponent), playlist);
}

function markerTime(marker: MarkerReference | undefined, { header, layout }: StreamHeader): number | undefined {
  if (marker === undefined) return undefined;
  const markers = readObject(header, markerObject)?.markers ?? [];
  const found =
    typeof marker === 'number'
      ? markers[marker - 1]
      : markers.find(({ name }) => name.toLowerCase() === marker.toLowerCase());
  return found && Math.max(0, Number(found.time) / TICKS_PER_MS - layout.prerollMs);
}

function detailsOf(trail: Trail, content: StreamHeader): EntryDetails {
  const startMs = markerTime(trail.startMarker, content) ?? trail.startMs ?? 0;
  const endMs = markerTime(trail.endMarker, content) ?? 0;
  return {
    startMs,
    durationMs: endMs > startMs ? endMs - startMs : trail.durationMs,
    title: trail.title,
    logUrls: trail.logUrls,
  };
}

class Walk {
  private identity?: Identity;
  private openings = 0;

  constructor(private readonly options: WalkOptions) {}

  async *open(url: URL, trail: Trail): AsyncGenerator<WalkItem> {
    const location = url.protocol === 'file:' ? localPath(url) : withoutCredentials(url);
    if (trail.parents.includes(url.href) || trail.parents.length > MAX_DEPTH || ++this.openings > MAX_OPENINGS) {
      throw new AsfError('playlist-loop', `the playlists lead back to one another, or too far, at ${location}`);
    }
    if (url.protocol === 'file:') {
      const bytes = readUnlessAsf(location);
      if (bytes) return yield* this.entriesOf(bytes, url, url, trail);
      const presentation = openFile(location, { runBytes: this.options.runBytes });
      return yield { presentation, location, ...detailsOf(trail, presentation) };
    }
    const identity = (this.identity ??= new Identity(url, this.options));
    const [way, opened] = await dial<Link | Document>(
      url,
      identity,
      (route, signal) => CLIENTS[route.protocol].open(route, identity, signal),
      this.options.signal,
    );
    if (opened.kind === 'link') {
      const details = detailsOf(trail, opened.content);
      return yield { presentation: new RemotePresentation(opened, way, url, identity, details), location, ...details };
    }
    if (this.options.followPlaylists === false)
      throw new AsfError('is-playlist', 'the address gives a document, not a stream');
    yield* this.entriesOf(opened.bytes, url, way.url, trail);
  }

  private async *entriesOf(bytes: Uint8Array, asked: URL, found: URL, trail: Trail): AsyncGenerator<WalkItem> {
    const playlist = parsePlaylist(bytes, this.options.encoding);
    for (const warning of playlist.warnings) this.options.onWarning?.(warning);
    for (const entry of playlist.entries) {
      const logUrls = [...(trail.logUrls ?? []), ...playlist.logUrls, ...entry.logUrls];
      const title = entry.title ?? playlist.title ?? trail.title;
      yield* this.firstThatOpens(entry, found, { ...trail, title, logUrls, parents: [...trail.parents, asked.href] });
    }
  }

  private async *firstThatOpens({ references }: PlaylistEntry, playlist: URL, trail: Trail): AsyncGenerator<WalkItem> {
    let failure: WalkItem | undefined;
    for (const { href, ...span } of references) {
      const location = withoutCredentials(href);
      const held: WalkItem[] = [];
      let opened = false;
      try {
        // A reference may be a playlist, whose failures count only once something in it has opened.
        for await (const item of this.open(resolveReference(href, playlist), { ...trail, ...span })) {
          held.push(item);
          opened ||= 'presentation' in item;
          if (opened) yield* held.splice(0);
        }
        if (opened) return;
        failure ??= held[0];
      } catch (error) {
        this.options.signal?.throwIfAborted();
        const named = new AsfError(codeOf(error) ?? 'unreachable', `${location}: ${messageOf(error)}`, {
          cause: error,
        });
        failure ??= { error: named, location };
      }
    }
    if (failure) yield failure;
  }
}

function localPath(url: URL): string {
  try {
    return fileURLToPath(url);
  } catch (error) {
    throw new AsfError('invalid-path', `${url.href} is not a file on this machine`, { cause: error });
  }
}

function readUnlessAsf(file: string): Uint8Array | undefined {
  using source = new FileSource(file);
  return startsLikeAsf(source.read(0, 16)) ? undefined : source.read(0, MAX_PLAYLIST_BYTES + 1);
}

/** Throws when the location itself cannot be opened. Repeats are played once. */
export function walkLocation(url: URL, options: WalkOptions = {}): AsyncGenerator<WalkItem> {
  return new Walk(options).open(url, { parents: [] });
}
