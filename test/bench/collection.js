// A music collection for the scanning benchmarks, and mutagen's way of listing it.
import fs from 'node:fs';
import path from 'node:path';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { execute, ffmpeg, input } from './harness.js';

const TAGS = ['title=A title of usual length', 'artist=An artist', 'album=An album', 'album_artist=An artist']
  .concat(['genre=Folk', 'track=7', 'date=2004', 'composer=A composer', 'publisher=A label', 'copyright=2004 A label'])
  .flatMap((tag) => ['-metadata', tag]);

/** A second of WMA with ten tags, written by FFmpeg. */
export function track() {
  return input('track.wma', (file) => execute(ffmpeg('-f', 'lavfi', '-i', 'sine=d=1', '-b:a', '32k', ...TAGS, file)));
}

/** Copies of the track, twenty to a folder. */
export function collection(count) {
  return input(`collection-${count}`, (folder) => {
    const bytes = fs.readFileSync(track());
    for (let i = 0; i < count; i++) {
      const album = path.join(folder, `artist ${Math.floor(i / 200)}`, `album ${Math.floor(i / 20)}`);
      if (i % 20 === 0) fs.mkdirSync(album, { recursive: true });
      fs.writeFileSync(path.join(album, `${i % 20} track.wma`), bytes);
    }
  });
}

const MUTAGEN_SCAN = `
import json, os, sys
from mutagen.asf import ASF
for folder, _, names in os.walk(sys.argv[1]):
    for name in names:
        path = os.path.join(folder, name)
        file = ASF(path)
        tags = [{"name": key, "value": value.value} for key, value in file.tags]
        print(json.dumps({"path": path, "duration": file.info.length, "attributes": tags}, default=str))
`;

export const mutagenScan = (folder) => [locateOracle('mutagen'), '-c', MUTAGEN_SCAN, folder];
