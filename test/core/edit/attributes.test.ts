import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { objectName } from '../../../core/asf/guids.js';
import { parseHeader } from '../../../core/asf/header.js';
import { readStoredAttributes } from '../../../core/edit/attribute-store.js';
import { addAttribute, setAttribute, textsOf } from '../../../core/edit/attributes.js';
import { replaceInTags, tagsFromPath } from '../../../core/edit/batch.js';
import { readField, readFieldTexts, readStars, writeField, writeStars } from '../../../core/edit/fields.js';
import { decodeValue } from '../../../core/edit/values.js';
import { AsfEditor, decodeLyrics, encodeLyrics, encodePicture, readInfo } from '../../../core/index.js';
import { scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { ffmpeg, ffprobe, mutagen } from '../../support/programs.js';
import { buildShow } from '../../support/show.js';
import { buildTagged, png, TAGS, text, UNKNOWN_GUID } from '../../support/tagged.js';

const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

async function edited(edit: (editor: AsfEditor) => unknown, bytes = buildShow()) {
  const file = scratchFile('show.wmv', bytes);
  const editor = await AsfEditor.open(file);
  edit(editor);
  await editor.save();
  return file;
}

function homesOf(file: string, name: string) {
  const stored = readStoredAttributes(parseHeader(fs.readFileSync(file)));
  return stored.filter(({ attribute }) => attribute.name === name).map(({ object }) => objectName(object));
}

describe('an attribute goes where Windows expects it', () => {
  it.each([
    ['Title', 'x', {}, ['Content Description']],
    ['Author', ['a', 'b'], {}, ['Content Description', 'Metadata Library']],
    ['WM/Genre', ['a', 'b'], {}, ['Extended Content Description', 'Metadata Library']],
    ['BannerImageURL', 'banner', {}, ['Content Branding']],
    ['AspectRatioX', '4', { stream: 2 }, ['Metadata']],
    ['Title', 'x', { language: 'de' }, ['Metadata Library']],
    ['WM/MediaClassPrimaryID', UNKNOWN_GUID, {}, ['Metadata Library']],
    ['Description', 'x'.repeat(32_766), {}, ['Content Description']],
    ['Description', 'x'.repeat(32_767), {}, ['Metadata Library']],
  ])('%s, case %#', async (name, value, target, homes) => {
    const file = await edited((editor) => editor.setAttribute(name, value, target));
    expect(homesOf(file, name)).toEqual(homes);
    const reopened = await AsfEditor.open(file);
    expect(reopened.getAttributes(name, target).map((each) => String(each.value))).toEqual([value].flat());
  });
});

describeWith(['mutagen', 'ffmpeg'], 'other programs read our attributes', () => {
  it('in all seven types, per stream and per language', async () => {
    const file = await edited((editor) => {
      editor.setAttribute('S', 'żółć 🎵').setAttribute('B', '00ff', { type: 'binary' });
      editor.setAttribute('T', 'yes', { type: 'bool' }).setAttribute('U', 'true', { type: 'bool', stream: 1 });
      editor.setAttribute('D', '4294967295', { type: 'dword' }).setAttribute('W', '65535', { type: 'word' });
      editor.setAttribute('Q', '18446744073709551615', { type: 'qword' });
      editor.setAttribute('G', UNKNOWN_GUID, { type: 'guid' }).setAttribute('S', 'gelb', { language: 'de' });
    });
    const read = mutagen(file)[0]!.map(({ name, type, value, stream, language }) => [
      name,
      type,
      value,
      stream,
      language,
    ]);
    expect(read.sort()).toEqual([
      ['B', 'binary', sha256(Uint8Array.of(0, 255)), 0, 0],
      ['D', 'dword', 4294967295, 0, 0],
      ['G', 'guid', '3d2c1b0a000000408000112233445566', 0, 0],
      ['Q', 'qword', '18446744073709551615', 0, 0],
      ['S', 'string', 'gelb', 0, 1],
      ['S', 'string', 'żółć 🎵', 0, 0],
      ['T', 'bool', true, 0, 0],
      ['U', 'bool', true, 1, 0],
      ['W', 'word', 65535, 0, 0],
    ]);
  });

  it('with a small picture that FFmpeg extracts unchanged', async () => {
    const file = await edited((editor) => editor.setPicture(png(500), { description: 'Front' }));
    const { index } = ffprobe(file).streams.find((stream) => stream.disposition.attached_pic);
    expect(sha256(ffmpeg(['-i', file, '-map', `0:${index}`, '-c', 'copy', '-f', 'image2pipe', '-']))).toBe(
      sha256(png(500)),
    );
  });

  it('with a picture over 64 KB, which hides no later tag', async () => {
    const file = await edited((editor) => editor.setPicture(png(200_000)).setAttribute('Later', ['a', 'b']));
    const picture = encodePicture({ pictureType: 3, mimeType: 'image/png', description: '', image: png(200_000) });
    expect(mutagen(file)[0]).toContainEqual(expect.objectContaining({ name: 'WM/Picture', value: sha256(picture) }));
    expect(ffprobe(file).format.tags.Later).toMatch(/^[ab]$/);
  });

  it('when another language has a value of the same name', async () => {
    const file = await edited((editor) => editor.setAttribute('WM/AlbumTitle', 'New'), buildTagged());
    expect(ffprobe(file).format.tags.album).toBe('New');
    expect(mutagen(file)[0]).toContainEqual(expect.objectContaining({ value: 'Sammlung', language: 1 }));
  });
});

describe('edits of the list', () => {
  it('keep the stored type, and refuse a value that does not fit it', () => {
    expect(setAttribute(TAGS, 'small', ['9'])).toContainEqual({
      name: 'Small',
      type: 'word',
      value: 9,
      stream: 0,
      language: 0,
    });
    expect(() => setAttribute(TAGS, 'Small', ['65536'])).toThrow(/Small is of type word .* 65535/);
  });

  it('give a new attribute the spelling and type that Windows declares', () => {
    expect(setAttribute([], 'wm/shareduserrating', ['50'])).toMatchObject([
      { name: 'WM/SharedUserRating', type: 'dword' },
    ]);
  });

  it('carry a twin under another spelling along', () => {
    const twins = [text('Title', 'old'), text('title', 'old')];
    expect(setAttribute(twins, 'Title', ['new'])).toEqual([text('Title', 'new'), text('title', 'new')]);
  });

  it('let an added value take the place of an empty one', () => {
    expect(addAttribute([text('Author', '')], 'Author', 'a')).toEqual([text('Author', 'a')]);
  });

  it('refuse computed attributes, which are shown', async () => {
    const file = scratchFile('show.wmv', buildShow());
    const editor = await AsfEditor.open(file);
    expect(() => editor.setAttribute('Duration', '1')).toThrow(/computed/);
    expect(() => editor.setAttribute('Title', 'x', { stream: 9 })).toThrow(/no stream 9/);
    expect((await readInfo(file)).computed).toMatchObject({
      ...{ Duration: 100_000_000, HasAudio: true, HasVideo: true, HasScript: true, Is_Protected: false },
      FileSize: fs.statSync(file).size,
    });
  });

  it('start from text without its byte-order mark, in either order', () => {
    const stored = [
      [0xff, 0xfe, 0x41, 0, 0, 0],
      [0xfe, 0xff, 0, 0x41, 0, 0],
    ];
    expect(stored.map((bytes) => decodeValue(0, Uint8Array.from(bytes)).value)).toEqual(['A', 'A']);
  });

  it('read and write synchronised lyrics', () => {
    const bytes = Uint8Array.of(2, 1, 8, 0, 0, 0, 0x41, 0, 0, 0, 0x42, 0, 0, 0, 0xe8, 3, 0, 0);
    const lyrics = decodeLyrics(bytes)!;
    expect(lyrics).toMatchObject({ descriptor: 'A', lines: [{ text: 'B', time: 1000 }] });
    expect(encodeLyrics(lyrics)).toEqual(bytes);
  });
});

describe('the common fields', () => {
  it('read the zero-based WM/Track as one higher, and keep it in step', () => {
    expect(readField([text('WM/Track', '0')], 'track')).toEqual(['1']);
    const written = writeField(TAGS, 'track', ['7/12']);
    expect([textsOf(written, 'WM/TrackNumber'), textsOf(written, 'WM/Track')]).toEqual([['7/12'], ['6']]);
    expect(textsOf(writeField([], 'track', ['7']), 'WM/Track')).toEqual([]);
  });

  it('store stars as Windows Media Player does', () => {
    const rated = [0, 1, 2, 3, 4, 5].map((stars) => writeStars([], stars));
    expect(rated.map((each) => each[0]?.value)).toEqual([undefined, 1, 25, 50, 75, 99]);
    expect(rated.map(readStars)).toEqual([0, 1, 2, 3, 4, 5]);
  });

  it('come from a path by a pattern', () => {
    const pattern = '%artist%/%album%/%track% - %title%';
    expect(readFieldTexts(tagsFromPath([], 'C:\\Music\\Ann\\Live\\03 - A - B.wma', pattern)!)).toMatchObject({
      ...{ artist: 'Ann', album: 'Live', track: '3', title: 'A - B' },
    });
    expect(tagsFromPath([], '/music/Ann/Live/intro.wma', pattern)).toBeUndefined();
  });

  it('are replaced literally unless a pattern is asked for', () => {
    const tags = [text('Title', 'a.c abc'), text('WMFSDKVersion', 'a.c')];
    const values = (options) =>
      replaceInTags(tags, { find: 'A.C', replace: '$&!', ...options }).map((each) => each.value);
    expect(values({})).toEqual(['$&! abc', 'a.c']);
    expect(values({ regex: true })).toEqual(['a.c! abc!', 'a.c']);
    expect(values({ matchCase: true })).toEqual(['a.c abc', 'a.c']);
  });
});
