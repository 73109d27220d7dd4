// Writes the streams of an ASF file into another container.
import fs from 'node:fs';
import { AsfError } from '../../asf/error.js';
import type { Header } from '../../asf/header.js';
import type { Sample } from '../../asf/sample.js';
import type { LongWorkOptions } from '../../read/scan.js';
import type { Av } from '../av.js';
import { CopyTrack } from './copy-track.js';
import { flacLabeller } from './labels/flac.js';
import { mp3Labeller } from './labels/id3.js';
import { matroskaLabeller } from './labels/matroska.js';
import { mp4Labeller } from './labels/mp4.js';
import type { Labeller } from './labels/labeller.js';
import { languageCode } from './language.js';
import { Muxer, type Track } from './muxer.js';
import { PictureTrack } from './picture-track.js';
import { SoundTrack } from './sound-track.js';
import { SubtitleWriter } from './subtitles.js';
import type { ExportSpec, MediaTrack } from './types.js';
import { hashFlac } from './verify.js';

const LABELLERS = { mp4: mp4Labeller, mkv: matroskaLabeller, flac: flacLabeller, mp3: mp3Labeller };

export interface Exported {
  /** How often a decoder refused data. */
  decodeErrors: number;
  /** Of the PCM that a FLAC file holds, when that is exactly what the decoder gave. */
  pcmSha256?: string;
}

export class Exporter implements Disposable {
  private readonly muxer: Muxer;
  private readonly tracks = new Map<number, Track>();
  private readonly subtitles: SubtitleWriter[] = [];
  private readonly labeller: Labeller;

  constructor(
    av: Av,
    private readonly path: string,
    private readonly spec: ExportSpec,
  ) {
    this.muxer = new Muxer(av, spec.container, path);
    this.labeller = LABELLERS[spec.container](spec.labels);
  }

  begin(header: Header): void {
    const { muxer, spec, labeller } = this;
    for (const planned of spec.tracks) {
      const track = this.createTrack(planned, header);
      const { number, language, name } = planned.stream;
      this.tracks.set(number, track);
      if (planned.isDefault) track.output.setDisposition(muxer.av.AV_DISPOSITION_DEFAULT);
      if (spec.container === 'mkv')
        muxer.describe(track.output, { language: languageCode(language, true), title: name });
      if (spec.container === 'mp4')
        muxer.describe(track.output, { language: languageCode(language), handler_name: name });
    }
    for (const track of spec.subtitles) this.subtitles.push(new SubtitleWriter(muxer, track));
    labeller.prepare?.(muxer);
    muxer.begin(labeller.room);
  }

  /** Takes the sample over. */
  add(sample: Sample): void {
    sample.timeMs -= this.spec.startMs;
    for (const subtitles of this.subtitles) subtitles.writeUpTo(sample.timeMs);
    this.tracks.get(sample.stream)!.add(sample);
  }

  /** Finishes the file, and reads FLAC of a lossless source back to compare it. */
  async end(work: LongWorkOptions): Promise<Exported> {
    const { muxer, path } = this;
    const tracks = [...this.tracks.values()];
    for (const track of tracks) track.end();
    if (tracks.every((track) => muxer.packetCounts[track.output.index] === 0)) {
      throw new AsfError('no-samples', 'nothing in it could be decoded');
    }
    for (const subtitles of this.subtitles) subtitles.writeUpTo(Infinity);
    muxer.end();
    await using handle = await fs.promises.open(path, 'r+');
    await this.labeller.finish(handle);

    const decodeErrors = tracks.reduce((sum, track) => sum + (track.rejected ?? 0), 0);
    const [sound] = tracks;
    if (muxer.container !== 'flac' || !(sound instanceof SoundTrack) || !sound.hash) return { decodeErrors };
    const pcmSha256 = await hashFlac(muxer.av, path, (await handle.stat()).size, work);
    if (pcmSha256 !== sound.hash.digest('hex')) {
      throw new AsfError(
        'verify-failed',
        'the FLAC file does not decode to the sound of the source, so it was not kept',
      );
    }
    return { decodeErrors, pcmSha256: !sound.altered && decodeErrors === 0 ? pcmSha256 : undefined };
  }

  [Symbol.dispose](): void {
    for (const track of this.tracks.values()) track[Symbol.dispose]();
    this.muxer[Symbol.dispose]();
  }

  private createTrack({ stream, method, shape }: MediaTrack, header: Header): Track {
    if (method === 'copy') return new CopyTrack(this.muxer, stream, shape);
    return method === 'h264'
      ? new PictureTrack(this.muxer, stream, shape!, header)
      : new SoundTrack(this.muxer, stream, method);
  }
}
