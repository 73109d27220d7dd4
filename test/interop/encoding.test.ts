// Programs that we did not write judge what the encoder makes.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { encode } from '../../core/codec/encode/public.js';
import { loadProfile } from '../../core/profile/load.js';
import { addStream, audioStream, createProfile, scriptStream, videoStream } from '../../core/profile/streams.js';
import { complaints, cues, film, flashAndBeep, output, small } from '../core/codec/encode/media.js';
import { scratchFile } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { mplayerPictures, startVlc } from '../support/players.js';
import { ffmpeg, ffprobe, mutagen } from '../support/programs.js';

const picture = { width: 160, height: 120, bitrate: 2_000_000 };
const PROFILES = {
  'WMV 8 and WMA 2 with a script stream': addStream(small, scriptStream(3)),
  'stuffed WMV 7 and WMA 1': createProfile({
    streams: [audioStream(1, { formatTag: 0x160 }), videoStream(2, { ...picture, fourCC: 'WMV1' })],
  }),
  'stuffed WMV 8 and PCM': createProfile({ streams: [audioStream(1, { formatTag: 1 }), videoStream(2, picture)] }),
};

for (const [name, profile] of Object.entries(PROFILES)) {
  describeWith(['ffmpeg', 'vlc', 'mplayer', 'mediainfo', 'mutagen'], name, () => {
    const file = output();
    let input: string;
    beforeAll(async () => {
      input = film('in.mkv', 3, '-metadata title=Prüfung -c:a pcm_s16le');
      await encode([input, scratchFile('said.txt', '0:01 CAPTION Hello\n')], profile, file, {
        timecode: '10:00:00:00',
      });
      // VLC runs as another user.
      fs.chmodSync(path.dirname(file), 0o755);
    });

    it('FFmpeg decodes every frame, close to the input', () => {
      expect(complaints(file)).toBe('');
      const { stderr } = spawnSync('ffmpeg', ['-i', file, '-i', input, '-lavfi', 'psnr', '-f', 'null', '-'], {
        encoding: 'utf8',
      });
      expect(Number(/average:([\d.]+)/.exec(stderr)![1])).toBeGreaterThan(30);
      expect(ffprobe(file, ['-count_frames', '-show_streams', '-select_streams', 'v']).streams[0].nb_read_frames).toBe(
        '75',
      );
    });

    it('MPlayer shows the same pictures as FFmpeg', async () => {
      const expected = ffmpeg(['-i', file, '-map', '0:v', '-f', 'framemd5', '-'])
        .toString()
        .match(/\w{32}$/gm)!;
      const shown = await mplayerPictures(file);
      expect(shown.length).toBeGreaterThanOrEqual(74);
      expect(shown).toEqual(expected.slice(0, shown.length));
    });

    it('VLC decodes the sound and the pictures', async () => {
      const vlc = startVlc((folder) => [
        file,
        '--sout',
        `#transcode{vcodec=mp4v,acodec=s16l}:std{access=file,mux=avi,dst=${folder}/got.avi}`,
      ]);
      const { stderr } = await vlc.ended;
      expect(stderr).not.toMatch(/(avcodec|asf) \w+ error|\[wm[av]/);
      const got = path.join(vlc.folder, 'got.avi');
      expect(
        Number(ffprobe(got, ['-count_frames', '-show_streams', '-select_streams', 'v']).streams[0].nb_read_frames),
      ).toBeGreaterThan(68);
      expect(ffmpeg(['-i', got, '-ac', '1', '-ar', '8000', '-f', 'u8', '-']).length / 8000).toBeGreaterThan(2.7);
    });

    it('MediaInfo and mutagen read it', () => {
      const { track } = JSON.parse(
        execFileSync('mediainfo', ['--Output=JSON', file], {
          encoding: 'utf8',
          env: { ...process.env, LC_ALL: 'C.UTF-8' },
        }),
      ).media;
      const of = (type: string) => track.find((each) => each['@type'] === type);
      expect(of('General')).toMatchObject({ Format: 'Windows Media', Duration: '3.000', Title: 'Prüfung' });
      expect(of('Video')).toMatchObject({
        Width: '160',
        FrameRate: '25.000',
        BitRate: `${profile.streams[1].bitrate}`,
      });
      expect(of('Audio')).toMatchObject({ SamplingRate: '44100', Channels: '2' });
      expect(mutagen(file)[0]).toContainEqual(expect.objectContaining({ name: 'Title', value: 'Prüfung' }));
    });
  });
}

describeWith(['ffmpeg'], 'ten minutes', () => {
  it('end with sound and picture within a frame of each other, by their times and by counting', async () => {
    const input = flashAndBeep('long.mkv', 601, [1, 600], { rate: '30000/1001', sampleRate: 8000 });
    const sound = loadProfile('speech').streams[0];
    const profile = createProfile({
      streams: [sound, videoStream(2, { width: 32, height: 32, frameRate: 25, bitrate: 20_000 })],
    });
    const file = output();
    await encode([input], profile, file);
    const { beeps, flashes } = cues(file);
    const counted =
      ffmpeg(['-i', file, '-f', 'u8', '-']).findIndex((value, i) => i > 22_050 * 10 && Math.abs(value - 128) > 20) /
      22_050;
    for (const seconds of [beeps[1], counted, 600]) expect(Math.abs(seconds - flashes[1])).toBeLessThanOrEqual(0.04);
    expect(Math.abs(beeps[1] - 600)).toBeLessThan(0.005);
  });
});
