// Servers that are the source of their content, and keep their own log.
import fs from 'node:fs';
import path from 'node:path';
import { AsfError, codeOf, messageOf } from '../../asf/error.js';
import type { LogRecord } from '../../log/record.js';
import { LogWriter, type LogWriterOptions } from '../../log/writer.js';
import { SharedFolder } from './folder.js';
import type { ContentProvider, ServerOptions } from './model.js';
import { startServer, type StreamServer } from './server.js';

export interface OriginOptions extends ServerOptions {
  /** A W3C log file to append to. */
  log?: string;
  logRotation?: Pick<LogWriterOptions, 'maxBytes' | 'daily' | 'keep'>;
  onRecord?(record: LogRecord): void;
  /** A fault that cost one client its session, or the log a record. */
  onError?(error: unknown): void;
}

export interface FolderOptions extends OriginOptions {
  /** How long caches may keep a file without asking again. The default is an hour. */
  maxAgeSeconds?: number;
}

export interface FolderServer extends StreamServer {
  readonly folder: string;
  /** Up to `limit` of the media files and playlists, as paths for `urls`. */
  list(limit?: number): Promise<string[]>;
}

export function openLog(
  file: string,
  { logRotation, onError }: Pick<OriginOptions, 'logRotation' | 'onError'>,
): LogWriter {
  const named = (error: unknown): AsfError =>
    new AsfError(codeOf(error) ?? 'io', `the log ${file}: ${messageOf(error)}`, { cause: error });
  try {
    return new LogWriter(file, { ...logRotation, onError: (error) => onError?.(named(error)) });
  } catch (error) {
    throw named(error);
  }
}

export async function startOrigin(resolve: ContentProvider['resolve'], options: OriginOptions): Promise<StreamServer> {
  const log = options.log === undefined ? undefined : openLog(options.log, options);
  const onRecord = (record: LogRecord): void => {
    log?.write(record);
    options.onRecord?.(record);
  };
  try {
    const server = await startServer(
      { resolve, onRecord, onError: (error) => options.onError?.(error) },
      { loggingUrl: true, ...options },
    );
    const close = (): Promise<void> => server.close().finally(() => log?.close());
    return { ...server, close, [Symbol.asyncDispose]: close };
  } catch (error) {
    log?.close();
    throw error;
  }
}

/** Serves the files of a folder on demand. */
export async function serveFolder(folder: string, options: FolderOptions): Promise<FolderServer> {
  // A log inside the folder, and its rotated files, tell of other clients.
  let logPath: path.ParsedPath | undefined;
  const isLog = (file: string): boolean => {
    const { dir, name, ext, base } = path.parse(file);
    const rotated = logPath?.ext
      ? ext === logPath.ext && name.replace(/\.\d+$/, '') === logPath.name
      : name === logPath?.name && /^\.\d+$/.test(ext);
    return dir === logPath?.dir && (base === logPath.base || rotated);
  };
  const shared = new SharedFolder(folder, options.maxAgeSeconds, isLog);
  const server = await startOrigin((request) => shared.resolve(request), options);
  if (options.log !== undefined) logPath = path.parse(await fs.promises.realpath(options.log).catch(() => ''));
  return { ...server, folder: shared.root, list: (limit = 1000) => shared.list(limit) };
}
