// Every protocol parser, with its messages split, truncated, oversized and damaged.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AsfError } from '../../../core/asf/error.js';
import { createLogRecord } from '../../../core/log/record.js';
import { cacheHeaders, readCacheInfo } from '../../../core/net/cache-info.js';
import { HeaderCollector } from '../../../core/net/client/link.js';
import { serializeDataPackets, splitEvenly } from '../../../core/net/data-packets.js';
import { flatHeaders } from '../../../core/net/http/messages.js';
import { MmsParser, serializeCommand } from '../../../core/net/mms/messages.js';
import { parseRemoteEvent, serializeRemoteEvent } from '../../../core/net/remote-event.js';
import { chooseTransport } from '../../../core/net/rtsp/headers.js';
import { interleave, RtspParser, serializeMessage } from '../../../core/net/rtsp/messages.js';
import { RtpDepacketizer, RtpPacketizer } from '../../../core/net/rtsp/rtp.js';
import { formatSdp, parseSdp } from '../../../core/net/rtsp/sdp.js';
import { dataFrames, FrameParser, resultFrame } from '../../../core/net/wmsp/frames.js';
import { parsePragma, playRequestOf, selectionOf } from '../../../core/net/wmsp/pragma.js';
import { openFile } from '../../../core/read/file.js';
import { streamClip } from '../../support/network.js';

const SEEDED = { seed: 5, numRuns: 100 };
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
const payloads = fc.uint8Array({ minLength: 1, maxLength: 300, size: 'max' });
const code = (name: string) => expect.objectContaining({ code: name });
const clip = openFile(await streamClip({ seconds: 2 }));

/** Bad input may give a result or an AsfError, and nothing else. */
function survives(parse: () => unknown) {
  try {
    parse();
  } catch (error) {
    if (!(error instanceof AsfError)) throw error;
  }
}

const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 8 });
function damaged(bytes: Uint8Array, changes: [number, number][]) {
  const copy = Buffer.from(bytes);
  for (const [at, value] of changes) copy[at % copy.length] = value;
  return copy;
}

interface Message {
  bytes: Buffer;
  /** What the parser must make of it. */
  meaning: string;
}

interface Protocol {
  name: string;
  messages: fc.Arbitrary<Message[]>;
  reader(): (chunk: Uint8Array) => string[];
}

const several = (...kinds: fc.Arbitrary<Message>[]) => fc.array(fc.oneof(...kinds), { minLength: 1, maxLength: 6 });
const packet = (payload: Uint8Array) => ({ location: 7, incarnation: 4, flags: 1, payload });
const command = fc.tuple(fc.nat(), fc.nat(), fc.stringMatching(/^[\w é]*$/)).map(([id, number, text]) => ({
  bytes: serializeCommand(id, [number, text], 0),
  meaning: `${id} ${number} ${text}`,
}));

const PROTOCOLS: Protocol[] = [
  {
    name: 'MMS over HTTP',
    messages: several(
      payloads.map((data) => ({ bytes: dataFrames('D', [packet(data)]), meaning: `D ${hex(data)}` })),
      fc.constant({ bytes: resultFrame('E', 0), meaning: 'E ' }),
    ),
    reader() {
      const parser = new FrameParser();
      return (chunk) => [...parser.push(chunk)].map(({ type, body }) => `${type} ${hex(body.subarray(8))}`);
    },
  },
  {
    name: 'MMS over TCP',
    messages: fc
      .tuple(
        command,
        several(
          command,
          payloads.map((data) => ({ bytes: serializeDataPackets([packet(data)]), meaning: hex(data) })),
        ),
      )
      .map(([first, rest]) => [first, ...rest]),
    reader() {
      const parser = new MmsParser();
      return (chunk) =>
        [...parser.push(chunk)].map((item) =>
          item.kind === 'data' ? hex(item.payload) : `${item.id} ${item.u32(8)} ${item.text(12)}`,
        );
    },
  },
  {
    name: 'RTSP',
    messages: several(
      fc.tuple(fc.nat(), fc.uint8Array()).map(([cseq, body]) => ({
        bytes: serializeMessage('SET_PARAMETER rtsp://host/a RTSP/1.0', { CSeq: String(cseq) }, body),
        meaning: `request ${cseq} ${hex(body)}`,
      })),
      fc.constant({ bytes: Buffer.from('RTSP/1.0 200 OK\ncseq:  3\n\n'), meaning: 'response 3 ' }),
      payloads.map((data) => ({ bytes: interleave(2, [data]), meaning: `2 ${hex(data)}` })),
    ),
    reader() {
      const parser = new RtspParser(1000);
      return (chunk) =>
        [...parser.push(chunk)].map((item) =>
          item.kind === 'frame'
            ? `${item.channel} ${hex(item.bytes)}`
            : `${item.kind} ${item.headers.cseq} ${hex(item.body)}`,
        );
    },
  },
];

describe.each(PROTOCOLS)('$name framing', ({ messages, reader }) => {
  const joined = (all: Message[]) => Buffer.concat(all.map((message) => message.bytes));

  it('reads the same messages however they are split', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });
    const check = (all: Message[], steps: number[]) => {
      const [bytes, read, got] = [joined(all), reader(), [] as string[]];
      for (let [at, i] = [0, 0]; at < bytes.length; i++)
        got.push(...read(bytes.subarray(at, (at += steps[i % steps.length]!))));
      expect(got).toEqual(all.map((message) => message.meaning));
    };
    fc.assert(fc.property(messages, sizes, check), SEEDED);
  });

  it('gives only the whole messages of a truncated stream', () => {
    const check = (all: Message[], cut: number) => {
      const missing = 1 + (cut % all.at(-1)!.bytes.length);
      expect(reader()(joined(all).subarray(0, -missing))).toEqual(all.slice(0, -1).map((message) => message.meaning));
    };
    fc.assert(fc.property(messages, fc.nat(), check), SEEDED);
  });

  it('fails only with an AsfError on damage', () => {
    fc.assert(
      fc.property(messages, damage, (all, changes) => survives(() => reader()(damaged(joined(all), changes)))),
      SEEDED,
    );
  });
});

describe('oversized messages are refused before they arrive', () => {
  const sizes = (min: number) => fc.integer({ min, max: 2 ** 28 });
  const refuses = (min: number, parse: (size: number) => unknown) =>
    fc.assert(
      fc.property(sizes(min), (size) => void expect(() => parse(size)).toThrow(code('too-large'))),
      SEEDED,
    );

  it('in MMS over TCP', () => {
    refuses(65_536, (size) => {
      const bytes = serializeCommand(1, [], 0);
      bytes.writeUInt32LE(size, 8);
      return [...new MmsParser().push(bytes)];
    });
  });

  it('in RTSP', () => {
    const read = (text: string) => [...new RtspParser(1000).push(Buffer.from(text))];
    refuses(1001, (size) => read(`PLAY / RTSP/1.0\r\nContent-Length: ${size}\r\n\r\n`));
    refuses(0, (size) => read(`PLAY / RTSP/1.0\r\nA: ${'a'.repeat(16_384 + (size % 9000))}`));
    expect(() => read('PLAY / RTSP/1.0\r\nContent-Length: -1\r\n\r\n')).toThrow(code('protocol'));
  });

  it('in the header that MMS sends in pieces', () => {
    refuses(32 * 2 ** 20, (size) => {
      const start = Buffer.from(clip.headerBytes.subarray(0, 100));
      start.writeUInt32LE(size, 16);
      return new HeaderCollector().add(start);
    });
  });

  it('in RTP, where endless fragments are dropped', () => {
    const fragments = new RtpPacketizer().packetize(
      { bytes: new Uint8Array(2 ** 21), number: 0, sendTime: 0, keyFrame: false },
      60_000,
    );
    const depacketizer = new RtpDepacketizer();
    expect(fragments.flatMap((fragment) => depacketizer.push(fragment))).toEqual([]);
  });
});

describe('RTP', () => {
  const packetized = fc
    .tuple(payloads, fc.integer({ min: 10, max: 400 }), fc.boolean())
    .map(([bytes, most, numbered]) => {
      const packetizer = Object.assign(new RtpPacketizer(), { numbered });
      return { bytes, numbered, rtp: packetizer.packetize({ bytes, number: 9, sendTime: 1, keyFrame: true }, most) };
    });
  const read = (rtp: Buffer[], depacketizer = new RtpDepacketizer()) =>
    rtp.flatMap((each) => depacketizer.push(each)).map(({ number, bytes }) => [number, hex(bytes)]);

  it('joins fragments, and drops only a packet that lacks one', () => {
    fc.assert(
      fc.property(packetized, packetized, fc.nat(), (first, second, lost) => {
        const whole = (each: typeof first) => [each.numbered ? 9 : undefined, hex(each.bytes)];
        expect(read([...first.rtp, ...second.rtp])).toEqual([whole(first), whole(second)]);
        expect(read([...first.rtp.toSpliced(lost % first.rtp.length, 1), ...second.rtp])).toEqual([whole(second)]);
      }),
      SEEDED,
    );
  });

  it('reads lengths as the specification counts them too', () => {
    const rtp = Buffer.from('80e000010000000000000001' + '40000002aabb' + '40000003ccddee', 'hex');
    expect(read([rtp]).map(([, bytes]) => bytes)).toEqual(['aabb', 'ccddee']);
  });

  it('fails only with an AsfError on damage and truncation', () => {
    fc.assert(
      fc.property(packetized, damage, fc.nat(40), ({ rtp }, changes, length) => {
        survives(() => read(rtp.map((each) => damaged(each, changes))));
        survives(() => read(rtp.map((each) => each.subarray(0, length))));
      }),
      SEEDED,
    );
  });
});

describe('headers', () => {
  it('joins an ASF header from pieces of any size', () => {
    fc.assert(
      fc.property(fc.integer({ min: 5, max: 9000 }), (size) => {
        const collector = new HeaderCollector();
        const results = splitEvenly(clip.headerBytes, size).map((piece) => collector.add(piece));
        expect(hex(results.pop()!.headerBytes)).toBe(hex(clip.headerBytes));
        expect(results.filter(Boolean)).toEqual([]);
      }),
      SEEDED,
    );
  });

  it('carries the header in SDP, and survives damage and truncation', () => {
    const text = formatSdp(clip, clip.headerBytes, 'rtsp://host/clip/');
    const { content, ...rest } = parseSdp(text);
    expect(hex(content.headerBytes)).toBe(hex(clip.headerBytes));
    expect(rest).toMatchObject({ live: false, seekable: true });
    expect(rest.controls.get(2)).toBe('stream=2');
    fc.assert(
      fc.property(damage, fc.nat(text.length), (changes, length) => {
        survives(() => parseSdp(damaged(Buffer.from(text), changes).toString()));
        survives(() => parseSdp(text.slice(0, length)));
      }),
      SEEDED,
    );
  });

  it('takes the start from the first Pragma token that gives one', () => {
    const from = (line: string) => playRequestOf(parsePragma([line]), clip).from;
    const { packetSize } = clip.layout;
    expect(from('stream-time=0Connection: Close')).toBeUndefined();
    expect(from('stream-time=1500,packet-num=3')).toEqual({ timeMs: 1500 });
    expect(from('stream-time=4294967295, packet-num=3')).toEqual({ packet: 3 });
    expect(from(`packet-num=4294967295,stream-offset=0:${5 * packetSize}`)).toEqual({ packet: 5 });
    expect(from(`stream-offset=0:${clip.headerBytes.length + 6 * packetSize}`)).toEqual({ packet: 6 });
    expect(from('stream-offset=4294967295:4294967295')).toBeUndefined();
  });

  it('reads stream numbers as hexadecimal, or as decimal where only that fits', () => {
    const chosen = (entry: string) => new Map(selectionOf(parsePragma([`stream-switch-entry=${entry}`]), [1, 10]));
    expect([chosen('ffff:1:2 ffff:a:1').get(10), chosen('ffff:1:0 ffff:10:0').get(10)]).toEqual(['key-frames', 'all']);
  });

  it('makes finite numbers of any Pragma', () => {
    const names = fc.constantFrom(
      'stream-time',
      'packet-num',
      'stream-offset',
      'Speed',
      'LinkBW',
      'AccelDuration',
      'AccelBW',
    );
    const values = fc.oneof(
      fc.string(),
      fc.string({ unit: fc.constantFrom(...'0199:.e-"'), maxLength: 400, size: 'max' }),
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(names, values)), (tokens) => {
        const request = playRequestOf(parsePragma(tokens.map((token) => token.join('='))), clip);
        expect(JSON.stringify(request)).not.toMatch(/null|-/);
      }),
      SEEDED,
    );
  });

  it('chooses a transport, and never another destination', () => {
    expect(chooseTransport('RTP/AVP;multicast,RTP/AVP/TCP;unicast;interleaved=2-3')).toEqual({
      kind: 'TCP',
      channel: 2,
    });
    expect(chooseTransport('RTP/AVP;destination=elsewhere;client_port=5000-5001')).toEqual({
      kind: 'UDP',
      port: 5000,
      ports: '5000-5001',
    });
    expect(chooseTransport('RTP/AVP/UDP;client_port=70000')).toBeUndefined();
  });

  it.each([
    ['no-cache', false],
    ['no-cache, public', true],
    ['public, private', false],
    ['private, proxy-public', true],
    ['user-public', false],
    ['public, no-store', false],
  ])('takes "%s" as cacheable: %s', (header, cacheable) => {
    expect(readCacheInfo({ 'cache-control': header }).cacheable).toBe(cacheable);
  });

  it('reads back cache directives', () => {
    const flags = { cacheable: true, splittable: true, broadcast: true, playlist: true, mustRevalidate: true };
    const info = {
      ...flags,
      maxAgeSeconds: 9,
      size: 5,
      etag: '"a"',
      lastModified: 'then',
      events: ['open' as const, 'log' as const],
    };
    expect(readCacheInfo(flatHeaders(cacheHeaders(info)))).toEqual(info);
  });
});

it('carries any text in a remote event, and survives damage and truncation', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1,é\r\n'), minLength: 1 });
  fc.assert(
    fc.property(text, text, damage, fc.nat(400), (agent, url, changes, length) => {
      const event = {
        type: 'log' as const,
        result: 0,
        agent,
        url,
        playerId: '{1}',
        log: createLogRecord({ 'c-os': agent }),
      };
      const bytes = serializeRemoteEvent(event);
      expect(parseRemoteEvent(bytes)).toEqual(event);
      survives(() => parseRemoteEvent(damaged(bytes, changes)));
      survives(() => parseRemoteEvent(bytes.subarray(0, length)));
    }),
    SEEDED,
  );
});
