import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import { formatTime } from '../../asf/time.js';
import { readContents } from '../../edit/contents.js';
import { byTime } from '../../edit/events.js';
import { profileFromHeader } from '../../profile/extract.js';
import { channelsName } from '../../profile/summary.js';
import { scriptOf } from '../../read/events.js';
import { openFile, type FilePresentation } from '../../read/file.js';
import { availableStreams, chooseStreams, holdsPictures, holdsSound, streamNumbered } from '../../read/outputs.js';
import { walkStream } from '../../read/scan.js';
import type { Av } from '../av.js';
import { AudioDecoder } from '../decode/audio.js';
import { whyUndecodable } from '../decode/codecs.js';
import { VideoDecoder } from '../decode/video.js';
import type { Warn } from './messages.js';
import type { Source, SourceFrame, TrackDetails } from './source.js';

/** They describe the old encoding, and would be false of the new one. */
const ENCODING_ATTRIBUTE =
  /^(IsVBR|WMFSDK.*|ASFLeakyBucketPairs|Buffer Average|VBR Peak|DeviceConformanceTemplate|AspectRatio[XY]|NumberOfFrames|PeakValue|AverageLevel|MediaFoundationVersion|WM\/(WMADRC.*|Codec|EncodingSettings|Tool(Name|Version)|Video(Width|Height|FrameRate)))$/i;
/** A file whose media start later than this was cut out of a broadcast, and its times are counted from there. */
const LATE_START_MS = 10_000;
const PROBE_BYTES = 4 * 1024 * 1024;

function firstTimes(file: FilePresentation, stream: StreamInfo, count: number): number[] {
  const times: number[] = [];
  for (const { timeMs } of walkStream(file, stream.number, {
    to: Math.min(file.packetCount, Math.ceil(PROBE_BYTES / file.layout.packetSize)),
  })) {
    if (times.push(timeMs) === count) break;
  }
  return times;
}

function frameRateOf(file: FilePresentation, stream: StreamInfo): number {
  if (stream.frameRate && stream.frameRate <= 240) return stream.frameRate;
  const times = firstTimes(file, stream, 100);
  const spanMs = Math.max(...times) - Math.min(...times);
  return spanMs > 0 ? Number((((times.length - 1) * 1000) / spanMs).toFixed(2)) : 0;
}

function describe({ codec, audio, video }: StreamInfo): string {
  if (audio) return `${codec}, ${audio.sampleRate / 1000} kHz, ${channelsName(audio.channels)}`;
  return video ? `${codec}, ${video.width}×${video.height}` : codec;
}

function tracksOf(file: FilePresentation): TrackDetails[] {
  const { layout } = file;
  const available = availableStreams(file);
  const playing = chooseStreams(file).map(({ stream }) => stream);
  const lesser = (stream: StreamInfo): boolean =>
    layout.exclusions.some(({ kind, records }) => {
      const rivals = available.filter((each) => each.type === stream.type && records.flat().includes(each.number));
      return kind === 'bitrate' && rivals.includes(stream) && rivals.some((each) => each.bitrate > stream.bitrate);
    });
  const declared = profileFromHeader(file.header).streams;
  return [...new Set([...playing, ...available])].map((stream) => {
    const [sound, pictures] = [holdsSound(stream), holdsPictures(stream)];
    const empty = file.packetCount * layout.packetSize <= PROBE_BYTES && firstTimes(file, stream, 1).length === 0;
    const own = declared.find((each) => each.number === stream.number)!;
    return {
      number: stream.number,
      type: sound ? 'audio' : own.type,
      description: empty ? `${describe(stream)}, empty` : describe(stream),
      language: stream.language,
      spare:
        empty || (!playing.includes(stream) && (lesser(stream) || ((sound || pictures) && !!whyUndecodable(stream)))),
      frameRate: pictures ? frameRateOf(file, stream) : undefined,
      data: 'majorType' in own ? { majorType: own.majorType, subtype: own.subtype, typeData: own.typeData } : undefined,
    };
  });
}

function* decodeStream(av: Av, file: FilePresentation, stream: StreamInfo, warn: Warn): Generator<SourceFrame, void> {
  using decoder = holdsSound(stream) ? new AudioDecoder(av, stream) : new VideoDecoder(av, stream, file.header);
  const samples = walkStream(file, stream.number, {
    withData: true,
    onLoss: ({ timeMs, message }) => warn(`near ${formatTime(timeMs)}, ${message}`),
  });
  for (const sample of samples) yield* decoder.decode(sample);
  yield* decoder.flush();
  if (decoder.rejected > 0) warn(`parts of stream ${stream.number} are damaged and could not be decoded`);
}

function sourceOf(av: Av, path: string, file: FilePresentation): Source {
  const { layout } = file;
  if (layout.encrypted)
    throw new AsfError('drm', 'it is protected by DRM and cannot be decoded; use an unprotected copy');
  const media = layout.streams.filter((stream) => holdsSound(stream) || holdsPictures(stream));
  const firstMs = Math.min(...media.flatMap((stream) => firstTimes(file, stream, 1)));
  const originMs = Number.isFinite(firstMs) && (layout.broadcast || firstMs > LATE_START_MS) ? firstMs : 0;
  const shifted = <T extends { timeMs: number }>(event: T): T => ({
    ...event,
    timeMs: Math.max(0, event.timeMs - originMs),
  });
  const { truncated, packetCount, declaredPacketCount } = file.extent;
  const wholeMs = layout.durationMs > originMs ? layout.durationMs - originMs : layout.durationMs;
  return {
    path,
    durationMs: truncated && declaredPacketCount ? Math.round((wholeMs * packetCount) / declaredPacketCount) : wholeMs,
    tracks: tracksOf(file),
    async contents(streamed) {
      const { attributes, languages, markers, scripts } = readContents(file.header, layout);
      const inPackets = layout.streams
        .filter(({ type, number }) => type === 'script' && !streamed.includes(number))
        .flatMap(({ number }) => [...walkStream(file, number, { withData: true })].map(scriptOf))
        .map(({ timeMs, type, argument }) => ({ timeMs, type, argument }));
      return {
        attributes: attributes.filter(({ stream, name }) => stream === 0 && !ENCODING_ATTRIBUTE.test(name)),
        languages,
        markers: markers.map(shifted),
        scripts: byTime([...scripts, ...inPackets]).map(shifted),
      };
    },
    *frames(track, warn) {
      for (const each of decodeStream(av, file, streamNumbered(layout, track), warn)) {
        yield { ...each, timeMs: each.timeMs - originMs };
      }
    },
    *samples(track) {
      for (const { timeMs, data, keyFrame } of walkStream(file, track, { withData: true })) {
        if (data.length > 0) yield shifted({ timeMs, data, keyFrame });
      }
    },
    [Symbol.dispose]: () => file[Symbol.dispose](),
  };
}

export function openAsfSource(av: Av, path: string): Source {
  const file = openFile(path);
  try {
    return sourceOf(av, path, file);
  } catch (error) {
    file[Symbol.dispose]();
    throw error;
  }
}
