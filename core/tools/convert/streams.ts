// Which streams go into the new file, and how.
import { AsfError } from '../../asf/error.js';
import { PayloadExtensionGuid } from '../../asf/guids.js';
import type { StreamInfo } from '../../asf/layout.js';
import { formatBitrate } from '../../asf/units.js';
import type { Av } from '../../codec/av.js';
import { playableFormat } from '../../codec/decode/audio.js';
import { canCopy } from '../../codec/export/copy-track.js';
import { probePictures } from '../../codec/export/probe.js';
import { fitsFlac, soundTarget } from '../../codec/export/sound-track.js';
import type { Container, MediaTrack } from '../../codec/export/types.js';
import type { FilePresentation } from '../../read/file.js';
import { availableStreams, chooseStreams, holdsSound, listOutputs, streamNumbered } from '../../read/outputs.js';
import type { ConvertChoices, ConvertFormat, Omission } from './types.js';

const isVideo = (stream: StreamInfo): boolean => stream.type === 'video';
const holdsVideo = (format: ConvertFormat): boolean => format === 'mp4' || format === 'mkv';

function leaveOut(omitted: Omission[], { number, codec, language, type }: StreamInfo, reason: string): void {
  const name = [codec, type === 'audio' && language].filter(Boolean).join(', ');
  omitted.push({ kind: 'stream', message: `Stream ${number} (${name}): ${reason}` });
}

/** The sound and video to carry, what a player plays first. The others are listed in `omitted`. */
export function pickStreams(
  file: FilePresentation,
  format: ConvertFormat,
  choices: ConvertChoices,
  omitted: Omission[],
): StreamInfo[] {
  const { layout } = file;
  const { streams, language } = choices;
  const available = availableStreams(file);
  const played = (tag?: string): StreamInfo[] => chooseStreams(file, { language: tag }).map((each) => each.stream);
  const tags = language === undefined ? new Set(available.flatMap((stream) => stream.language ?? [])) : [];
  const others = format === 'wma' && language === undefined ? available : [...tags].flatMap(played);
  // Alternatives that are not bit rates, such as camera angles, are all content.
  const rates = layout.exclusions
    .filter(({ kind }) => kind === 'bitrate' || kind === 'language')
    .flatMap(({ records }) => records.flat());
  const angles = available.filter(({ number }) => language === undefined && !rates.includes(number));
  const wanted = streams?.map((number) => streamNumbered(layout, number)) ?? [
    ...played(language),
    ...others,
    ...angles,
  ];
  const fitting = [...new Set(wanted)].filter(
    (stream) => holdsSound(stream) || (isVideo(stream) && holdsVideo(format)),
  );
  const picked = holdsVideo(format) || format === 'wma' ? fitting : fitting.slice(0, 1);
  if (picked.length === 0)
    throw new AsfError('no-audio', holdsVideo(format) ? 'it has no sound or video' : 'the file has no sound');

  const name = format.toUpperCase();
  for (const stream of available.filter((each) => !picked.includes(each) && each.type !== 'script')) {
    const rivals = listOutputs(layout).find((output) => output.streams.includes(stream))!.streams;
    const better = rivals.find((each) => picked.includes(each) && each.language === stream.language);
    if (!holdsSound(stream) && !(isVideo(stream) && holdsVideo(format)))
      leaveOut(omitted, stream, `${name} has no place for it`);
    else if (streams || language !== undefined) leaveOut(omitted, stream, 'not chosen');
    else if (better)
      leaveOut(omitted, stream, `the same at ${formatBitrate(stream.bitrate)}; stream ${better.number} is kept`);
    else leaveOut(omitted, stream, `${name} holds one stream of sound; MKV and MP4 hold all`);
  }
  return picked.sort((a, b) => Number(isVideo(b)) - Number(isVideo(a)));
}

function planSound(
  av: Av,
  stream: StreamInfo,
  container: Container,
  reencode: boolean,
  omitted: Omission[],
): MediaTrack['method'] {
  if (!reencode && canCopy(av, container, stream)) return 'copy';
  const lossless = fitsFlac(stream);
  const method = container === 'mp4' ? 'aac' : container === 'mkv' ? (lossless ? 'flac' : 'aac') : container;
  const [source, target] = [playableFormat(stream), soundTarget(stream, method)];
  const changes = [
    lossless && method !== 'flac' && 'lossless sound becomes lossy; FLAC and MKV keep it exact',
    target.channels < source.channels && `${source.channels} channels are mixed down to ${target.channels}`,
    target.sampleRate < source.sampleRate && `${source.sampleRate} Hz becomes ${target.sampleRate} Hz`,
    method === 'flac' && source.bitsPerSample > target.bits && `${source.bitsPerSample} bits become ${target.bits}`,
  ];
  for (const change of changes)
    if (change) omitted.push({ kind: 'quality', message: `Stream ${stream.number}: ${change}` });
  return method;
}

/** A stream that cannot be decoded is left out, unless that leaves nothing. */
export function planTracks(
  av: Av,
  file: FilePresentation,
  streams: StreamInfo[],
  container: Container,
  reencode: boolean,
  omitted: Omission[],
): MediaTrack[] {
  const tracks: MediaTrack[] = [];
  let failure: AsfError | undefined;
  for (const stream of streams) {
    try {
      const shape = isVideo(stream) ? probePictures(av, file, stream) : undefined;
      if (isVideo(stream) && !shape) throw new AsfError('no-video', 'no picture of it can be decoded');
      const copiesVideo = shape && !reencode && canCopy(av, container, stream, shape);
      const method = shape ? (copiesVideo ? 'copy' : 'h264') : planSound(av, stream, container, reencode, omitted);
      tracks.push({ stream, method, shape, isDefault: !tracks.some((track) => !track.shape === !shape) });
      if (stream.extended?.extensions.some(({ system }) => system === PayloadExtensionGuid.timecode)) {
        omitted.push({ kind: 'timecode', message: `The SMPTE timecode of stream ${stream.number}` });
      }
    } catch (error) {
      if (!(error instanceof AsfError)) throw error;
      failure ??= error;
      leaveOut(omitted, stream, error.code === 'unknown-codec' ? 'there is no decoder for it' : error.message);
    }
  }
  if (tracks.length === 0) throw failure!;
  return tracks;
}
