import fc from 'fast-check';
import iconv from 'iconv-lite';
import Papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { applyTagRow, pathMatcher, unknownColumns } from '../../../core/edit/exchange/tag-cells.js';
import { formatTagTable, parseTagTable } from '../../../core/edit/exchange/tag-table.js';
import { readField } from '../../../core/edit/fields.js';
import * as asfw from '../../../core/index.js';
import { scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { ffmpeg } from '../../support/programs.js';
import { TAGS, text } from '../../support/tagged.js';

const markersIn = (list: string, name?: string) => asfw.mergeMarkers([], asfw.parseMarkerList(list, name));
const scriptsIn = (list: string, name?: string) => asfw.mergeScripts([], asfw.parseScriptList(list, name));
const decoded = (list: string) => asfw.decodeText(Buffer.from(list)).text;
const caption = (timeMs: number, argument: string) => ({ timeMs, type: 'CAPTION', argument });

describe('text files', () => {
  const list = '0:01 Café crème\r\n1:23 Größe\r\n';
  it.each([
    ['UTF-8 with a mark', iconv.encode(list, 'utf8', { addBOM: true })],
    ['UTF-16 with a mark', iconv.encode(list, 'utf16le', { addBOM: true })],
    ['UTF-16 without one', iconv.encode(list, 'utf16le')],
    ['big-endian UTF-16', iconv.encode(list, 'utf16be')],
    ['Windows-1252', iconv.encode(list, 'windows-1252')],
    ['old Mac line ends and Ctrl-Z', Buffer.from(`${list.replaceAll('\n', '')}\x1a`)],
  ])('read alike in %s', (_, bytes) => expect(asfw.decodeText(bytes).text).toBe(list.replaceAll('\r', '')));

  it('keep their UTF-8 letters beside a stray byte, with a warning', () => {
    const read = asfw.decodeText(Buffer.concat([Buffer.from('Größe caf'), Buffer.of(0xe9)]));
    expect([read.text, read.warning]).toEqual(['Größe café', expect.stringMatching(/not UTF-8/)]);
  });

  it.each([
    ['gbk', '第一章 课程的介绍和我们的目标'],
    ['euc-kr', '제1장 강의를 시작하며 우리는'],
    ['windows-1251', 'Глава первая'],
    ['windows-1251', 'Дута Туласо'],
    ['windows-1253', 'Εισαγωγή στο μάθημα και τους στόχους'],
    ['big5', '第一章 簡介與許多其他的說明'],
    ['shift_jis', '第一章 はじめに'],
  ])('are recognised in %s', (encoding, words) => {
    expect(asfw.decodeText(iconv.encode(`0:01 ${words}\n`, encoding)).text).toBe(`0:01 ${words}\n`);
  });

  it('keep a stray legacy letter behind a byte-order mark, and say so', () => {
    const bytes = Buffer.concat([Buffer.from('\uFEFF0:01 Süd '), Buffer.from('Zoë', 'latin1')]);
    expect(asfw.decodeText(bytes)).toMatchObject({ text: '0:01 Süd Zoë', warning: expect.stringMatching(/not UTF-8/) });
  });

  it('say when a code page was guessed, and take a named one', () => {
    const bytes = iconv.encode('0:01 Вступление и первая часть лекции', 'windows-1251');
    expect(asfw.decodeText(bytes)).toMatchObject({
      text: expect.stringMatching(/Вступление/),
      warning: expect.stringMatching(/windows-1251/),
    });
    expect(asfw.decodeText(bytes, 'windows-1251').warning).toBeUndefined();
  });
});

describe('marker lists', () => {
  const wanted = [
    { timeMs: 0, name: 'Intro' },
    { timeMs: 83_500, name: 'Part 2' },
  ];
  it.each([
    ['plain lines', '0:00 Intro\n1:23.5 Part 2\n'],
    ['a track list', 'Contents\n\n1. [0:00] Intro\n2. [1:23.5] - Part 2'],
    ['times last', 'Intro 0:00\nPart 2 - 1:23.5'],
    ['CSV', 'time,name\n0,Intro\n83.5,Part 2'],
    ['CSV from a German Excel', 'sep=;\nNAME;Time\nIntro;00:00:00\nPart 2;83,5\n;\n'],
    ['CSV without headings', '0:00,Intro\n1:23.5,"Part 2"'],
    ['CSV in milliseconds', 'timeMs\ttitle\n0\tIntro\n83500\tPart 2'],
    [
      'File Editor XML',
      '<wmbasicedit><Markers><Marker name="Intro" TIME="0"/><Marker Name="Part 2" Time="835000000"/></Markers></wmbasicedit>',
    ],
  ])('are read from %s', (_, list) => expect(markersIn(list)).toEqual(wanted));

  it.each([
    ['0:00 Intro\nno time here', /line 2/],
    ['time,name\n1:75,Late', /line 2: "1:75" is not a time/],
    ['time,name\n1,a,b', /line 2: there are 3 cells/],
    ['time,name\n1,"open', /line 2: a quoted cell/],
    ['<WMBasicEdit><Marker Time="1"></WMBasicEdit>', /not well formed/],
    ['', /no markers/],
  ])('refuse %j with the cause', (list, message) => expect(() => markersIn(list)).toThrow(message));

  it('refuse the whole list for one time past the end, and add nothing twice', () => {
    const list = asfw.parseMarkerList('0:00 Intro\n1:23.5 Part 2');
    expect(() => asfw.mergeMarkers([], list, { endMs: 60_000 })).toThrow(/line 2: 1:23.500 is past the end/);
    expect(asfw.mergeMarkers(wanted.slice(1), list)).toEqual(wanted);
  });
});

describe('exported lists', () => {
  const awkward = fc.constantFrom('=1+1', '-x', "'=a", '"', 'a,b;c', '<&>', '1:23', '#1', 'é日本', '@', 'a\\b', '| x');
  const words = fc
    .array(fc.oneof(awkward, fc.stringMatching(/^\w{1,8}$/)), { minLength: 1, maxLength: 3 })
    .map((parts) => parts.join(' '));
  const events = fc
    .array(fc.tuple(fc.nat(20_000_000), words), { minLength: 1, maxLength: 6 })
    .map((list) => list.sort((a, b) => a[0] - b[0]));

  it.each(['csv', 'txt', 'xml'] as const)('come back unchanged from %s', (format) => {
    const property = fc.property(events, (list) => {
      const markers = list.map(([timeMs, name]) => ({ timeMs, name }));
      const scripts = list.map(([timeMs, argument]) => ({ timeMs, type: 'Own', argument }));
      expect(markersIn(decoded(asfw.formatMarkerList(markers, format)), `list.${format}`)).toEqual(markers);
      expect(scriptsIn(decoded(asfw.formatScriptList(scripts, format)), `list.${format}`)).toEqual(scripts);
    });
    fc.assert(property, { seed: 7, numRuns: 200 });
  });

  it('have no cell that starts a formula, whichever delimiter a spreadsheet assumes', () => {
    const names = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', ' =1', 'a;=1', 'a,=1', 'a\n=1'];
    const tables = [
      asfw.formatMarkerList(
        names.map((name) => ({ timeMs: 0, name })),
        'csv',
      ),
      asfw.formatScriptList(
        names.map((name) => ({ timeMs: 0, type: name, argument: name })),
        'csv',
      ),
      formatTagTable(names.map((name) => ({ path: name, attributes: [text('Title', name), text(name, 'x')] }))),
    ];
    const cells = tables.flatMap((table) => Papa.parse<string[]>(table, { delimiter: ',' }).data.flat());
    expect(cells.filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);
    expect(cells).toEqual(expect.arrayContaining(["'=1+1", 'a;=1']));
    expect(tables[0]).toContain('"a;=1"');
  });
});

describe('captions', () => {
  const wanted = [caption(1000, 'One\n2 & <i>3</i>'), caption(2500, 'Two'), caption(4000, '')];
  it.each([
    ['SRT', '1\n00:00:01,000 --> 00:00:02,500\nOne\n2 & <i>3</i>\n\n2\n00:00:02,500 --> 00:00:04,000\nTwo\n'],
    ['SRT without blank lines', '1\n0:00:01.0 --> 0:00:02.5\nOne\n2 & <i>3</i>\n2\n0:00:02.5 --> 0:00:04\nTwo'],
    [
      'WebVTT',
      'WEBVTT\n\nNOTE hi\n\nfirst\n00:01.000 --> 00:02.500 line:0\n<v Ann>One\n2 &amp; <i>3</i>\n\nNOTE x\n\nsecond\n00:02.500 --> 00:04.000\nTwo\n',
    ],
  ])('are read from %s, with a clearing command at a gap', (_, list) => expect(scriptsIn(list)).toEqual(wanted));

  it('refuse a table without its type column', () => {
    expect(() => scriptsIn('time,text\n1,Hello', 'list.csv')).toThrow(/line 1: a column is missing/);
  });

  it('refuse a broken timing by its line', () => {
    expect(() => scriptsIn('1\n00:00:01,000 --> 00:00:02,000\nA\n\n2\n00:00:0x,000 --> 00:00:04,000\nB')).toThrow(
      /line 6/,
    );
  });

  describeWith(['ffmpeg'], 'that we export', () => {
    it.each(['srt', 'vtt'] as const)('as %s are read by FFmpeg', (format) => {
      const file = scratchFile(`captions.${format}`, asfw.formatScriptList(wanted, format));
      expect(ffmpeg(['-i', file, '-f', 'srt', '-']).toString().replaceAll('\r', '').trim()).toBe(
        '1\n00:00:01,000 --> 00:00:02,500\nOne\n2 & <i>3</i>\n\n2\n00:00:02,500 --> 00:00:04,000\nTwo',
      );
    });
  });
});

describe('tag tables', () => {
  it('change nothing when imported as exported', () => {
    const tags = [...TAGS, text('WM/Genre', '=Rock'), text('Description', 'two\r\nlines ')];
    const [row] = parseTagTable(decoded(formatTagTable([{ path: 'a.wma', attributes: tags }])));
    expect(row.cells.length).toBeGreaterThan(13);
    expect(applyTagRow(tags, row)).toBe(tags);
  });

  it('change only the columns they have, in the stored types', () => {
    const [row] = parseTagTable('File;ARTIST;Track;Small;Title\na.wma;Ann\\\\Bob;5;8;');
    const tags = applyTagRow(TAGS, row);
    expect((['artist', 'track', 'title', 'album'] as const).map((id) => readField(tags, id))).toEqual([
      ['Ann', 'Bob'],
      ['5'],
      [],
      ['Album'],
    ]);
    expect(tags).toContainEqual(expect.objectContaining({ name: 'Small', type: 'word', value: 8 }));
  });

  it('read headings and numbers as data tools write them, and point out an unknown column', () => {
    const [row] = parseTagTable('path,Wm/Track Number,album_title,Year,Remarks,Small\na.wma,4.0,Live,1999.0,checked,1');
    const tags = applyTagRow(TAGS, row);
    expect((['track', 'album', 'year'] as const).flatMap((id) => readField(tags, id))).toEqual(['4', 'Live', '1999']);
    expect(unknownColumns(TAGS, row)).toEqual(['Remarks']);
  });

  it('skip the row of a file that could not be read', () => {
    expect(parseTagTable(decoded(formatTagTable([{ path: 'a.wma', attributes: [], error: 'cut off' }])))).toEqual([]);
  });

  it('match a row to one file or none', () => {
    const match = pathMatcher(['/m/a/01.wma', '/m/b/01.wma', '/m/b/02.wma']);
    expect(['D:\\Old\\B\\01.WMA', '02.wma', '01.wma', '/m/c/02.wma'].map(match)).toEqual([
      '/m/b/01.wma',
      '/m/b/02.wma',
      undefined,
      undefined,
    ]);
  });
});
