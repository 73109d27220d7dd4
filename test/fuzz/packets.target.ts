import { survey } from '../../core/codec/preview/analysis.js';
import { openFile, readScriptCommands, summarizeSamples, SyncReader } from '../../core/read/public.js';
import { buildFile, buildPacket, patterned } from '../support/packets.js';
import { AUDIO, buildShow, VIDEO } from '../support/show.js';

const spread = { span: 2, virtualPacketLength: 8, virtualChunkLength: 4 };
const oddForms = buildFile(
  {
    streams: [
      { number: AUDIO, type: 'audio', spread },
      { number: VIDEO, type: 'video', hidden: true },
    ],
  },
  [
    buildPacket([{ stream: AUDIO, timeMs: 0, data: patterned(16) }], 0, {
      multiple: false,
      packetLength: 2,
      sequence: 1,
    }),
    buildPacket([{ stream: VIDEO, timeMs: 0, keyFrame: true, timeStep: 40, data: Uint8Array.of(2, 1, 1, 1, 9) }]),
    buildPacket([{ stream: VIDEO, timeMs: 80, size: 40, data: patterned(20) }], 80, { correction: false, offset: 1 }),
    buildPacket([{ stream: VIDEO, timeMs: 80, size: 40, offset: 20, data: patterned(20) }], 80, { payloadLength: 1 }),
  ],
);

export default {
  seeds: () => [buildShow(1), buildShow(2, { capture: true }), oddForms],
  async run(bytes: Uint8Array) {
    const file = openFile(bytes);
    const { streams } = await summarizeSamples(file);
    const delivered = [...new SyncReader(file, { streams: 'all' })].filter((item) => item.kind === 'sample');
    if (delivered.some((sample) => sample.data.length !== sample.size)) throw new Error('a sample is not whole');
    if (delivered.length > streams.reduce((sum, each) => sum + each.samples, 0))
      throw new Error('samples were made up');
    await readScriptCommands(file);
    const reader = new SyncReader(file);
    return [
      [...survey(file, { video: VIDEO, sound: AUDIO })],
      [...reader.start({ kind: 'time', timeMs: 500, durationMs: 200 })],
      [...reader.start({ kind: 'approximate', timeMs: 900 }, { rate: -2 })],
    ];
  },
};
