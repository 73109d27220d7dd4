import fs from 'node:fs';
import { DOMParser } from '@xmldom/xmldom';
import { describe, expect, it } from 'vitest';
import { PayloadExtensionGuid } from '../../../core/asf/guids.js';
import { formatPrx } from '../../../core/profile/prx.js';
import * as profiles from '../../../core/profile/public.js';
import { corpusFiles, corpusPath } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';

const { parsePrx, serializePrx, PRESETS, readProfile } = profiles;
const lecture = PRESETS.find((each) => each.id === 'lecture')!.profile;
const withoutSource = ({ source: _source, ...profile }: profiles.Profile) => profile;
const text = (bytes: Uint8Array) =>
  Buffer.from(bytes)
    .toString('utf16le')
    .replace(/^\uFEFF|\0/g, '')
    .trim();

/** Every element with its attributes, in order, read without our parser. */
function outline(xml: string) {
  const elements = [...new DOMParser().parseFromString(xml, 'text/xml').getElementsByTagName('*')];
  return elements.map(
    (each) => `${each.parentNode!.nodeName}/${each.tagName} ${[...each.attributes].map((a) => `${a.name}=${a.value}`)}`,
  );
}

describe('.prx', () => {
  it('is written as UTF-16LE with a byte-order mark and no declaration', () => {
    expect([...serializePrx(lecture).subarray(0, 6)]).toEqual([0xff, 0xfe, 0x3c, 0, 0x70, 0]);
  });

  it.each(PRESETS)('keeps the preset $id', ({ profile }) => {
    expect(withoutSource(parsePrx(serializePrx(profile)))).toEqual(profile);
  });

  it('keeps every kind of stream, rate and relation, and text that looks like markup', () => {
    const extensions = [{ system: PayloadExtensionGuid.fileName, dataSize: 0xffff, info: Uint8Array.of(1, 171) }];
    const profile = profiles.createProfile({
      name: '"Q" & <A>\n讲座',
      streams: [
        profiles.audioStream(1, { rate: { mode: 'variable' }, language: 'de', reliable: true }),
        profiles.videoStream(2, { rate: { mode: 'peak', peakBitrate: 2e6, peakBufferMs: 900 }, bufferMs: 0 }),
        profiles.scriptStream(3),
        profiles.dataStream(4, { extensions }),
      ],
      exclusions: [{ kind: 'presentation', name: 'angles', records: [[1, 3], [2]] }],
      sharing: [{ kind: 'exclusive', bitrate: 10_000, bufferMs: 3000, streams: [3, 4] }],
    });
    expect(withoutSource(parsePrx(serializePrx(profile)))).toEqual(profile);
  });

  const annotated = formatPrx(lecture)
    .replace('<profile ', '<!-- top --><profile vendor="x" ')
    .replace('streamnumber="2"', 'streamnumber="2" tuning="film"')
    .replace(
      '<streamprioritization>',
      '<notes a="1">keep <b>this</b> &amp; that</notes><!-- why --><streamprioritization>',
    )
    .replace('<stream number="3"', '<stream number="3" weight="9"');

  it('keeps unknown elements, attributes and comments with what they belong to, through edits', () => {
    const profile = profiles.removeStream(parsePrx(annotated), 1);
    profile.streams[0].bitrate = 123_000;
    profile.priorities.reverse();
    const saved = formatPrx(profiles.addStream(profile, profiles.scriptStream(7)));
    expect(saved).toMatch(/^<!-- top -->\r\n<profile vendor="x"/);
    expect(saved).toMatch(/streamnumber="2"\s+tuning="film"[^>]*bitrate="123000"/);
    expect(saved).toContain('<notes a="1">keep <b>this</b> &amp; that</notes>');
    expect(saved).toContain('<!-- why -->');
    expect(saved).toMatch(/<streamprioritization>\s+<stream number="3"\s+weight="9"/);
    expect(parsePrx(saved).streams.map((each) => each.number)).toEqual([2, 3, 7]);
  });

  it('reads any encoding and letter case, and an exclusion without records', () => {
    const shouted = formatPrx(lecture).replace(/<\/?\w+|\w+=/g, (name) => name.toUpperCase());
    const utf8 = Buffer.from(`<?xml version="1.0" encoding="utf-8"?>\n${shouted}`);
    for (const bytes of [utf8, Buffer.from(` ${shouted}\0`, 'utf16le').swap16()]) {
      expect(withoutSource(parsePrx(serializePrx(parsePrx(bytes))))).toEqual(lecture);
    }
    const old =
      '<mutualexclusion type="{D6E22A01-35DA-11D1-9034-00A0C90349BE}"><stream number="2"/><stream number="3"/></mutualexclusion>';
    const profile = parsePrx(formatPrx(lecture).replace('</profile>', `${old}</profile>`));
    profile.exclusions[0].records.push([1]);
    expect(parsePrx(formatPrx(profile)).exclusions).toMatchObject([{ kind: 'bitrate', records: [[2], [3], [1]] }]);
  });

  it.each([
    ['bitrate="32000"', 'bitrate="32,000"', /bitrate="32,000" in <streamconfig> is not a whole number/],
    ['streamnumber="1"', '', /<streamconfig> has no streamnumber/],
    ['mandatory="1"', 'mandatory="maybe"', /is not 0 or 1/],
    ['</profile>', '', /not well formed/],
    [/profile/g, 'asx', /not a profile/],
  ])('refuses %s written as "%s"', (from, to, message) => {
    expect(() => parsePrx(formatPrx(lecture).replace(from, to))).toThrow(message);
  });
});

describeWith(['corpus'], 'real profiles', () => {
  it.each(corpusFiles('prx'))('$name is valid and round-trips with nothing lost', ({ path }) => {
    const bytes = fs.readFileSync(path);
    const profile = parsePrx(bytes);
    expect(profiles.validateProfile(profile).filter((each) => each.severity === 'error')).toEqual([]);
    expect(outline(text(serializePrx(profile)))).toEqual(outline(text(bytes)));
    expect(withoutSource(parsePrx(serializePrx(withoutSource(profile))))).toEqual(withoutSource(profile));
  });

  it.each([
    'stream-priority-wmv9',
    'vbr-peak-video',
    'quality-vbr-lossless',
    'mbr-video-10',
    'script-stream-wmv8-1mbps',
  ])('writes %s from the model alone as Microsoft wrote it', (name) => {
    const bytes = fs.readFileSync(corpusPath(`prx/${name}.prx`));
    expect(outline(formatPrx(withoutSource(parsePrx(bytes))))).toEqual(outline(text(bytes)));
  });

  it('reads each kind of rate control', () => {
    const rate = (name: string) => readProfile(corpusPath(`prx/${name}.prx`)).streams[0].rate;
    expect(['pocketpc-wmv8', 'quality-vbr-video', 'vbr-hd-video', 'vbr-peak-audio'].map(rate)).toEqual([
      { mode: 'constant' },
      { mode: 'quality', quality: 75 },
      { mode: 'variable' },
      { mode: 'peak', peakBitrate: 192_072, peakBufferMs: 2000 },
    ]);
  });

  it.each(corpusFiles('asf'))('extracts a valid profile from $name', ({ path }) => {
    const profile = parsePrx(serializePrx(readProfile(path)));
    expect(profile.streams.length).toBeGreaterThan(0);
    expect(profiles.validateProfile(profile).filter((each) => each.severity === 'error')).toEqual([]);
  });

  it('extracts priorities, exclusions and languages', () => {
    expect(readProfile(corpusPath('asf/stream-priority-wmv9.wmv')).priorities).toHaveLength(2);
    const { streams, exclusions } = readProfile(corpusPath('asf/multilanguage-5-audio-markers.wma'));
    expect(new Set(streams.map((each) => each.language)).size).toBe(5);
    expect(exclusions).toMatchObject([{ kind: 'language', records: { length: 5 } }]);
    expect(profiles.profileInputs(readProfile(corpusPath('asf/mbr-audio.wma')))).toHaveLength(1);
  });
});
