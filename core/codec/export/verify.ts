import { createHash } from 'node:crypto';
import { Pace, type LongWorkOptions } from '../../read/scan.js';
import type { Av } from '../av.js';
import { allocateFrame, checkResult, sampleFormatOf } from '../decode/native.js';

/** Reads a FLAC file back from the disk, and gives the SHA-256 of its PCM as 16 or 32 bits a value. */
export async function hashFlac(av: Av, path: string, size: number, work: LongWorkOptions): Promise<string> {
  const action = 'read the FLAC file back';
  await using input = new av.FormatContext();
  checkResult(av, input.openInputSync(`file:${path}`, av.InputFormat.findInputFormat('flac')), action);
  const { index, codecpar } = input.streams.find((stream) => stream.codecpar.codecType === av.AVMEDIA_TYPE_AUDIO)!;
  const codec = av.Codec.findDecoder(av.AV_CODEC_ID_FLAC);
  using context = new av.CodecContext();
  context.allocContext3(codec);
  context.parametersToContext(codecpar);
  checkResult(av, context.open2Sync(codec), action);
  using packet = new av.Packet();
  using frame = allocateFrame(av);
  packet.alloc();
  const hash = createHash('sha256');
  const pace = new Pace(work);
  for (let [more, read] = [true, 0]; more; packet.unref()) {
    more = input.readFrameSync(packet) >= 0;
    if (more && packet.streamIndex !== index) continue;
    read += packet.size;
    checkResult(av, context.sendPacketSync(more ? packet : null), action);
    while (context.receiveFrameSync(frame) >= 0) {
      const length = frame.nbSamples * frame.channels * av.avGetBytesPerSample(sampleFormatOf(frame));
      hash.update(frame.data![0]!.subarray(0, length));
    }
    if (pace.due) await pace.breathe(read / size);
  }
  return hash.digest('hex');
}
