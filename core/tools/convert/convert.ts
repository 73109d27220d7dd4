import fs from 'node:fs';
import path from 'node:path';
import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import { loadAv } from '../../codec/av.js';
import { convertToWav } from '../../codec/decode/wav.js';
import { Exporter } from '../../codec/export/exporter.js';
import { labelWav } from '../../codec/export/labels/wav.js';
import { fitsFlac } from '../../codec/export/sound-track.js';
import type { ExportSpec, Labels } from '../../codec/export/types.js';
import { readContents } from '../../edit/contents.js';
import { createOutput } from '../../io/output.js';
import { readScriptCommands } from '../../read/events.js';
import type { FilePresentation } from '../../read/file.js';
import type { LongWorkOptions } from '../../read/scan.js';
import { cutFile } from '../cut.js';
import { phase } from '../progress.js';
import { SampleSalvager } from '../salvage/samples.js';
import { DamageCount, openSource, packetsOf, readEnds } from '../source.js';
import { chaptersOf, subtitlesOf } from './events.js';
import { pickStreams, planTracks } from './streams.js';
import { mapTags } from './tags.js';
import {
  CONVERT_FORMATS,
  type ConvertChoices,
  type ConvertedStream,
  type ConvertFormat,
  type ConvertPlan,
  type ConvertResult,
  type Omission,
} from './types.js';

export interface ConvertOptions extends ConvertChoices, LongWorkOptions {
  /** Default: by the suffix of the output. */
  format?: ConvertFormat;
  force?: boolean;
  /** Hears what will and will not be carried, before anything is written. */
  onPlan?(plan: ConvertPlan): void;
}

const CODEC_NAMES = { h264: 'H.264', aac: 'AAC', flac: 'FLAC', mp3: 'MP3' };

type Outcome = Pick<ConvertResult, 'damagedPlaces' | 'verifiedSha256'>;

interface Prepared {
  plan: ConvertPlan;
  write(output: string): Promise<Outcome>;
}

export function formatOfPath(output: string): ConvertFormat | undefined {
  const suffix = path.extname(output).slice(1).toLowerCase();
  return CONVERT_FORMATS.find((format) => format === ({ m4a: 'mp4', m4v: 'mp4', mka: 'mkv' }[suffix] ?? suffix));
}

function described({ number, audio, type, language, codec }: StreamInfo, to?: string): ConvertedStream {
  const kind = audio ? 'audio' : type === 'script' ? type : 'video';
  return { number, type: kind, language: audio && language, from: codec, to: to ?? codec, copied: to === undefined };
}

async function exportTo(
  file: FilePresentation,
  temporary: string,
  spec: ExportSpec,
  work: LongWorkOptions,
): Promise<Outcome> {
  // Creating it here gives a file system's refusal its usual words.
  await fs.promises.writeFile(temporary, '', { flag: 'wx' });
  using exporter = new Exporter(await loadAv(), temporary, spec);
  exporter.begin(file.header);
  const damage = new DamageCount();
  const streams = spec.tracks.map(({ stream }) => stream.number);
  const salvager = new SampleSalvager(packetsOf(file), {
    streams,
    withData: true,
    onSample: (sample) => exporter.add(sample),
    ...damage.listeners,
  });
  const share = spec.container === 'flac' ? 0.8 : 1;
  await salvager.run(phase(work, 0, share));
  const { decodeErrors, pcmSha256 } = await exporter.end(phase(work, share, 1));
  const damagedPlaces = Math.max(damage.places, Number(file.extent.truncated)) || decodeErrors;
  return { damagedPlaces, verifiedSha256: damagedPlaces === 0 ? pcmSha256 : undefined };
}

async function wavTo(
  input: string,
  temporary: string,
  stream: number,
  labels: Labels,
  options: ConvertOptions,
): Promise<Outcome> {
  const { format, losses } = await convertToWav(input, temporary, { ...options, stream });
  await using handle = await fs.promises.open(temporary, 'r+');
  await labelWav(handle, labels, format.sampleRate);
  return { damagedPlaces: new Set(losses.map((loss) => loss.packet)).size };
}

async function prepare(
  input: string,
  file: FilePresentation,
  format: ConvertFormat,
  options: ConvertOptions,
): Promise<Prepared> {
  const { force, signal, onProgress } = options;
  const omitted: Omission[] = [];
  const streams = pickStreams(file, format, options, omitted);
  const contents = readContents(file.header, file.layout);
  const { startMs, endMs } = await readEnds(file);
  if (format === 'wma') {
    const kept = [...streams, ...file.layout.streams.filter(({ type }) => type === 'script')];
    const { tags, pictures } = mapTags(contents, format, []);
    const counts = { chapters: contents.markers.length, subtitles: 0, tags: tags.length, pictures: pictures.length };
    return {
      plan: { format, streams: kept.map((stream) => described(stream)), ...counts, omitted },
      async write(output) {
        const keep = kept.map(({ number }) => number);
        return { damagedPlaces: (await cutFile(input, output, { keep, force, signal, onProgress })).damagedPlaces };
      },
    };
  }

  const tracks = format === 'wav' ? [] : planTracks(await loadAv(), file, streams, format, !!options.reencode, omitted);
  const fromStart = <Event extends { timeMs: number }>(events: readonly Event[]): Event[] =>
    events.map((event) => ({ ...event, timeMs: Math.max(0, event.timeMs - startMs) }));
  const chapters = chaptersOf(fromStart(contents.markers), endMs - startMs, format, omitted);
  const subtitles = subtitlesOf(
    fromStart(await readScriptCommands(file, { signal })),
    endMs - startMs,
    format,
    omitted,
  );
  const labels = { ...mapTags(contents, format, omitted), chapters };
  if (contents.priorities.length > 0)
    omitted.push({ kind: 'priority', message: 'The stream priorities, which only ASF has' });
  const plan: ConvertPlan = {
    format,
    streams:
      format === 'wav'
        ? [described(streams[0]!, 'PCM')]
        : tracks.map(({ stream, method }) => described(stream, method === 'copy' ? undefined : CODEC_NAMES[method])),
    chapters: chapters.length,
    subtitles: subtitles.reduce((sum, track) => sum + track.cues.length, 0),
    tags: labels.tags.length,
    pictures: labels.pictures.length,
    omitted,
  };
  const write = (temporary: string): Promise<Outcome> =>
    format === 'wav'
      ? wavTo(input, temporary, streams[0]!.number, labels, options)
      : exportTo(file, temporary, { container: format, tracks, subtitles, labels, startMs }, options);
  return { plan, write: (output) => createOutput(output, { force, inputs: [input] }, write) };
}

/** FLAC for lossless sound, MP3 for other sound that it holds whole, and MP4 for the rest. */
export async function suitableFormat(input: string): Promise<ConvertFormat> {
  using file = await openSource(input, 'converted');
  const [only, ...others] = pickStreams(file, 'mp4', {}, []);
  if (!only?.audio || others.length > 0) return 'mp4';
  return fitsFlac(only) ? 'flac' : only.audio.channels > 2 ? 'mp4' : 'mp3';
}

/** What a conversion would carry and leave out. Writes nothing. */
export async function planConvert(
  input: string,
  format: ConvertFormat,
  options: ConvertChoices & LongWorkOptions = {},
): Promise<ConvertPlan> {
  using file = await openSource(input, 'converted');
  return (await prepare(input, file, format, options)).plan;
}

export async function convertFile(input: string, output: string, options: ConvertOptions = {}): Promise<ConvertResult> {
  const format = options.format ?? formatOfPath(output);
  if (!format) throw new AsfError('invalid-value', `the output must end in one of .${CONVERT_FORMATS.join(', .')}`);
  using file = await openSource(input, 'converted');
  const { plan, write } = await prepare(input, file, format, options);
  options.onPlan?.(plan);
  return { ...plan, path: output, ...(await write(output)) };
}
