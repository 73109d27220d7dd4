import { expect, it } from 'vitest';
import { openFile, readScriptCommands, summarizeSamples, SyncReader } from '../../../core/read/public.js';
import { corpusFiles, corpusPath } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { ffprobe } from '../../support/programs.js';

const chosen = (name: string, selection = {}) => {
  using file = openFile(corpusPath(`asf/${name}`));
  return new SyncReader(file, selection).streams.map((stream) => stream.number);
};

describeWith(['corpus', 'ffmpeg'], 'reading real files', () => {
  const files = corpusFiles('asf').filter(({ expected }) => expected.ffprobe.streams?.length > 0);

  it.each(files)('$name has the sample counts and bytes that ffprobe found', async ({ path, expected }) => {
    using file = openFile(path);
    const { streams } = await summarizeSamples(file);
    const theirs = expected.ffprobe.streams
      .filter((each) => each.asf_stream_id)
      .map((each) => [
        each.asf_stream_id,
        each.packets_noparse ?? each.packets,
        each.packet_bytes_noparse ?? each.packet_bytes,
      ]);
    expect(streams.map((each) => [each.number, each.samples, each.bytes])).toEqual(theirs.sort((a, b) => a[0] - b[0]));
  });

  // FFmpeg takes the times of a DVR-MS recording from a private extension, not from the payloads.
  const intact = files.filter(({ name, expected }) => !expected.truncated && !name.endsWith('.dvr-ms'));
  it.each(intact)('$name has ffprobe’s time and size for every sample', ({ name, path, expected }) => {
    const { packets } = ffprobe(path, [
      '-fflags',
      '+noparse+nofillin',
      '-show_entries',
      'packet=stream_index,dts,size',
    ]);
    using file = openFile(path);
    const samples = [...new SyncReader(file, { streams: 'all' })].filter((item) => item.kind === 'sample');
    for (const { index, asf_stream_id: number } of expected.ffprobe.streams.filter((each) => each.asf_stream_id)) {
      const theirs = packets.filter((each) => each.stream_index === index).map((each) => [each.dts, Number(each.size)]);
      if (name === 'broadcast-flag-wmv8.wmv') theirs.pop();
      expect(samples.filter((each) => each.stream === number).map((each) => [each.timeMs, each.size])).toEqual(theirs);
    }
    const times = samples.map((sample) => sample.timeMs);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  });

  it('plays one language, one bit rate, and the one alternative that a capture holds', () => {
    using file = openFile(corpusPath('asf/multilanguage-5-audio-markers.wma'));
    for (const { number, language } of file.layout.streams) {
      expect(chosen('multilanguage-5-audio-markers.wma', { language })).toEqual([number]);
    }
    expect(chosen('mbr-audio.wma')).toEqual([1]);
    expect(chosen('mbr-audio.wma', { bitrate: 9000 })).toEqual([2]);
    expect(chosen('mbr-video-bitrate-mutex.wmv')).toEqual([1, 4]);
  });

  it('reads the commands of a script stream', async () => {
    using file = openFile(corpusPath('asf/script-stream-vc1.wmv'));
    const commands = await readScriptCommands(file);
    expect(commands).toHaveLength(6);
    expect(commands[0]).toMatchObject({ timeMs: 933, stream: 4, type: 'caption', argument: 'sub 1' });
  });
});
