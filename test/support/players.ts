// Real players, run without blocking, so that a server in the test's own process can answer them.
// Their exit codes say little: judge what they wrote.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { scratch } from './files.js';
import { asfwPath, ffmpeg } from './programs.js';

const NOBODY = { uid: 65534, gid: 65534 };
const direct = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name)));

export interface PlayerOptions {
  /** Options that come before the address. */
  args?: string[];
  env?: Record<string, string>;
}

function start(program: string, args: string[], env?: Record<string, string>, user?: typeof NOBODY) {
  const child = spawn(program, args, { env: { ...direct, ...env }, timeout: 80_000, killSignal: 'SIGKILL', ...user });
  const output = { stdout: '', stderr: '' };
  child.stdin.end();
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (output[name] += chunk));
  return { child, ended: once(child, 'close').then(([status]) => ({ ...output, status: status as number | null })) };
}

/** Decodable WMV 8 and WMA with a key frame each second. */
export function playableClip(folder: string, name = 'clip.wmv', seconds = 6) {
  const sources = `-f lavfi -i testsrc=s=160x120:r=25:d=${seconds} -f lavfi -i sine=f=440:r=44100:d=${seconds}`;
  const file = path.join(folder, name);
  ffmpeg([...`${sources} -c:v wmv2 -b:v 300k -g 25 -c:a wmav2 -b:a 64k -ac 2`.split(' '), file]);
  return file;
}

/** Each compressed frame that FFmpeg receives, with its stream, time and checksum. */
export async function ffmpegFrames(
  source: string,
  { args = [], env, limit = [] }: PlayerOptions & { limit?: string[] } = {},
) {
  const output = ['-map', '0:v?', '-map', '0:a?', ...limit, '-c', 'copy', '-copyinkf', '-f', 'framemd5', '-'];
  const { stdout } = await start('ffmpeg', ['-v', 'error', '-copyts', ...args, '-i', source, ...output], env).ended;
  return [...stdout.matchAll(/^(\d+), *-?\d+, *(-?\d+), *\d+, *\d+, (\w+)/gm)].map(([, stream, time, md5]) => ({
    stream: Number(stream),
    timeMs: Number(time),
    md5: md5!,
  }));
}

/** VLC refuses to run as root, so it gets a folder that anybody may write to. */
export function startVlc(args: (folder: string) => string[], env?: Record<string, string>) {
  const folder = scratch();
  fs.chmodSync(folder, 0o777);
  const quiet = ['-I', 'dummy', '--no-metadata-network-access', '--no-dbus', '--play-and-exit'];
  const user = process.getuid?.() === 0 ? NOBODY : undefined;
  return { folder, ...start('cvlc', [...quiet, ...args(folder)], { HOME: folder, ...env }, user) };
}

/** The frames that VLC received, which it writes to a file of its own. It drops a few, from local files too. */
export async function vlcFrames(source: string, { args = [], env }: PlayerOptions = {}) {
  const vlc = startVlc((folder) => [...args, source, '--sout', `#std{access=file,mux=asf,dst=${folder}/got.asf}`], env);
  await vlc.ended;
  return ffmpegFrames(path.join(vlc.folder, 'got.asf'));
}

/** The checksum of each picture that MPlayer shows. */
export async function mplayerPictures(source: string, { args = [], env }: PlayerOptions = {}) {
  const file = path.join(scratch(), 'got.md5');
  const quiet = '-noconfig all -nolirc -nojoystick -noconsolecontrols -really-quiet -nocache -benchmark -nosound';
  await start('mplayer', [...quiet.split(' '), '-vo', `md5sum:outfile=${file}`, ...args, source], env).ended;
  return fs.existsSync(file) ? (fs.readFileSync(file, 'utf8').match(/^\w{32}/gm) ?? []) : [];
}

export function startAsfw(args: string[], env?: Record<string, string>) {
  return start(process.execPath, [asfwPath, ...args], env);
}

/** Starts a command that serves, and gives the addresses on its `listening` line by scheme. */
export async function startAsfwServer(args: string[]) {
  const { child, ended } = startAsfw(args);
  const failed = ended.then(({ stderr }) => Promise.reject(new Error(`asfw ${args[0]} ended: ${stderr}`)));
  const [line] = (await Promise.race([once(createInterface(child.stdout), 'line'), failed])) as [string];
  const urls = Object.fromEntries([...line.matchAll(/(\w+):\/\/\S+/g)].map(([url, scheme]) => [scheme!, url]));
  return { line, urls, ended, stop: () => (child.kill(), ended) };
}
