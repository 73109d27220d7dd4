import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from '../../scripts/lib/project.js';
import { asfw, benchFolder, clip, compare, execute, ffmpeg, input, largeFile, measure, report } from './harness.js';

const [ourFile, peerFile] = ['encoded.wmv', 'encoded-by-peer.wmv'].map((name) => path.join(benchFolder, name));

/** Neither side pays for deleting or flushing what the last run wrote. */
function settled(command, output) {
  fs.rmSync(output, { force: true });
  execute(['sync']);
  return measure(command);
}

function remuxing() {
  const library = JSON.stringify(pathToFileURL(path.join(root, 'dist/lib/index.js')));
  const script = `const { openFile, remux, fileSink } = await import(${library});
    await remux(openFile(process.argv[1]), [fileSink(process.argv[2])]);`;
  const remux = (file) => settled([process.execPath, '--input-type=module', '-e', script, file, ourFile], ourFile);
  const { ours, peer, detail } = compare(
    () => remux(largeFile(1000)),
    () => settled(ffmpeg('-i', largeFile(1000), '-c', 'copy', peerFile), peerFile),
    3,
  );
  report('remux of 1 GB, speed against ffmpeg -c copy', peer.seconds / ours.seconds, { atLeast: 1, detail });
  const small = remux(largeFile(100)).megabytes;
  const memory = `${ours.megabytes.toFixed(0)} MB against ${small.toFixed(0)} MB`;
  report('its memory against that of 100 MB', ours.megabytes / small, { atMost: 1.3, detail: memory });
}

function psnr(file, source) {
  const frameByFrame = '[0:v]settb=1/25,setpts=N[a];[1:v]settb=1/25,setpts=N[b];[a][b]psnr';
  const args = ['-nostdin', '-i', file, '-i', source, '-lavfi', frameByFrame, '-an', '-f', 'null', '-'];
  return Number(/average:([\d.]+)/.exec(spawnSync('ffmpeg', args, { encoding: 'utf8' }).stderr)[1]);
}

function encoding(label, source) {
  const settings = '-c:v wmv2 -b:v 4M -maxrate 4M -bufsize 12M -g 100 -c:a wmav2 -b:a 160k -ac 2'.split(' ');
  const { ours, peer, detail } = compare(
    () => settled(asfw('encode', source, '--profile', 'video-720p', '-o', ourFile), ourFile),
    () => settled(ffmpeg('-i', source, ...settings, '-fps_mode', 'passthrough', peerFile), peerFile),
    3,
  );
  report(`encode of ${label}, time against ffmpeg`, ours.seconds / peer.seconds, { atMost: 1.1, detail });
  const [a, b] = [ourFile, peerFile].map((file) => ({ psnr: psnr(file, source), size: fs.statSync(file).size / 1e6 }));
  const quality = [a, b].map((each) => `${each.psnr.toFixed(2)} dB in ${each.size.toFixed(1)} MB`).join(' against ');
  report("its PSNR less ffmpeg's", a.psnr - b.psnr, { atLeast: -0.1, unit: 'dB', detail: quality });
}

function memory() {
  const film = (minutes) =>
    input(`${minutes}-minutes.mkv`, (file) => {
      const once = input('small.mkv', (small) =>
        execute(ffmpeg('-i', clip(), '-s', '320x180', '-c:v', 'mpeg4', '-c:a', 'flac', small)),
      );
      execute(ffmpeg('-stream_loop', `${minutes * 3 - 1}`, '-i', once, '-c', 'copy', file));
    });
  const [short, long] = [2, 20].map(
    (minutes) => settled(asfw('encode', film(minutes), '--profile', 'video', '-o', ourFile), ourFile).megabytes,
  );
  const detail = `${long.toFixed(0)} MB against ${short.toFixed(0)} MB`;
  report('memory to encode 20 minutes against 2', long / short, { atMost: 1.3, detail });
}

export default function benchmark() {
  const h264 = input('minute.mp4', (file) =>
    execute(ffmpeg('-stream_loop', '2', '-i', clip(), '-c:v', 'libx264', '-preset', 'veryfast', '-c:a', 'aac', file)),
  );
  try {
    remuxing();
    encoding('a minute of 720p H.264', h264);
    encoding('a minute of 720p WMV', largeFile(30));
    memory();
  } finally {
    for (const file of [ourFile, peerFile]) fs.rmSync(file, { force: true });
  }
}
