// The independent programs that tests judge our output with. The product needs none of them.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { root, run } from './project.js';

export function findProgram(...names) {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin'];
  const suffix = process.platform === 'win32' ? '.exe' : '';
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name + suffix))).find(fs.existsSync);
}

function pythonWithMutagen() {
  const candidates = ['/usr/bin/python3', findProgram('python3'), findProgram('python')];
  return candidates.find((python) => python && spawnSync(python, ['-c', 'import mutagen']).status === 0);
}

const program = (packages, ...names) => ({ packages, locate: () => findProgram(...names) });

const ORACLES = {
  ffmpeg: program(['ffmpeg'], 'ffmpeg'),
  mutagen: { packages: ['python3-mutagen'], locate: pythonWithMutagen },
  mediainfo: program(['mediainfo'], 'mediainfo'),
  vlc: program(['vlc-bin', 'vlc-plugin-base'], 'cvlc'),
  mplayer: program(['mplayer'], 'mplayer'),
  nginx: program(['nginx-light'], 'nginx'),
  wrk: program(['wrk'], 'wrk'),
  time: program(['time'], 'time'),
  chromium: {
    packages: ['chromium', 'fonts-dejavu-core'],
    locate: () => process.env.ASFW_CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome'),
  },
};

export const TEST_ORACLES = ['ffmpeg', 'mutagen', 'mediainfo', 'vlc', 'mplayer', 'nginx', 'chromium'];
export const BENCH_ORACLES = ['ffmpeg', 'mutagen', 'nginx', 'wrk', 'time', 'chromium'];

export const corpusFolder = path.resolve(root, '../shared/corpus');

const located = new Map();

/** The path of an oracle's executable (for mutagen, of a Python that has it), or undefined. */
export function locateOracle(name) {
  if (!located.get(name)) located.set(name, ORACLES[name].locate());
  return located.get(name);
}

/** Installs what is missing when we are root on Debian; otherwise says how. Returns what is still missing. */
export function ensureOracles(names) {
  const missing = () => names.filter((name) => !locateOracle(name));
  const packages = missing().flatMap((name) => ORACLES[name].packages);
  if (packages.length === 0) return [];
  const install = ['install', '-y', '--no-install-recommends', ...packages];
  if (process.getuid?.() === 0 && fs.existsSync('/etc/debian_version')) {
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    run('apt-get', ['update', '-qq'], { env });
    run('apt-get', ['-qq', ...install], { env });
  } else {
    console.log(`Missing: ${missing().join(', ')}. On Debian or Ubuntu: sudo apt-get ${install.join(' ')}`);
  }
  return missing();
}
