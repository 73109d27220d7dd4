// Gathers the licences of what the bundles hold into dist/THIRD-PARTY-NOTICES.txt.
import fs from 'node:fs';
import path from 'node:path';
import { root } from './project.js';

const dist = path.join(root, 'dist');

const FFMPEG_NOTICE = `The native library node-av.node holds FFmpeg 8.1 and the codec libraries that it was built with,
copyright their authors, under the GNU General Public License, version 3. Its source and build scripts are at
https://github.com/seydx/node-av (version 6.1.1) and https://ffmpeg.org.`;

export function writeNotices() {
  const lists = fs.readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.licenses.json'));
  const sections = new Map();
  for (const list of lists.map((file) => path.join(dist, file))) {
    for (const { name, version, identifier, text = '' } of JSON.parse(fs.readFileSync(list, 'utf8'))) {
      sections.set(`${name} ${version} (${identifier})`, text);
    }
    fs.rmSync(list);
  }
  const gpl = fs.readFileSync(path.join(root, 'assets/licenses/GPL-3.0.txt'), 'utf8');
  const all = [['FFmpeg', `${FFMPEG_NOTICE}\n\n${gpl}`], ...[...sections].sort()];
  const text = all.map(([title, body]) => `${title}\n${'='.repeat(title.length)}\n\n${body.trim()}\n`).join('\n\n');
  fs.writeFileSync(path.join(dist, 'THIRD-PARTY-NOTICES.txt'), text);
}
