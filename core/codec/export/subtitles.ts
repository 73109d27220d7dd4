import type { Stream } from 'node-av/lib';
import { asBuffer } from '../decode/native.js';
import { textSample, TEXT_SAMPLE_DESCRIPTION } from './labels/boxes.js';
import type { Muxer } from './muxer.js';
import type { SubtitleTrack } from './types.js';

/** Writes cues as the media reaches them: 3GPP timed text in MP4, SubRip in Matroska. */
export class SubtitleWriter {
  private readonly output: Stream;
  private next = 0;

  constructor(
    private readonly muxer: Muxer,
    private readonly track: SubtitleTrack,
  ) {
    const { av, container } = muxer;
    this.output = muxer.addStream(1000);
    const { codecpar } = this.output;
    codecpar.codecType = av.AVMEDIA_TYPE_SUBTITLE;
    codecpar.codecId = container === 'mp4' ? av.AV_CODEC_ID_MOV_TEXT : av.AV_CODEC_ID_SUBRIP;
    if (container === 'mp4') codecpar.extradata = asBuffer(TEXT_SAMPLE_DESCRIPTION);
    muxer.describe(this.output, { [container === 'mp4' ? 'handler_name' : 'title']: track.title });
  }

  writeUpTo(timeMs: number): void {
    const { cues } = this.track;
    for (let cue; (cue = cues[this.next]) && cue.startMs <= timeMs; this.next++) {
      const data = this.muxer.container === 'mp4' ? textSample(cue.text) : Buffer.from(cue.text);
      const timing = { time: cue.startMs, duration: cue.endMs - cue.startMs, perSecond: 1000, keyFrame: true };
      this.muxer.write(this.output, data, timing);
    }
  }
}
