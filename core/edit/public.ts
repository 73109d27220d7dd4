import { openFileState } from './file-state.js';
import { describeFile, type FileInfo } from './info.js';
import { scanPaths } from './scan.js';

export type { Attribute } from './attributes.js';
export type { ComputedAttributes } from './computed.js';
export type { Contents } from './contents.js';
export { AsfEditor, type AttributeTarget, type PictureOptions } from './editor.js';
export type { Marker, ScriptCommand } from './events.js';
export { mergeMarkers, mergeScripts, type EventList, type MergeOptions } from './exchange/event-list.js';
export {
  formatMarkerList,
  formatScriptList,
  parseMarkerList,
  parseScriptList,
  type MarkerFormat,
  type ScriptFormat,
} from './exchange/lists.js';
export type { AttributeInfo, FileInfo, StreamSummary } from './info.js';
export { decodeLyrics, encodeLyrics, type SynchronisedLyrics } from './lyrics.js';
export { decodePicture, encodePicture, type Picture } from './picture.js';
export type { SaveMethod, SaveOptions } from './save.js';
export type { AttributeType, TypedValue } from './values.js';

/** What `asfw info --json` prints. */
export async function readInfo(path: string): Promise<FileInfo> {
  return describeFile(await openFileState(path));
}

/** Describes every ASF file below a folder. One bad file does not stop the rest. */
export async function* scanFolder(
  folder: string,
  options: { signal?: AbortSignal } = {},
): AsyncGenerator<{ path: string; info?: FileInfo; error?: unknown }> {
  for await (const { path, state, error } of scanPaths([folder], options.signal)) {
    yield state ? { path, info: describeFile(state) } : { path, error };
  }
}
