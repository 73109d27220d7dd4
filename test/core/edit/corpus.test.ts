import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { parseHeader } from '../../../core/asf/header.js';
import { sameName } from '../../../core/edit/attributes.js';
import { AsfEditor, readInfo } from '../../../core/index.js';
import { corpusFiles, corpusPath, scratchCopy } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { ffprobe, mutagen } from '../../support/programs.js';
import { bodyOf, png, untouchedObjects } from '../../support/tagged.js';

const files = corpusFiles('asf');
const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

function comparable({ name, type, value, stream, language, sha256: hash }: any) {
  return `${name}/${stream ?? 0}/${language ?? 0}/${type}=${type === 'binary' ? (hash ?? sha256(value)) : value}`;
}

describeWith(['corpus'], 'real files open', () => {
  it.each(files)('$name agrees with what other tools read', async ({ path, expected }) => {
    const { info, contents } = await AsfEditor.open(path);
    if (expected.mutagen.tags) {
      const branding = /^(Banner|CopyrightURL)/;
      const tags = contents.attributes.filter(({ name }) => !branding.test(name));
      expect(tags.map(comparable).sort()).toEqual(expected.mutagen.tags.map(comparable).sort());
      if (!expected.objects.broadcast_flag)
        expect(Math.abs(info.durationMs - expected.mutagen.duration_s * 1000)).toBeLessThan(1.01);
    }
    const chapters = expected.ffprobe.chapters ?? [];
    expect(info.markers.map(({ name }) => name)).toEqual(chapters.map(({ title }) => title));
    info.markers.forEach(({ timeMs }, i) =>
      expect(Math.abs(timeMs - Math.max(0, chapters[i].start_s * 1000))).toBeLessThan(1.01),
    );
    expect(info.scripts).toEqual(
      expected.objects.header_script_commands.map(({ time_ms_with_preroll, type, command }) => ({
        timeMs: Math.max(0, time_ms_with_preroll - expected.objects.preroll_ms),
        type,
        argument: command,
      })),
    );
    expect(/truncated/.test(info.warnings.join())).toBe(expected.truncated);
  });

  it.each([
    ['drm-audio.wma', /protected with DRM/],
    ['live-header-only.wma', /only a header/],
    ['broadcast-flag-wmv8.wmv', /capture of a live stream/],
  ])('%s warns in plain words', async (name, warning) => {
    expect((await readInfo(corpusPath(`asf/${name}`))).warnings.join()).toMatch(warning);
  });
});

describeWith(['corpus', 'mutagen', 'ffmpeg'], 'real files after an edit', () => {
  const copies = new Map<string, { copy: string; markerMs: number; tagsBefore: any; tagsAfter: any }>();

  beforeAll(async () => {
    const made = [];
    for (const { path } of files) {
      const copy = scratchCopy(path);
      const editor = await AsfEditor.open(copy);
      const markerMs = Math.min(editor.endMs ?? 250, 250);
      await editor.setAttribute('Title', 'Née 日本').addMarker(markerMs, 'Kapitel ü').save();
      await editor.setAttribute('WM/AlbumTitle', 'Zweite').addPicture(png(20_000)).addScript(0, 'TEXT', 'x').save();
      made.push({ copy, markerMs });
    }
    const [before, after] = [mutagen(...files.map(({ path }) => path)), mutagen(...made.map(({ copy }) => copy))];
    made.forEach((each, i) => copies.set(files[i].name, { ...each, tagsBefore: before[i], tagsAfter: after[i] }));
  });

  it.each(files)('$name has the edit and nothing else changed', ({ name, path, expected }) => {
    const { copy, markerMs, tagsBefore, tagsAfter } = copies.get(name)!;
    const [original, saved] = [fs.readFileSync(path), fs.readFileSync(copy)];
    expect(bodyOf(saved).equals(bodyOf(original))).toBe(true);
    expect(untouchedObjects(parseHeader(saved))).toEqual(untouchedObjects(parseHeader(original)));

    if (tagsBefore) {
      const isEdited = (tag) =>
        !tag.language && !tag.stream && ['Title', 'WM/AlbumTitle'].some((each) => sameName(each, tag.name));
      const others = (tags) => tags.filter((tag) => !isEdited(tag));
      expect(others(tagsAfter)).toEqual(expect.arrayContaining(others(tagsBefore)));
      expect(others(tagsAfter)).toHaveLength(others(tagsBefore).length + 1);
      expect(new Set(tagsAfter.filter(isEdited).map((tag) => tag.value))).toEqual(new Set(['Née 日本', 'Zweite']));
    }
    if (expected.ffprobe.streams) {
      const { format, chapters } = ffprobe(copy, ['-show_format', '-show_chapters']);
      expect(format.tags).toMatchObject({ title: 'Née 日本', album: 'Zweite' });
      expect(chapters).toHaveLength(expected.ffprobe.chapters.length + 1);
      expect(Number(chapters.find(({ tags }) => tags.title === 'Kapitel ü').start_time)).toBeCloseTo(
        markerMs / 1000,
        3,
      );
    }
  });
});
