// The FFmpeg inside node-av, reading ASF with its own demuxer. Being the version we decode with, it must agree exactly.
import { loadAv } from '../../core/codec/av.js';

/** Each frame of a stream as FFmpeg gives it. `index` is FFmpeg's, not the stream number. */
export async function libraryFrames<T>(path: string, index: number, digest: (frame: any) => T) {
  const av = await loadAv();
  await using input = new av.FormatContext();
  av.FFmpegError.throwIfError(input.openInputSync(path));
  const parameters = input.streams[index].codecpar;
  const codec = av.Codec.findDecoder(parameters.codecId);
  using context = new av.CodecContext();
  context.allocContext3(codec);
  context.parametersToContext(parameters);
  context.threadCount = 1;
  av.FFmpegError.throwIfError(context.open2Sync(codec));
  using packet = new av.Packet();
  using frame = new av.Frame();
  packet.alloc();
  frame.alloc();
  const results: T[] = [];
  for (let more = true; more; packet.unref()) {
    more = input.readFrameSync(packet) >= 0;
    if (more && packet.streamIndex !== index) continue;
    context.sendPacketSync(more ? packet : null);
    while (context.receiveFrameSync(frame) >= 0) results.push(digest(frame));
  }
  return results;
}
