// Regenerates assets/sample.wmv and assets/icon.png. Needs FFmpeg and Chromium.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { chromium } from '@playwright/test';
import { locateOracle } from './lib/oracles.js';
import { ensureBuilt, root, run } from './lib/project.js';

const SCENES = [
  { name: 'Dawn', sky: ['#27366e', '#f2a273'], sun: [250, 360], hills: '#1d2547', pitch: 262 },
  { name: 'Noon', sky: ['#2f86dd', '#c2e6fb'], sun: [480, 130], hills: '#2f7552', pitch: 330 },
  { name: 'Dusk', sky: ['#4a2468', '#ee6a4a'], sun: [720, 370], hills: '#2c1738', pitch: 392 },
  { name: 'Night', sky: ['#070b22', '#25366b'], sun: [690, 150], hills: '#060918', pitch: 196 },
];
const SCENE_SECONDS = 5;

const landscape = ({ sky, sun, hills }) => `
  <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 960 540" preserveAspectRatio="xMidYMid slice">
    <linearGradient id="sky" x2="0" y2="0.8"><stop stop-color="${sky[0]}"/><stop offset="1" stop-color="${sky[1]}"/></linearGradient>
    <rect width="960" height="540" fill="url(#sky)"/>
    <circle cx="${sun[0]}" cy="${sun[1]}" r="56" fill="#fff3cf"/>
    <path d="M0 400Q160 300 340 390T680 380T960 330V540H0z" fill="${hills}" opacity=".55"/>
    <path d="M0 440Q220 520 440 440T960 450V540H0z" fill="${hills}"/>
  </svg>`;

ensureBuilt();
const work = fs.mkdtempSync(path.join(os.tmpdir(), 'asfw-assets-'));
const browser = await chromium.launch({
  executablePath: locateOracle('chromium'),
  args: ['--disable-background-networking'],
});
const page = await browser.newPage();

async function render(svg, width, height, file) {
  await page.setViewportSize({ width, height });
  await page.setContent(`<style>body { margin: 0 } svg { display: block; width: 100vw; height: 100vh }</style>${svg}`);
  await page.screenshot({ path: file, omitBackground: true });
  return file;
}

await render(
  fs.readFileSync(path.join(root, 'assets/icon.svg'), 'utf8'),
  1024,
  1024,
  path.join(root, 'assets/icon.png'),
);
const cover = await render(landscape(SCENES[0]), 300, 300, path.join(work, 'cover.jpg'));
const inputs = [];
for (const scene of SCENES) {
  const tone = `0.35*sin(2*PI*${scene.pitch}*(1+0.25*mod(floor(t*2)\\,3))*t)*exp(-5*mod(t\\,0.5))*lt(t\\,3.5)`;
  inputs.push('-i', await render(landscape(scene), 1920, 1080, path.join(work, `${scene.name}.png`)));
  inputs.push('-f', 'lavfi', '-i', `aevalsrc=${tone}:s=22050:d=${SCENE_SECONDS}`);
}
await browser.close();

const drift = `zoompan=z=1+on/600:x=iw/2-iw/zoom/2:y=ih/2-ih/zoom/2:d=${SCENE_SECONDS * 20}:s=640x360:fps=20`;
const graph = [
  ...SCENES.map((_, i) => `[${i * 2}]${drift}[v${i}]`),
  `${SCENES.map((_, i) => `[v${i}][${i * 2 + 1}]`).join('')}concat=n=${SCENES.length}:v=1:a=1`,
];
const sample = path.join(root, 'assets/sample.wmv');
const codecs = '-r 20 -c:v wmv2 -q:v 5 -g 40 -c:a wmav2 -b:a 32k -fflags +bitexact'.split(' ');
run('ffmpeg', ['-v', 'error', '-y', ...inputs, '-filter_complex', graph.join(';'), ...codecs, sample]);

const { AsfEditor } = await import('../dist/lib/index.js');
const editor = await AsfEditor.open(sample);
editor.setAttribute('Title', 'A day in twenty seconds').setAttribute('Author', 'ASF Workbench');
editor.setAttribute('WM/AlbumTitle', 'Samples').setAttribute('WM/Genre', 'Demonstration');
editor.setAttribute('WM/TrackNumber', '1').setAttribute('WM/SharedUserRating', '75');
editor.setAttribute('Description', 'Your own copy: edit and save it freely.').setPicture(fs.readFileSync(cover));
const captions = [
  'Drag a marker on the timeline',
  'Press M to add one',
  'Edit the tags at the right',
  'Save with Ctrl+S',
];
SCENES.forEach(({ name }, i) => {
  editor.addMarker(i * SCENE_SECONDS * 1000, name).addScript(i * SCENE_SECONDS * 1000 + 1000, 'CAPTION', captions[i]);
});
await editor.save();
fs.rmSync(work, { recursive: true });
