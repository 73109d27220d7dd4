// Decodes the first pictures of a video stream, because a header says too little about them.
import type { StreamInfo } from '../../asf/layout.js';
import type { FilePresentation } from '../../read/file.js';
import { walkStream } from '../../read/scan.js';
import type { Av } from '../av.js';
import { findDecoder } from '../decode/codecs.js';
import { asBuffer } from '../decode/native.js';
import { VideoDecoder, type DecodedFrame } from '../decode/video.js';
import type { PictureShape } from './types.js';

/** Enough to meet a B-frame, where there are any. */
const ORDER_PROBE_FRAMES = 16;
const MOST_SAMPLES = 2000;
const START_CODE = Uint8Array.of(0, 0, 1);

/** What H.264 and MPEG-4 put ahead of their first picture. */
function inBandSetUp(codec: string, sample: Uint8Array): Uint8Array {
  const bytes = asBuffer(sample);
  for (let at = bytes.indexOf(START_CODE); at >= 0; at = bytes.indexOf(START_CODE, at + 3)) {
    const code = bytes[at + 3] ?? 0;
    const isPicture = codec === 'h264' ? [1, 5].includes(code & 0x1f) : code === 0xb3 || code === 0xb6;
    if (isPicture) return sample.slice(0, at > 1 ? at : 0);
  }
  return sample.slice(0, 0);
}

/** Undefined when no picture can be decoded. */
export function probePictures(av: Av, file: FilePresentation, stream: StreamInfo): PictureShape | undefined {
  const codec = findDecoder(av, stream).name ?? '';
  const mayReorder = codec === 'h264' || codec === 'mpeg4';
  using decoder = new VideoDecoder(av, stream, file.header);
  let codecData = stream.video!.codecData;
  let shape: PictureShape | undefined;
  let [frames, samples] = [0, 0];
  const take = (decoded: Iterable<DecodedFrame>): void => {
    for (const { frame, pixelAspect } of decoded) {
      const interlaced = (frame.flags & av.AV_FRAME_FLAG_INTERLACED) !== 0;
      shape ??= { width: frame.width, height: frame.height, pixelAspect, interlaced, reordered: false, codecData };
      shape.reordered ||= frame.pictType === av.AV_PICTURE_TYPE_B;
      frames++;
    }
  };
  for (const sample of walkStream(file, stream.number, { withData: true })) {
    if (mayReorder && codecData.length === 0 && sample.keyFrame) codecData = inBandSetUp(codec, sample.data);
    take(decoder.decode(sample));
    if (frames >= (mayReorder ? ORDER_PROBE_FRAMES : 1) || ++samples > MOST_SAMPLES) break;
  }
  take(decoder.flush());
  return shape;
}
