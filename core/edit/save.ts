import { sameBytes } from '../asf/bytes.js';
import { headerSize, serializeHeader, type Header } from '../asf/header.js';
import { readTiming } from '../asf/layout.js';
import { fileProperties } from '../asf/objects/file.js';
import { setObject } from '../asf/objects/format.js';
import { fitHeader, withFreshPadding } from '../asf/padding.js';
import { overwriteHead, partSize, rewriteFile, type Part, type RewriteOptions } from '../io/replace.js';
import { FileSource } from '../io/source.js';
import { checkContents, writeContents, type Contents } from './contents.js';
import type { FileState } from './file-state.js';
import { packetLocator } from './packet-times.js';

export type SaveOptions = RewriteOptions;

/** `in-place` wrote only within the header; `rewritten` copied the media behind a longer one. */
export type SaveMethod = 'unchanged' | 'in-place' | 'rewritten';

/** Room for later edits: more where a rewrite costs more, yet small enough to stream in one piece. */
function freshPadding(fileSize: number): number {
  return 4096 + Math.min(Math.floor(fileSize / 1000), 12 * 1024);
}

function withFileSize(header: Header, state: FileState, newSize: number): Header {
  const { properties, broadcast } = readTiming(header);
  if (broadcast) return header;
  // A truncated file goes on declaring the size that it should have.
  const missing = state.extent.truncated ? properties.fileSize - BigInt(state.size) : 0n;
  return setObject(header, fileProperties, {
    ...properties,
    fileSize: BigInt(newSize) + (missing > 0n ? missing : 0n),
  });
}

/**
 * Replaces a file's header: in place when it fits the padding, and otherwise by rewriting the file.
 * `body` replaces everything behind the header, and always means a rewrite.
 */
export async function saveHeader(
  state: FileState,
  header: Header,
  options: SaveOptions = {},
  body?: Part[],
): Promise<SaveMethod> {
  const oldSize = state.headerBytes.length;
  const fitted = fitHeader(header, oldSize);
  if (fitted && !body) {
    const bytes = serializeHeader(fitted);
    if (sameBytes(bytes, state.headerBytes)) return 'unchanged';
    await overwriteHead(state, bytes);
    return 'in-place';
  }
  const padded = fitted ?? withFreshPadding(header, freshPadding(state.size));
  const parts = body ?? [{ start: oldSize, end: state.size }];
  const newSize = parts.reduce((sum, part) => sum + partSize(part), headerSize(padded));
  await rewriteFile(state, [serializeHeader(withFileSize(padded, state, newSize)), ...parts], options);
  return 'rewritten';
}

export async function saveContents(
  state: FileState,
  changes: Partial<Contents>,
  options?: SaveOptions,
): Promise<SaveMethod> {
  const contents = { ...state.contents, ...changes };
  const streams = state.layout.streams.map((stream) => stream.number);
  checkContents(state.contents, contents, streams, state.endMs);
  let header: Header;
  {
    using source = new FileSource(state.path);
    header = writeContents(state.header, contents, packetLocator(source, state.extent, state.layout));
  }
  return saveHeader(state, header, options);
}
