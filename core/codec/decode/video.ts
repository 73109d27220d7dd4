import type { CodecContext, Frame } from 'node-av/lib';
import { u16At, u32At } from '../../asf/bytes.js';
import type { Header } from '../../asf/header.js';
import type { StreamInfo } from '../../asf/layout.js';
import { readObjects } from '../../asf/objects/format.js';
import { extendedContentDescription, metadata, metadataLibrary } from '../../asf/objects/metadata.js';
import { parsePayloadExtensions } from '../../asf/payload-extensions.js';
import type { Sample } from '../../asf/sample.js';
import { countWhile } from '../../asf/search.js';
import type { Timecode } from '../../asf/timecode.js';
import type { Av } from '../av.js';
import { asBuffer, NativeDecoder } from './native.js';
import type { PixelAspect } from './types.js';

export interface DecodedFrame {
  /** Valid until the decoder is asked for the next one; `clone` it to keep it. */
  frame: Frame;
  timeMs: number;
  durationMs: number;
  pixelAspect: PixelAspect;
  timecode: Timecode | undefined;
}

type Slot = Omit<DecodedFrame, 'frame' | 'pixelAspect'> & { pixelAspect: PixelAspect | undefined };

const SQUARE: PixelAspect = { x: 1, y: 1 };

function plausible(aspect: PixelAspect | undefined): PixelAspect | undefined {
  return aspect && aspect.x / aspect.y > 0.1 && aspect.x / aspect.y < 10 ? aspect : undefined;
}

/** The AspectRatioX and AspectRatioY attributes of a stream, or of the whole file. */
export function declaredPixelAspect(header: Header, stream: number): PixelAspect | undefined {
  const objects = [metadata, metadataLibrary, extendedContentDescription].flatMap((each) => readObjects(header, each));
  const records = objects.flatMap((object) => object.records);
  const valueOf = (name: string): number => {
    const named = records.filter((record) => record.name === name && record.typeCode !== 0);
    const data = (named.find((each) => each.stream === stream) ?? named.find((each) => each.stream === 0))?.data;
    return !data ? 0 : data.length < 4 ? u16At(data, 0) : u32At(data, 0);
  };
  return plausible({ x: valueOf('AspectRatioX'), y: valueOf('AspectRatioY') });
}

function configure(context: CodecContext, { video, image }: StreamInfo): void {
  if (video?.fourCC === 'DVR ') return;
  context.width = video ? video.bitmapWidth || video.width : (image?.width ?? 0);
  context.height = video ? Math.abs(video.bitmapHeight) || video.height : (image?.height ?? 0);
  if (!video) return;
  context.bitsPerCodedSample = video.bitCount;
  context.codecTag = Buffer.from(video.fourCC.padEnd(4, '\0'), 'latin1').readUInt32LE();
  // FFmpeg's name for the row order that a bitmap of positive height has.
  if (video.fourCC === '' && video.bitmapHeight > 0) context.extraData = Buffer.from('BottomUp\0');
  else if (video.codecData.length > 0) context.extraData = asBuffer(video.codecData);
}

/**
 * Decodes one video or image stream into display order.
 *
 * ASF stores one time for each frame, and with B-frames those times still rise in stored order. So the n-th picture
 * shown gets the n-th smallest time, whichever sample it came from.
 */
export class VideoDecoder implements Disposable {
  private readonly native: NativeDecoder;
  private readonly declaredAspect: PixelAspect | undefined;
  /** The times that no picture has taken yet, smallest first. */
  private slots: Slot[] = [];
  /** Of the sample in which the frame that the parser is collecting began. */
  private unparsed: Slot | undefined;

  /** @param header gives the pixel aspect ratio where the samples do not */
  constructor(
    av: Av,
    readonly stream: StreamInfo,
    header?: Header,
  ) {
    this.declaredAspect = header && declaredPixelAspect(header, stream.number);
    this.native = new NativeDecoder(av, stream, (context) => configure(context, stream));
  }

  /** How often the decoder has refused data. */
  get rejected(): number {
    return this.native.rejected;
  }

  /** Video Image pictures blend the two latest key frames. */
  get blendsKeyFrames(): boolean {
    return this.native.name.endsWith('image');
  }

  /** Pictures shown just after a key frame's time may depend on the key frame before it. */
  get leadInMs(): number {
    // DVR-MS marks every sample as a clean point; the real ones are less than a second apart.
    if (this.native.parses) return 1000;
    return Number(this.blendsKeyFrames || this.native.context.hasBFrames > 0 || /^(mpeg4|h264)/.test(this.native.name));
  }

  /** Run the result to its end before the next call. */
  *decode(sample: Sample): Generator<DecodedFrame> {
    const slot = this.slotOf(sample);
    this.unparsed ??= slot;
    for (const piece of this.native.framesIn(sample.data)) {
      this.native.send(piece, sample.keyFrame);
      yield* this.receiveAfter(this.native.parses ? this.unparsed : slot);
      this.unparsed = slot;
    }
  }

  /** The pictures that were held back for reordering. The decoder then starts afresh. */
  *flush(): Generator<DecodedFrame> {
    for (const piece of this.native.framesIn()) {
      this.native.send(piece, false);
      if (this.unparsed) yield* this.receiveAfter(this.unparsed);
    }
    this.native.sendEnd();
    yield* this.receive(Math.max(1, this.native.context.hasBFrames));
    this.reset();
  }

  /** Call it after a seek. */
  reset(): void {
    this.native.reset();
    this.slots = [];
    this.unparsed = undefined;
  }

  [Symbol.dispose](): void {
    this.native[Symbol.dispose]();
  }

  private slotOf({ timeMs, durationMs, extensionData }: Sample): Slot {
    const systems = this.stream.extended?.extensions ?? [];
    const extensions = extensionData.length > 0 ? parsePayloadExtensions(systems, extensionData) : undefined;
    return { timeMs, durationMs, pixelAspect: plausible(extensions?.pixelAspectRatio), timecode: extensions?.timecode };
  }

  private receiveAfter(slot: Slot): Generator<DecodedFrame> {
    const { slots } = this;
    const place = countWhile(slots.length, (i) => slots[i]!.timeMs <= slot.timeMs);
    slots.splice(place, 0, slot);
    return this.receive(this.native.context.hasBFrames + 1);
  }

  /** Times beyond the `waiting` newest belong to frames that gave no picture. */
  private *receive(waiting: number): Generator<DecodedFrame> {
    this.slots.splice(0, this.slots.length - waiting);
    let slot: Slot | undefined;
    while (this.native.receive()) {
      slot = this.slots.shift() ?? slot;
      if (!slot) continue;
      const { frame } = this.native;
      const { num: x, den: y } = frame.sampleAspectRatio;
      const pixelAspect = slot.pixelAspect ?? this.declaredAspect ?? plausible({ x, y }) ?? SQUARE;
      yield { ...slot, frame, pixelAspect };
    }
  }
}
