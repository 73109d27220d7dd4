import { readExtent, type Extent } from '../asf/extent.js';
import { parseHeader, type Header } from '../asf/header.js';
import { readLayout, type Layout } from '../asf/layout.js';
import { recoverInterruptedSave } from '../io/journal.js';
import type { Snapshot } from '../io/replace.js';
import { FileSource, readHeaderBytes } from '../io/source.js';
import { readContents, type Contents } from './contents.js';
import { estimateEndMs } from './packet-times.js';
import { isSigned, warningsOf } from './warnings.js';

/** A file's header and shape at one moment. It keeps no descriptor open. */
export interface FileState extends Snapshot {
  size: number;
  header: Header;
  layout: Layout;
  extent: Extent;
  contents: Contents;
  /** How much media is really there: the duration, unless the file is truncated or a live capture. */
  playableMs: number;
  /** The latest time that a marker or script command may have; undefined when nothing tells it. */
  endMs: number | undefined;
  /** An edit could void a signature or licence. */
  signed: boolean;
  warnings: string[];
}

/** Reads a file as it lies. Use `openFileState` unless no save can have been interrupted. */
export function readFileState(path: string): FileState {
  using source = new FileSource(path);
  const { size, stamp } = source;
  const headerBytes = readHeaderBytes(source);
  const header = parseHeader(headerBytes);
  const layout = readLayout(header);
  const extent = readExtent(source, headerBytes.length, layout);
  const trustworthy = layout.durationMs > 0 && !extent.truncated && extent.packetCount > 0;
  const playableMs = trustworthy ? layout.durationMs : estimateEndMs(source, extent, layout);
  return {
    path,
    size,
    stamp,
    headerBytes,
    header,
    layout,
    extent,
    contents: readContents(header, layout),
    playableMs,
    endMs: layout.durationMs || playableMs || undefined,
    signed: isSigned(header, layout),
    warnings: warningsOf(header, layout, extent, size, playableMs),
  };
}

/** Recovers from an interrupted save, if there was one, and reads the file. */
export async function openFileState(path: string): Promise<FileState> {
  const notice = await recoverInterruptedSave(path);
  const state = readFileState(path);
  if (notice) state.warnings.unshift(notice);
  return state;
}
