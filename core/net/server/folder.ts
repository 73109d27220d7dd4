// The content of a shared folder.
import fs from 'node:fs';
import path from 'node:path';
import { AsfError, codeOf } from '../../asf/error.js';
import { explainIoError } from '../../io/errors.js';
import { openFile, type FilePresentation } from '../../read/file.js';
import type { Presentation } from '../../read/presentation.js';
import { REMOTE_EVENT_TYPES, type CacheInfo } from '../cache-info.js';
import { sendFile } from '../http/send-file.js';
import { decodeLoosely } from '../urls.js';
import { MAX_FRAME_PAYLOAD, refusal } from './host.js';
import { lend } from './lend.js';
import type { Answer, ContentRequest } from './model.js';

export const DEFAULT_MAX_AGE_SECONDS = 3600;

/** A client holds one run, so a thousand of them hold little. */
const RUN_BYTES = 48 * 1024;

const PLAYLIST_TYPES: Record<string, string> = {
  '.asx': 'video/x-ms-asf',
  '.wax': 'audio/x-ms-wax',
  '.wvx': 'video/x-ms-wvx',
};
const MEDIA_TYPES: Record<string, string> = {
  '.asf': 'video/x-ms-asf',
  '.wm': 'video/x-ms-wm',
  '.wma': 'audio/x-ms-wma',
  '.wmv': 'video/x-ms-wmv',
  '.dvr-ms': 'video/x-ms-dvr',
};

interface SharedFile {
  file: FilePresentation;
  users: number;
}

/** Hidden names are not shared, and neither is anything that could step to another folder or data stream. */
function isSharedName(name: string): boolean {
  return !/^\.|[/\\\0]/.test(name) && !(process.platform === 'win32' && name.includes(':'));
}

export class SharedFolder {
  readonly root: string;
  /** Clients of one version of a file share its descriptor, header and indexes. */
  private readonly open = new Map<string, SharedFile>();

  constructor(
    folder: string,
    private readonly maxAgeSeconds = DEFAULT_MAX_AGE_SECONDS,
    /** Real paths that are never served, such as the server's own log. */
    private readonly isPrivate: (file: string) => boolean = () => false,
  ) {
    try {
      this.root = fs.realpathSync.native(folder);
    } catch (error) {
      throw explainIoError(error);
    }
    if (!fs.statSync(this.root).isDirectory())
      throw new AsfError('not-a-folder', 'this is a file; name the folder that holds it');
  }

  /** The media and playlists that can be asked for, as paths with forward slashes. */
  async list(limit: number): Promise<string[]> {
    const found: string[] = [];
    const folders = [''];
    for (let i = 0; i < Math.min(folders.length, limit) && found.length < limit; i++) {
      const entries = await fs.promises
        .readdir(path.join(this.root, folders[i]!), { withFileTypes: true })
        .catch(() => []);
      for (const entry of entries.filter(({ name }) => isSharedName(name))) {
        const [name, suffix] = [folders[i] + entry.name, path.extname(entry.name).toLowerCase()];
        if (entry.isDirectory()) folders.push(`${name}/`);
        else if ((suffix in MEDIA_TYPES || suffix in PLAYLIST_TYPES) && (await this.locate(name.split('/'))))
          found.push(name);
      }
    }
    return found.slice(0, limit).sort();
  }

  async resolve({ url, protocol, method }: ContentRequest): Promise<Answer> {
    if (protocol === 'http' && method !== 'GET' && method !== 'HEAD') {
      return { ...refusal(405, 'use GET or HEAD'), headers: { Allow: 'GET, HEAD' } };
    }
    const found = await this.locate(url.pathname.split('/').map(decodeLoosely));
    if (!found) return refusal(404, 'there is no such content');
    const { file, stats } = found;
    const suffix = path.extname(file).toLowerCase();
    const version = [stats.size, stats.mtimeNs, stats.ino].map((part) => part.toString(16)).join('-');
    const validators = { size: Number(stats.size), etag: `"${version}"`, lastModified: stats.mtime.toUTCString() };
    try {
      if (protocol !== 'http' && !(suffix in PLAYLIST_TYPES)) {
        const cache: CacheInfo = {
          ...validators,
          cacheable: true,
          splittable: false,
          broadcast: false,
          maxAgeSeconds: this.maxAgeSeconds,
          mustRevalidate: true,
          events: [...REMOTE_EVENT_TYPES],
        };
        const presentation = this.share(file, version);
        // A player that asks over HTTP can download what is too large for its frames, such as recorded TV.
        if (protocol !== 'mmsh' || presentation.layout.packetSize <= MAX_FRAME_PAYLOAD) {
          return { kind: 'stream', presentation, cache, contentPath: file };
        }
        await presentation[Symbol.asyncDispose]();
      }
      await fs.promises.access(file, fs.constants.R_OK);
    } catch (error) {
      const problem = explainIoError(error);
      if (!(problem instanceof AsfError)) throw error;
      return codeOf(problem) === 'read-only'
        ? refusal(403, 'the server may not read this file')
        : refusal(415, problem.message);
    }
    const type = MEDIA_TYPES[suffix] ?? PLAYLIST_TYPES[suffix] ?? 'application/octet-stream';
    return {
      kind: 'http',
      contentPath: file,
      headers: { 'Cache-Control': `public, max-age=${this.maxAgeSeconds}` },
      respond: (request, response) => sendFile(request, response, { path: file, type, ...validators }),
    };
  }

  /** Undefined unless the names lead, after every link is followed, to a regular file inside the folder. */
  private async locate(names: string[]): Promise<{ file: string; stats: fs.BigIntStats } | undefined> {
    if (!names.every(isSharedName)) return undefined;
    try {
      const file = await fs.promises.realpath(path.join(this.root, ...names));
      const within = path.relative(this.root, file);
      if (path.isAbsolute(within) || !within.split(path.sep).every(isSharedName) || this.isPrivate(file))
        return undefined;
      const stats = await fs.promises.stat(file, { bigint: true });
      return stats.isFile() ? { file, stats } : undefined;
    } catch {
      return undefined;
    }
  }

  private share(filePath: string, version: string): Presentation {
    const key = `${version} ${filePath}`;
    const shared = this.open.get(key) ?? { file: openFile(filePath, { runBytes: RUN_BYTES }), users: 0 };
    this.open.set(key, shared);
    shared.users++;
    return lend(shared.file, () => {
      if (--shared.users > 0) return;
      this.open.delete(key);
      shared.file.close();
    });
  }
}
