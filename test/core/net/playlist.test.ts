import fs from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { parsePlaylist } from '../../../core/net/public.js';
import { corpusFiles, corpusPath } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';

const parse = (text: string) => parsePlaylist(Buffer.from(text));
const hrefs = (text: string) => parse(text).entries.map((entry) => entry.references.map(({ href }) => href));

describe('ASX as people write it', () => {
  it.each([
    ['any letter case', '<Asx><ENTRY><ref HREF="a.wmv"/></entry></aSX>', [['a.wmv']]],
    ['no end tags', '<asx><entry><ref href="a"><ref href="b"><entry><ref href="c">', [['a', 'b'], ['c']]],
    ['bare and escaped ampersands', '<asx><entry><ref href="a?b=1&copy=2&amp;d"/></entry></asx>', [['a?b=1&copy=2&d']]],
    ['single quotes and none', "<asx><entry><ref href='a'/><ref href=mms://h/b/></entry></asx>", [['a', 'mms://h/b']]],
    ['curly quotes', '<asx><entry><ref href=“a b.wmv” /></entry></asx>', [['a b.wmv']]],
    ['a missing quote', '<asx><entry><ref href="a.wmv />\n<ref href="b.wmv"/></entry></asx>', [['a.wmv', 'b.wmv']]],
    ['spaces and line breaks', '<asx><entry><ref href = " mms://h/\n  a " /></entry></asx>', [['mms://h/a']]],
    ['spaces inside brackets', '<asx>< entry>< ref href="a" / >< /entry></ asx>', [['a']]],
    ['comments', '<asx><!-- <entry><ref href="x"/></entry> --><entry><ref href="a"/></entry></asx>', [['a']]],
    ['a reference outside an entry', '<asx><ref href="a"/><entryref href="b.asx"/></asx>', [['a'], ['b.asx']]],
    [
      'bases',
      '<asx><base href="mms://h/x"/><entry><ref href="a"/><ref href="/b"/><ref href="rtsp://i/c"/></entry></asx>',
      [['mms://h/x/a', 'mms://h/b', 'rtsp://i/c']],
    ],
    [
      'an event',
      '<asx><event name="e"><entry><ref href="x"/></entry></event><entry><ref href="a"/></entry></asx>',
      [['a']],
    ],
    [
      'an apostrophe and a less-than sign in a title',
      '<asx><entry><title>Bob\'s <3 & co</title><ref href="a"/></entry></asx>',
      [['a']],
    ],
    ['a title that is never closed', '<asx><entry><title>One<ref href="a"/></entry></asx>', [['a']]],
    ['references', '[Reference]\r\nRef2=mms://h/b\r\nref1 = "mms://h/a?x=1"\r\n', [['mms://h/a?x=1', 'mms://h/b']]],
    ['bare addresses', '# radio\nASF mms://h/a\nmms://h/b\n', [['mms://h/a'], ['mms://h/b']]],
  ])('reads %s', (_, text, expected) => {
    expect(hrefs(text)).toEqual(expected);
  });

  it("keeps a title's text", () => {
    expect(parse('<asx><title>Bob\'s <3 & "co" &#233;</title><ref href="a"/></asx>').title).toBe('Bob\'s <3 & "co" é');
  });

  it.each([
    ['0:0:7.5', 7500],
    ['00:01:30,5', 90_500],
    ['0:90', 90_000],
    [' 12 ', 12_000],
  ])('reads the start time %j', (value, startMs) => {
    const [entry] = parse(
      `<asx><entry><ref href="a"/><starttime value="${value}"/><ref href="b"/></entry></asx>`,
    ).entries;
    expect(entry!.references).toEqual([
      { href: 'a', startMs },
      { href: 'b', startMs },
    ]);
  });

  it('keeps a span inside a reference to that reference', () => {
    const text =
      '<asx><entry><ref href="a"><duration value="5"/></ref><ref href="b"><startmarker number="2"/></ref></entry></asx>';
    expect(parse(text).entries[0]!.references).toEqual([
      { href: 'a', durationMs: 5000 },
      { href: 'b', startMarker: 2 },
    ]);
  });

  it.each(['utf-16le', 'utf-16be', 'utf-8', 'windows-1252'])('reads %s', (encoding) => {
    const text = '<asx><entry><title>Café</title><ref href="é.wmv"/></entry></asx>';
    for (const addBOM of [true, false]) {
      const [entry] = parsePlaylist(iconv.encode(text, encoding, { addBOM })).entries;
      expect([entry!.title, entry!.references[0]!.href]).toEqual(['Café', 'é.wmv']);
    }
  });

  it('says what it left out', () => {
    expect(parse('<asx><entry><title>Lost</title></entry><ref href="a"/></asx>').warnings).toEqual([
      expect.stringContaining('"Lost"'),
    ]);
  });

  it.each([
    ['<html><body>Not found</body></html>', 'not-a-playlist'],
    ['', 'not-a-playlist'],
    ['<asx></asx>', 'empty-playlist'],
    ['<asx>\n<entry><starttime value="soon"/><ref href="a"/>', 'invalid-playlist'],
    [`<asx>${'<a>'.repeat(60_000)}`, 'too-large'],
  ])('refuses a document with its cause (%#)', (text, code) => {
    expect(() => parse(text)).toThrow(expect.objectContaining({ code }));
  });
});

describeWith(['corpus'], 'real playlists', () => {
  const read = (name: string) => parsePlaylist(fs.readFileSync(corpusPath(`playlists/${name}`)));

  it.each(corpusFiles('playlists'))('finds every reference in $name', ({ name, path }) => {
    const written = [...fs.readFileSync(path, 'latin1').matchAll(/<(?:entry)?ref\s+href\s*=\s*"([^"]+)/gi)];
    const found = read(name).entries.flatMap((entry) => entry.references.map(({ href }) => href));
    expect(found).toEqual(written.map(([, href]) => (name.startsWith('base') ? `../video/${href}` : href)));
  });

  it('reads what stands beside the references', () => {
    expect(read('starttime-fraction.asx').entries[0]!.references[0]!.startMs).toBe(7500);
    expect(read('live-radio-fallback-refs.asx').entries.map((entry) => entry.references.length)).toEqual([3]);
    expect(read('lowercase-non-ascii.asx').entries[1]!.copyright).toMatch(/^©2005/);
    expect(read('repeat.asx').entries[0]!.repeats).toBe('forever');
    expect([read('logurl.asx').logUrls.length, read('logurl.asx').entries[0]!.logUrls.length]).toEqual([1, 1]);
  });
});
