import path from 'node:path';
import { expect, it } from 'vitest';
import { objectName } from '../../../core/asf/guids.js';
import { readContents } from '../../../core/edit/contents.js';
import { openFile } from '../../../core/read/file.js';
import { fileSink, remux } from '../../../core/write/public.js';
import { corpusFiles, scratch } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { ffmpeg } from '../../support/programs.js';
import { fingerprint, readBack } from './samples.js';

const REWRITTEN = /^(File Properties|Padding|Header Extension|Marker|Extended Stream Properties|.*Index Parameters)$/;
const objectsOf = (list) =>
  list.objects.flatMap((each) => [each, ...(each.extension ? objectsOf(each.extension) : [])]);
const keptObjects = (header) =>
  objectsOf(header)
    .filter((each) => !REWRITTEN.test(objectName(each.guid)))
    .map((each) => `${each.guid} ${Buffer.from(each.body).toString('base64')}`);

/** Each packet's stream, size and checksum as FFmpeg reads them. */
const packetsByFfmpeg = (file: string) =>
  ffmpeg(['-i', file, '-map', '0:V?', '-map', '0:a?', '-c', 'copy', '-copyinkf', '-f', 'framecrc', '-'])
    .toString()
    .split('\n')
    .filter((line) => /^\d/.test(line))
    .map((line) => line.split(/, */))
    .map(([stream, , , , size, crc]) => `${stream} ${size} ${crc}`)
    .sort();

describeWith(['corpus', 'ffmpeg'], 'reading then writing the corpus', () => {
  it.each(corpusFiles('asf'))('keeps the samples and header of $name', async ({ name, path: source }) => {
    const output = path.join(scratch(), name);
    using file = openFile(source);
    await remux(file, [fileSink(output)]);
    const [before, after] = [readBack(source), readBack(output)];

    expect(after.losses).toEqual([]);
    expect(fingerprint(after.samples)).toEqual(fingerprint(before.samples));
    expect(keptObjects(after.header)).toEqual(keptObjects(before.header));
    expect(readContents(after.header)).toEqual(readContents(before.header));
    const described = ({ layout }) =>
      layout.streams.map((s) => ({ ...s, extended: s.extended && { ...s.extended, maxObjectSize: 0 } }));
    expect(described(after)).toEqual(described(before));
    expect(after.extent).toMatchObject({ truncated: false, packetCount: Number(after.layout.properties.packetCount) });
    const sendTimes = after.packets.map((packet) => packet.sendTime);
    expect(sendTimes).toEqual(sendTimes.toSorted((a, b) => a - b));
    if (before.samples.length > 0 && before.losses.length === 0 && !before.extent.truncated) {
      expect(packetsByFfmpeg(output)).toEqual(packetsByFfmpeg(source));
    }
  });
});
