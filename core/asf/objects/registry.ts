import type { Guid } from '../guids.js';
import * as events from './events.js';
import * as file from './file.js';
import type { ObjectFormat } from './format.js';
import * as metadata from './metadata.js';
import * as protection from './protection.js';
import * as relations from './relations.js';
import * as stream from './stream.js';

const FORMATS: readonly ObjectFormat<object>[] = [
  file.fileProperties,
  file.codecList,
  file.errorCorrection,
  file.languageList,
  file.compatibility,
  file.padding,
  file.indexPlaceholder,
  file.indexParameters,
  file.mediaObjectIndexParameters,
  file.timecodeIndexParameters,
  stream.streamProperties,
  stream.extendedStreamProperties,
  stream.streamBitrates,
  relations.bitrateExclusion,
  relations.advancedExclusion,
  relations.groupExclusion,
  relations.streamPrioritization,
  relations.bandwidthSharing,
  metadata.contentDescription,
  metadata.contentBranding,
  metadata.extendedContentDescription,
  metadata.metadata,
  metadata.metadataLibrary,
  events.markerObject,
  events.scriptCommandObject,
  protection.contentEncryption,
  protection.extendedContentEncryption,
  protection.digitalSignature,
  protection.advancedContentEncryption,
];

/** Undefined for an object that we keep without understanding it. */
export function formatOf(guid: Guid): ObjectFormat<object> | undefined {
  return FORMATS.find((format) => format.guid === guid);
}
