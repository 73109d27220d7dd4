import fs from 'node:fs';
import path from 'node:path';
import { asfw, benchFolder, compare, execute, ffmpeg, input, largeFile, measure, report } from './harness.js';

/** An hour of stereo WMA. */
function longSound() {
  const minute = input('minute.wma', (file) =>
    execute(ffmpeg(...'-f lavfi -i anoisesrc=d=60:c=pink:r=44100 -ac 2 -c:a wmav2 -b:a 128k'.split(' '), file)),
  );
  return input('hour.wma', (file) => execute(ffmpeg('-stream_loop', '59', '-i', minute, '-c', 'copy', file)));
}

function reading() {
  const file = largeFile(1000);
  const { ours, peer, detail } = compare(
    () => measure(asfw('samples', file)),
    () => measure(ffmpeg('-i', file, '-map', '0', '-c', 'copy', '-f', 'null', '-')),
  );
  report('samples of 1 GB, speed against FFmpeg', peer.seconds / ours.seconds, { atLeast: 1.5, detail });
  report('samples of 1 GB, memory', ours.megabytes, { atMost: 150, unit: 'MB' });
  const { megabytes } = measure(asfw('samples', largeFile(100)));
  report('samples, memory at 1 GB against 100 MB', ours.megabytes / megabytes, { atMost: 1.2 });
}

function decoding() {
  const video = largeFile(100);
  const pictures = compare(
    () => measure(asfw('samples', video, '--decode')),
    () => measure(ffmpeg('-i', video, '-f', 'null', '-')),
    3,
  );
  report('decoding 720p video, time against FFmpeg', pictures.ours.seconds / pictures.peer.seconds, {
    atMost: 1.2,
    detail: pictures.detail,
  });

  const wav = path.join(benchFolder, 'decoded.wav');
  const sound = compare(
    () => measure(asfw('convert', longSound(), '-o', wav, '--force')),
    // We flush the file to disk before it takes its name, so FFmpeg's is flushed too.
    () => measure(['sh', '-c', '"$@" && sync "$0"', wav, ...ffmpeg('-i', longSound(), wav)]),
    3,
  );
  fs.rmSync(wav);
  report('an hour of WMA to WAV, time against FFmpeg', sound.ours.seconds / sound.peer.seconds, {
    atMost: 1.2,
    detail: sound.detail,
  });
}

export default function () {
  reading();
  decoding();
}
