import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SampleAssembler } from '../../../core/asf/assembler.js';
import { encodeUtf16z } from '../../../core/asf/bytes.js';
import { PayloadExtensionGuid } from '../../../core/asf/guids.js';
import { openFile, parsePayloadExtensions, summarizeSamples, SyncReader } from '../../../core/read/public.js';
import { buildFile, buildPacket, PACKET_SIZE, packetize, patterned, type FileSpec } from '../../support/packets.js';

const video: FileSpec = { streams: [{ number: 1, type: 'video' }] };

function read(bytes: Uint8Array) {
  const items = [...new SyncReader(openFile(bytes), { streams: 'all' })];
  const samples = items.filter((item) => item.kind === 'sample');
  const losses = items.flatMap((item) => (item.kind === 'loss' ? [item.loss] : []));
  return { samples, losses, times: samples.map((sample) => sample.timeMs) };
}

const frames = (count: number, size: number) =>
  Array.from({ length: count }, (_, i) => ({ stream: 1, timeMs: i * 40, keyFrame: i === 0, data: patterned(size, i) }));

describe('packet forms', () => {
  it('reads fragments under every combination of length types', () => {
    const [optional, present] = [fc.integer({ min: 0, max: 3 }), fc.integer({ min: 1, max: 3 })];
    const form = fc.record({
      ...{ correction: fc.boolean(), multiple: fc.boolean(), packetLength: optional, sequence: optional },
      ...{ padding: present, replicated: present, offset: present, object: optional, payloadLength: present },
    });
    const data = patterned(330);
    const property = fc.property(form, form, (...forms) => {
      const packets = forms.map((each, i) => {
        const payload = { stream: 1, timeMs: 70, keyFrame: true, size: 330, offset: i * 165 };
        return buildPacket([{ ...payload, data: data.subarray(i * 165, (i + 1) * 165) }], 0, each, 250);
      });
      const { samples, losses } = read(buildFile({ ...video, packetSize: 250 }, packets));
      expect(samples).toMatchObject([{ timeMs: 70, keyFrame: true, data, packet: 0, lastPacket: 1 }]);
      expect(losses).toEqual([]);
    });
    fc.assert(property, { numRuns: 300 });
  });

  it('takes a payload without replicated data as a whole sample at its send time', () => {
    const packet = buildPacket([{ stream: 1, timeMs: 0, data: patterned(9) }], 1250, { replicated: 0, offset: 0 });
    expect(read(buildFile(video, [packet])).samples).toMatchObject([{ timeMs: 250, data: patterned(9) }]);
  });

  it.each([true, false])('splits a compressed payload (multiple payloads: %s)', (multiple) => {
    const data = Uint8Array.of(2, 10, 11, 1, 20, 3, 30, 31, 32);
    const packet = buildPacket([{ stream: 1, timeMs: 500, timeStep: 25, data }], 0, { multiple });
    const { samples } = read(buildFile(video, [packet]));
    expect(samples.map((each) => `${each.timeMs}: ${each.data}`)).toEqual(['500: 10,11', '525: 20', '550: 30,31,32']);
  });

  it('reassembles any sizes across packets, past the wrap of object numbers', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 1200 }), { minLength: 260, maxLength: 300 });
    const property = fc.property(sizes, (each) => {
      const written = each.map((size, i) => ({ stream: 1, timeMs: i, data: patterned(size, i) }));
      const { samples } = read(buildFile(video, packetize(written)));
      expect(samples.map((sample) => sample.size)).toEqual(each);
      expect(Buffer.concat(samples.map((x) => x.data)).equals(Buffer.concat(written.map((x) => x.data)))).toBe(true);
    });
    fc.assert(property, { numRuns: 10 });
  });

  it('undoes audio spread, and treats all audio as clean points', () => {
    const spread = { span: 2, virtualPacketLength: 6, virtualChunkLength: 2 };
    const stored = Uint8Array.of(0, 0, 2, 2, 4, 4, 1, 1, 3, 3, 5, 5);
    const file = buildFile(
      { streams: [{ number: 1, type: 'audio', spread }] },
      packetize([{ stream: 1, timeMs: 0, data: stored }]),
    );
    expect(read(file).samples).toMatchObject([
      { keyFrame: true, data: Uint8Array.of(0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5) },
    ]);
  });

  it('reads payload extensions of fixed and variable size, and takes the duration from them', () => {
    const { fileName, sampleDuration, pixelAspectRatio, contentType, timecode } = PayloadExtensionGuid;
    const sizes = { [fileName]: 0xffff, [sampleDuration]: 2, [pixelAspectRatio]: 2, [contentType]: 1, [timecode]: 14 };
    const extensions = Object.entries(sizes).map(([system, dataSize]) => ({
      system,
      dataSize,
      info: new Uint8Array(),
    }));
    const extensionData = Uint8Array.of(4, 0, ...encodeUtf16z('a'), 77, 0, 10, 11, 0xc0);
    const packets = packetize([{ ...frames(1, 900)[0], extensionData }, frames(2, 5)[1]]);
    const { samples } = read(buildFile({ streams: [{ number: 1, type: 'video', frameMs: 40, extensions }] }, packets));
    expect(samples.map((sample) => sample.durationMs)).toEqual([77, 40]);
    expect(parsePayloadExtensions(extensions, samples[0].extensionData)).toMatchObject({
      fileName: 'a',
      pixelAspectRatio: { x: 10, y: 11 },
      contentType: { interlaced: true, topFieldFirst: true, bottomFieldFirst: false },
      timecode: undefined,
    });
  });

  it('reads a hidden stream in a capture that has no packet count', () => {
    const spec: FileSpec = { capture: true, streams: [{ number: 1, type: 'video', hidden: true }] };
    expect(read(buildFile(spec, packetize(frames(30, 200)))).samples).toHaveLength(30);
  });
});

describe('damage', () => {
  const whole = () => frames(6, 100).map((frame) => buildPacket([frame], frame.timeMs));

  it('reports a damaged packet, and carries on with a discontinuity', () => {
    const packets = whole();
    packets[2].fill(0xff);
    const { samples, losses, times } = read(buildFile(video, packets));
    expect(times).toEqual([0, 40, 120, 160, 200]);
    expect(samples.map((sample) => sample.discontinuity)).toEqual([true, false, true, false, false]);
    expect(losses).toMatchObject([{ kind: 'damaged-packet', packet: 2 }]);
  });

  it('never joins the fragments of different samples', () => {
    const written = frames(4, 1000);
    const packets = packetize(written);
    packets[4].fill(0);
    const { samples, losses } = read(buildFile(video, packets));
    expect(samples.map((sample) => sample.data)).toEqual([0, 2, 3].map((i) => written[i].data));
    expect(losses).toMatchObject([{ kind: 'damaged-packet' }, { kind: 'incomplete-sample', stream: 1, timeMs: 40 }]);
  });

  it('refuses a sample of impossible size without allocating it', () => {
    const packets = [whole()[0], buildPacket([{ ...frames(2, 10)[1], size: 0xfffffff0 }]), whole()[2]];
    expect(read(buildFile(video, packets))).toMatchObject({ times: [0, 80], losses: [{ kind: 'incomplete-sample' }] });
  });

  it('takes an impossible packet size for none, and allocates no such packet', () => {
    const bytes = Buffer.from(buildFile(video, whole()));
    const size = Buffer.alloc(8);
    for (const at of [0, 4]) size.writeUInt32LE(openFile(bytes).layout.packetSize, at);
    bytes.writeUInt32LE(3e9, bytes.indexOf(size) + 4);
    const file = openFile(bytes);
    expect([file.layout.packetSize, file.packetCount, file.partialPacket().length]).toEqual([0, 0, 0]);
    expect([...new SyncReader(file)]).toMatchObject([{ loss: { message: expect.stringMatching(/packet size/) } }]);
  });

  it('gives a large sample its memory only when all of it has come', () => {
    const data = patterned(1_100_000);
    const pieces = Array.from({ length: data.length / 100 }, (_, i) => ({
      ...frames(1, 10)[0],
      size: data.length,
      offset: i * 100,
      data: data.subarray(i * 100, i * 100 + 100),
    }));
    const claim = { ...frames(1, 10)[0], size: 100_000_000 };
    const file = openFile(
      buildFile(
        video,
        [claim, pieces[0], claim, ...pieces].map((each) => buildPacket([each])),
      ),
    );
    const [sizes, delivered]: [number[], boolean[]] = [[], []];
    const assembler = new SampleAssembler(file.layout, {
      data: { allocate: (size) => (sizes.push(size), new Uint8Array(size)) },
      onSample: (sample) => delivered.push(Buffer.from(data).equals(sample.data)),
    });
    for (const run of file.runs()) assembler.push(run);
    expect([sizes, delivered]).toEqual([[data.length], [true]]);
  });

  it('reports a gap in packet numbers, but not after a reset', () => {
    const losses: string[] = [];
    const onLoss = (loss) => losses.push(loss.message);
    const assembler = new SampleAssembler(openFile(buildFile(video, [])).layout, { onSample() {}, onLoss });
    for (const firstPacket of [0, 4]) assembler.push({ firstPacket, bytes: whole()[0] });
    assembler.reset();
    assembler.push({ firstPacket: 9, bytes: whole()[0] });
    expect(losses).toEqual(['packets 1 to 3 are missing']);
  });

  it('salvages the whole samples of a last packet that is cut off', async () => {
    const bytes = buildFile(video, packetize(frames(6, 100))).subarray(0, -PACKET_SIZE / 2);
    const { times, losses } = read(bytes);
    expect(times).toEqual([0, 40, 80, 120]);
    expect(losses.map((loss) => loss.kind)).toEqual(['truncated', 'truncated']);
    const { streams } = await summarizeSamples(openFile(bytes));
    expect(streams).toMatchObject([{ samples: 5, bytes: 400 + losses[0].bytesPresent! }]);
  });
});
