// Short clips that FFmpeg encodes, whose content says when it is.
import path from 'node:path';
import { scratch } from './files.js';
import { ffmpeg } from './programs.js';

export function encodeClip(name: string, args: string) {
  const file = path.join(scratch(), name);
  ffmpeg([...args.split(' '), file]);
  return file;
}

/**
 * Eight seconds at 25 frames a second with a key frame each second, in anamorphic 2:1. The picture is red, from 3 s
 * green and from 6 s blue. A 440 Hz tone sounds except from 1 s to 3 s and from 4.5 s to 4.8 s.
 */
export function threeScenes() {
  const scenes = 'color=red:s=96x96:r=25:d=3[a];color=lime:s=96x96:r=25:d=3[b];color=blue:s=96x96:r=25:d=2[c]';
  const tone = "aevalsrc='0.5*sin(880*PI*t)*(1-between(t,1,3))*(1-between(t,4.5,4.8))':s=44100:d=8";
  const inputs = `-f lavfi -i ${scenes};[a][b][c]concat=n=3,setsar=2[out0] -f lavfi -i ${tone}`;
  return encodeClip('scenes.wmv', `${inputs} -c:v wmv2 -g 25 -c:a wmav2 -b:a 64k`);
}
