// A file as the page sees it: a row of the table, or a whole document.
import { createHash } from 'node:crypto';
import { sameBytes } from '../../core/asf/bytes.js';
import { messageOf } from '../../core/asf/error.js';
import type { Attribute } from '../../core/edit/attributes.js';
import type { Contents } from '../../core/edit/contents.js';
import { readFieldTexts, type FieldTexts } from '../../core/edit/fields.js';
import type { FileState } from '../../core/edit/file-state.js';
import { describeMedia, type MediaInfo } from '../../core/edit/info.js';
import type { ScanResult } from '../../core/edit/scan.js';

export interface FileRow {
  path: string;
  error?: string;
  kind?: 'audio' | 'video';
  size?: number;
  durationMs?: number;
  codec?: string;
  warning?: string;
  tags?: FieldTexts;
}

/** The file as it is on disk. */
export interface StoredDocument extends MediaInfo {
  /** Changes whenever the file does. A save names the one it started from. */
  revision: string;
  /** The latest time that a marker or command may have; undefined when nothing tells it. */
  endMs?: number;
  signed: boolean;
  saved: Contents;
}

export function rowOf({ path, state, error }: ScanResult): FileRow {
  if (!state) return { path, error: messageOf(error) };
  const { streams } = state.layout;
  const video = streams.find((stream) => stream.video);
  return {
    path,
    kind: video ? 'video' : 'audio',
    size: state.size,
    durationMs: state.endMs,
    codec: (video ?? streams.find((stream) => stream.audio) ?? streams[0])?.codec,
    warning: state.warnings.join(' ') || undefined,
    tags: readFieldTexts(state.contents.attributes),
  };
}

export function revisionOf({ stamp, headerBytes }: FileState): string {
  return createHash('sha256').update(JSON.stringify(stamp)).update(headerBytes).digest('base64url');
}

/** @param shared binary values already in this message: an album's tracks then carry their cover once */
export function documentOf(state: FileState, shared: Uint8Array[] = []): StoredDocument {
  const attributes = state.contents.attributes.map((attribute): Attribute => {
    if (attribute.type !== 'binary') return attribute;
    // A copy, because IPC would send the whole buffer that a view looks into.
    const value = shared.find((each) => sameBytes(each, attribute.value)) ?? attribute.value.slice();
    if (!shared.includes(value)) shared.push(value);
    return { ...attribute, value };
  });
  const { endMs, signed } = state;
  return {
    ...describeMedia(state),
    revision: revisionOf(state),
    endMs,
    signed,
    saved: { ...state.contents, attributes },
  };
}
