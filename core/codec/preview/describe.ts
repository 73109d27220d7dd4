import { createHash } from 'node:crypto';
import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import { readContents } from '../../edit/contents.js';
import { readFieldTexts } from '../../edit/fields.js';
import { summarizeStream } from '../../edit/info.js';
import { estimateEndMs } from '../../edit/packet-times.js';
import { headerScripts, scriptStreams } from '../../read/events.js';
import { FilePresentation } from '../../read/file.js';
import { availableStreams, chooseStreams, holdsPictures, holdsSound, mainStream } from '../../read/outputs.js';
import type { Presentation } from '../../read/presentation.js';
import { loadAv, type Av } from '../av.js';
import { AudioDecoder } from '../decode/audio.js';
import { whyUndecodable } from '../decode/codecs.js';
import { VideoDecoder } from '../decode/video.js';
import type { PlayableStream, PlaybackInfo, StreamPair } from './types.js';

/** How far past the end a sample's time is still believed. */
const END_SLACK_MS = 10_000;
/** The timeline's lanes reach this far, which bounds their memory. */
export const LONGEST_ANALYSIS_MS = 48 * 3_600_000;

function playable(av: Av, { layout }: Presentation, stream: StreamInfo): PlayableStream {
  try {
    const problem = whyUndecodable(stream, layout.encrypted);
    if (problem) throw problem;
    (holdsSound(stream) ? new AudioDecoder(av, stream) : new VideoDecoder(av, stream))[Symbol.dispose]();
    return summarizeStream(stream);
  } catch (error) {
    if (!(error instanceof AsfError)) throw error;
    return { ...summarizeStream(stream), problem: error.message };
  }
}

function mediaKeyOf(presentation: Presentation): string {
  const { layout, packetCount = 0 } = presentation;
  const hash = createHash('sha256').update(`${layout.properties.fileId} ${layout.prerollMs} ${packetCount}`);
  for (const { properties } of layout.streams) hash.update(properties.typeData);
  if (presentation instanceof FilePresentation && packetCount > 0) {
    for (const packet of [0, packetCount >> 1, packetCount - 1]) {
      for (const run of presentation.runs(packet, packet + 1)) hash.update(run.bytes);
    }
  }
  return hash.digest('base64url');
}

function packetsEndMs(presentation: Presentation): number {
  const isFile = presentation instanceof FilePresentation;
  return isFile ? estimateEndMs(presentation.source, presentation.extent, presentation.layout) : 0;
}

/** A sample that claims a later time is damaged, and waiting for it would halt the player. */
export function latestTimeMs(presentation: Presentation): number {
  const endMs = Math.max(presentation.layout.durationMs, packetsEndMs(presentation));
  return endMs > 0 && !presentation.live ? endMs + END_SLACK_MS : Infinity;
}

/** The script streams that go with the sound's language. */
export function scriptStreamsFor(presentation: Presentation, { sound }: StreamPair): number[] {
  const { layout } = presentation;
  const readable = scriptStreams(layout);
  if (readable.length < 2) return readable;
  const language = layout.streams.find((stream) => stream.number === sound)?.language;
  const chosen = chooseStreams(presentation, { language }).map(({ stream }) => stream.number);
  return readable.filter((number) => chosen.includes(number));
}

export async function describePlayback(presentation: Presentation): Promise<PlaybackInfo> {
  const av = await loadAv();
  const { header, layout, live, seekable } = presentation;
  const streams = availableStreams(presentation);
  const videos = streams.filter(holdsPictures).map((stream) => playable(av, presentation, stream));
  const sounds = streams.filter(holdsSound).map((stream) => playable(av, presentation, stream));
  const first = (options: PlayableStream[], preferred: StreamInfo | undefined): number | undefined => {
    const ranked = [...options.filter((each) => each.number === preferred?.number), ...options];
    return (ranked.find((each) => !each.problem) ?? ranked[0])?.number;
  };
  return {
    title: readFieldTexts(readContents(header, layout).attributes).title,
    durationMs: live ? 0 : layout.durationMs || packetsEndMs(presentation),
    live,
    seekable: seekable && !live,
    videos,
    sounds,
    video: first(videos, mainStream(presentation, 'pictures')),
    sound: first(sounds, mainStream(presentation, 'sound')),
    hasScriptStream: scriptStreams(layout).length > 0,
    scripts: headerScripts(presentation),
    mediaKey: mediaKeyOf(presentation),
  };
}
