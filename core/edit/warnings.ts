// What a person should know about a file before editing it, in plain words.
import type { Extent } from '../asf/extent.js';
import { ObjectGuid } from '../asf/guids.js';
import { findObjects, headerSize, type Header } from '../asf/header.js';
import type { Layout } from '../asf/layout.js';
import { formatDuration } from '../asf/time.js';
import { countOf } from '../asf/units.js';

export function isSigned(header: Header, layout: Layout): boolean {
  return layout.encrypted || findObjects(header, ObjectGuid.DigitalSignature).length > 0;
}

export const SIGNATURE_WARNING =
  'This file is protected or signed. Changing its header may void the signature, and players may then refuse it.';

function mediaWarning(layout: Layout, extent: Extent, size: number, playableMs: number): string | undefined {
  const { packetCount, declaredPacketCount = 0 } = extent;
  if (layout.packetSize === 0) {
    return `The header gives the impossible packet size ${layout.properties.maxPacketSize}, so the media cannot be read. A repair may find it.`;
  }
  if (packetCount === 0) {
    if (!extent.data && size > extent.packetsStart) return 'No media data was found behind the header.';
    if (extent.truncated) return 'The file is truncated: it holds the header, but not one whole packet of its media.';
    return `The file holds only a header${layout.broadcast ? ' of a live stream' : ''}, with no sound or picture.`;
  }
  if (extent.truncated) {
    const packets = `${packetCount.toLocaleString('en')} of ${countOf(declaredPacketCount, 'packet')}`;
    return `The file is truncated: only about ${formatDuration(playableMs)} of ${formatDuration(layout.durationMs)} is there (${packets}).`;
  }
  if (layout.broadcast || extent.declaredPacketCount === undefined) {
    return `This is a capture of a live stream that was never finalised, so players may not seek in it. It runs to about ${formatDuration(playableMs)}.`;
  }
  const last = extent.trailing.at(-1);
  return last && last.offset + last.size > size
    ? 'The file is truncated inside its index; the media is whole.'
    : undefined;
}

export function warningsOf(header: Header, layout: Layout, extent: Extent, size: number, playableMs: number): string[] {
  const strayBytes = (extent.data?.offset ?? 0) - headerSize(header);
  return [
    mediaWarning(layout, extent, size, playableMs),
    layout.encrypted && 'The file is protected with DRM. Its tags can be read, but its media is never decrypted.',
    layout.streams.length === 0 && 'The header declares no streams.',
    header.declaredCount !== undefined &&
      `The header declares ${countOf(header.declaredCount, 'object')} but holds ${header.objects.length}.`,
    header.trailing.length > 0 &&
      `The header ends in ${countOf(header.trailing.length, 'stray byte')}, which are kept.`,
    strayBytes > 0 &&
      `There are ${countOf(strayBytes, 'stray byte')} between the header and the media, which are kept.`,
  ].filter((warning) => typeof warning === 'string');
}
