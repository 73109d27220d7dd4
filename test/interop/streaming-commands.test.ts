import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parseLogLine } from '../../core/log/public.js';
import { readBack } from '../core/write/samples.js';
import { scratch, scratchFile } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { origin, streamClip, until } from '../support/network.js';
import { ffmpegFrames, playableClip, startAsfw, startAsfwServer } from '../support/players.js';
import { asfw, asfwPath, ffmpeg, ffprobe } from '../support/programs.js';

const folder = scratch();
const PORTS = ['--port', '0', '--rtsp-port', '0', '--mms-port', '0'];

async function serving(...args: string[]) {
  const server = await startAsfwServer([...args, ...PORTS]);
  onTestFinished(async () => void (await server.stop()));
  return server;
}

describeWith(['ffmpeg'], 'serve, broadcast and record', () => {
  let clip: string;
  beforeAll(() => void (clip = playableClip(folder, 'clip.wmv', 3)));

  it('serves a folder, records from it, logs both plays and stops cleanly', async () => {
    const [log, output] = [path.join(scratch(), 'access.log'), path.join(scratch(), 'out.wmv')];
    const server = await serving('serve', folder, '--speed', '50', '--log', log);
    const want = await ffmpegFrames(clip);
    expect(server.line).toMatch(/^listening on mmsh:\/\/127\.0\.0\.1:/);
    expect(await ffmpegFrames(`${server.urls.mmst}clip.wmv`)).toEqual(want);
    const { stdout, status } = await startAsfw([
      'record',
      `${server.urls.mmsh!.replace('mmsh', 'mms')}clip.wmv`,
      '-o',
      output,
      '--json',
    ]).ended;
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      ending: 'complete',
      attempts: [{ result: 'failed' }, { result: 'connected' }],
    });
    expect(await ffmpegFrames(output)).toEqual(want);
    expect(await server.stop()).toMatchObject({ status: 0, stderr: '' });
    const records = fs
      .readFileSync(log, 'utf8')
      .match(/^[^#\n].*/gm)!
      .map(parseLogLine);
    expect(records.map((record) => `${record.protocol} ${record['c-status']}`).sort()).toEqual(['http 200', 'mms 200']);
  });

  it('encodes files of different formats live into one looped broadcast', async () => {
    const other = path.join(scratch(), 'wide.mp4');
    ffmpeg([...'-f lavfi -i testsrc=s=200x80:r=10:d=1 -f lavfi -i sine=d=1 -c:v mpeg4'.split(' '), other]);
    const server = await serving('broadcast', other, clip, '--profile', 'video-360p', '--loop', '--speed', '4');
    const output = path.join(scratch(), 'out.wmv');
    expect((await startAsfw(['record', server.urls.rtsp!, '-o', output, '--duration', '6']).ended).status).toBe(0);
    const { streams, format } = ffprobe(output);
    expect(streams).toMatchObject([{ codec_name: 'wmav2' }, { codec_name: 'wmv2', width: 640, height: 360 }]);
    expect(Number(format.duration)).toBeCloseTo(6, 0);
    ffmpeg(['-xerror', '-i', output, '-f', 'null', '-']);
    expect(await server.stop()).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/encoded alike/) });
  });
});

describe('a recording that is cut short', async () => {
  const clip = await streamClip({ name: 'talk.wmv' });

  it('is finished when the command is interrupted', async () => {
    const server = await origin(path.dirname(clip), { speed: 0.01 });
    const output = path.join(scratch(), 'out.wmv');
    const { child, ended } = startAsfw(['record', server.urls('talk.wmv').mmst!, '-o', output]);
    await until(() => fs.readdirSync(path.dirname(output)).length > 0);
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ status: 0, stdout: expect.stringContaining('saved') });
    expect(readBack(output)).toMatchObject({ losses: [], layout: { broadcast: false } });
  });

  it.runIf(process.platform === 'linux')(
    'keeps what it has of a broadcast when the file can grow no more',
    async () => {
      const server = await serving('broadcast', clip, '--loop', '--speed', '50');
      const output = path.join(scratch(), 'out.wmv');
      const limited = ['-c', 'trap "" XFSZ; ulimit -f 400; exec "$@"', 'sh', process.execPath, asfwPath];
      const { status, stderr } = spawnSync('sh', [...limited, 'record', server.urls.mmsh!, '-o', output], {
        encoding: 'utf8',
      });
      expect([status, stderr]).toEqual([1, expect.stringContaining('what was saved plays')]);
      expect(readBack(output).of(2).length).toBeGreaterThan(100);
    },
  );
});

it.each([
  [['serve', folder], 2, /--port is required/],
  [['serve', path.join(folder, 'gone'), '--port', '0'], 1, /gone: /],
  [['broadcast', scratchFile('notes.wmv', 'text'), '--port', '0'], 1, /notes\.wmv: /],
  [
    ['record', 'ftp://me:secret@host/a', '-o', path.join(folder, 'never.wmv')],
    1,
    /^asfw: ftp:\/\/host\/a: (?!.*secret)/,
  ],
])('explains in one line what is wrong with %j', (args, status, message) => {
  const result = asfw(args);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr.trimEnd()).not.toContain('\n');
});
