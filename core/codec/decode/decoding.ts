import type { DecoderFactory } from '../../read/decoder.js';
import { loadAv } from '../av.js';
import { AudioDecoder } from './audio.js';
import { whyUndecodable } from './codecs.js';
import { PcmConverter } from './pcm.js';
import { pictureOf } from './picture.js';
import { Scaler } from './scale.js';
import { PictureSpan, SoundSpan } from './span.js';
import type { Picture, PictureOptions, Sound, SoundOptions } from './types.js';
import { VideoDecoder, type DecodedFrame } from './video.js';

export interface DecodingOptions {
  /** The streams to decode; the others stay compressed. Default: all that hold pictures or sound. */
  streams?: readonly number[];
  pictures?: PictureOptions;
  sound?: SoundOptions;
}

/** What a reader's `decode` option takes. A stream with DRM or an unknown codec makes the reader throw. */
export async function loadDecoding(options: DecodingOptions = {}): Promise<DecoderFactory<Picture | Sound>> {
  const av = await loadAv();
  return (stream, { header, layout }) => {
    const isMedia = stream.audio || ['audio', 'video', 'image'].includes(stream.type);
    if (!(options.streams?.includes(stream.number) ?? isMedia)) return undefined;
    const problem = whyUndecodable(stream, layout.encrypted);
    if (problem) throw problem;
    if (stream.audio) {
      const converter = new PcmConverter(av, stream, options.sound);
      return new SoundSpan(new AudioDecoder(av, stream), converter, options.sound?.allocator);
    }
    const scaler = new Scaler(av);
    const render = (decoded: DecodedFrame): Picture =>
      pictureOf(av, scaler, stream.number, decoded, options.pictures ?? {});
    return new PictureSpan(new VideoDecoder(av, stream, header), render, scaler);
  };
}
