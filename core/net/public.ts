export { feedBroadcast, type BroadcastSource, type FeedOptions } from './broadcast/feed.js';
export type { WrittenSource } from './broadcast/written.js';
export { openNetworkSink, type NetworkSink, type NetworkSinkOptions } from './broadcast/sink.js';
export type { CacheInfo } from './cache-info.js';
export { createCookieStore } from './client/cookies.js';
export { getContentInfo, openUrl, type OpenUrlOptions } from './client/open.js';
export type {
  Attempt,
  ClientLogOptions,
  CookieStore,
  Credentials,
  ReaderOptions as NetworkOptions,
} from './client/options.js';
export type { ContentInfo, NetworkPresentation } from './client/presentation.js';
export type { Playlist, PlaylistEntry, PlaylistReference } from './playlist/model.js';
export { parsePlaylist } from './playlist/parse.js';
export { recordStream, type Recording, type RecordOptions, type RecordProgress } from './record/record.js';
export type { Answer, ClientStatus, ContentProvider, ContentRequest, Protocol, ServerOptions } from './server/model.js';
export { serveFolder, type FolderOptions, type FolderServer } from './server/origin.js';
export { startServer, type StreamServer } from './server/server.js';
