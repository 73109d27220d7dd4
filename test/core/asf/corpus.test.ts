import fs from 'node:fs';
import { expect, it } from 'vitest';
import { readExtent } from '../../../core/asf/extent.js';
import { ObjectGuid } from '../../../core/asf/guids.js';
import { parseHeader, serializeHeader } from '../../../core/asf/header.js';
import { readLayout } from '../../../core/asf/layout.js';
import { decodeObject, encodeObject } from '../../../core/asf/objects/format.js';
import { formatOf } from '../../../core/asf/objects/registry.js';
import { PacketParser } from '../../../core/asf/packet.js';
import { memorySource, readHeaderBytes } from '../../../core/io/source.js';
import { corpusFiles } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';

/** These have several spellings of one value: junk in padding, an empty string with or without its NUL. */
const SEVERAL_SPELLINGS: string[] = [ObjectGuid.Padding, ObjectGuid.CodecList];

describeWith(['corpus'], 'corpus headers', () => {
  it.each(corpusFiles('asf'))('$name is written back byte for byte', ({ path }) => {
    const bytes = readHeaderBytes(memorySource(fs.readFileSync(path)));
    const header = parseHeader(bytes);
    expect(Buffer.compare(serializeHeader(header), bytes)).toBe(0);

    for (const object of header.objects.flatMap((each) => each.extension?.objects ?? each)) {
      const format = formatOf(object.guid);
      if (!format) continue;
      const value = decodeObject(format, object);
      const written = encodeObject(format, value);
      if (SEVERAL_SPELLINGS.includes(object.guid))
        expect(written.body.length).toBeGreaterThanOrEqual(object.body.length);
      else expect(Buffer.from(written.body).toString('hex')).toBe(Buffer.from(object.body).toString('hex'));
    }
  });

  it.each(corpusFiles('asf'))('$name has the expected streams and packets', ({ path, expected }) => {
    const bytes = fs.readFileSync(path);
    const headerBytes = readHeaderBytes(memorySource(bytes));
    const layout = readLayout(parseHeader(headerBytes));
    const wanted = expected.objects.streams.toSorted((a, b) => a.number - b.number);
    expect(
      layout.streams.map((each) => [each.number, each.hidden, each.type === 'binary' ? '' : each.codecId]),
    ).toEqual(wanted.map((each) => [each.number, each.in_extension, each.codec]));
    expect(layout.languages).toEqual(expected.objects.languages);
    expect(layout.prerollMs).toBe(expected.objects.preroll_ms);

    const extent = readExtent(memorySource(bytes), headerBytes.length, layout);
    expect(extent.truncated).toBe(expected.truncated);
    expect(extent.trailing).toHaveLength(expected.objects.top_level.slice(2).length);
    const parser = new PacketParser();
    const numbers = new Set<number>();
    for (let packet = 0; packet < extent.packetCount; packet++) {
      parser.parse(bytes, extent.packetsStart + packet * layout.packetSize, layout.packetSize);
      for (const payload of parser.payloads.slice(0, parser.payloadCount)) numbers.add(payload.stream);
    }
    expect(layout.streams.map((each) => each.number)).toEqual(expect.arrayContaining([...numbers]));
  });
});
