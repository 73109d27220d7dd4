// Brings a checkout to a runnable state. Uses only Node's own modules, because it runs before any install.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

export const root = path.resolve(import.meta.dirname, '../..');

const BUILD_INPUTS = ['core', 'electron', 'renderer', 'scripts/build.js', 'package.json', 'package-lock.json'];
const buildStamp = path.join(root, 'dist/.sources');

/** Runs a program with our terminal, and ends this process too if it fails. */
export function run(program, args, options = {}) {
  const shell = program === 'npm' && process.platform === 'win32';
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: 'inherit', shell, ...options });
  if (error) console.error(`Could not run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs a script of an installed package. */
export function runTool(script, args, options) {
  run(process.execPath, [path.join(root, 'node_modules', script), ...args], options);
}

function installIsCurrent() {
  const packagesOf = (file) => JSON.parse(fs.readFileSync(path.join(root, file), 'utf8')).packages;
  if (!fs.existsSync(path.join(root, 'node_modules/.package-lock.json'))) return false;
  const installed = packagesOf('node_modules/.package-lock.json');
  return Object.entries(packagesOf('package-lock.json')).every(
    ([name, wanted]) => name === '' || wanted.optional || installed[name]?.version === wanted.version,
  );
}

export function ensureInstalled() {
  if (installIsCurrent()) return;
  console.log('Installing dependencies…');
  // Every native part comes prebuilt in its package; the install scripts only download extras we never use.
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}

function sourcesDigest() {
  const hash = createHash('sha256');
  const add = (file) => {
    const stats = fs.statSync(path.join(root, file), { throwIfNoEntry: false });
    if (stats?.isFile()) hash.update(file).update(fs.readFileSync(path.join(root, file)));
    else if (stats) for (const name of fs.readdirSync(path.join(root, file)).sort()) add(`${file}/${name}`);
  };
  BUILD_INPUTS.forEach(add);
  return hash.digest('hex');
}

export function markBuilt() {
  fs.writeFileSync(buildStamp, sourcesDigest());
}

export function ensureBuilt() {
  ensureInstalled();
  if (fs.existsSync(buildStamp) && fs.readFileSync(buildStamp, 'utf8') === sourcesDigest()) return;
  console.log('Building…');
  run(process.execPath, [path.join(root, 'scripts/build.js')]);
}

/** The wanted names, or all, among a folder's files with this suffix. Ends the process on an unknown one. */
export function chooseByName(folder, suffix, wanted) {
  const files = fs.readdirSync(path.join(root, folder)).filter((file) => file.endsWith(suffix));
  const available = files.map((file) => file.slice(0, -suffix.length));
  const unknown = wanted.find((name) => !available.includes(name));
  if (unknown) {
    console.error(`${folder} has nothing called ${unknown}; it has ${available.join(', ')}`);
    process.exit(2);
  }
  return wanted.length > 0 ? wanted : available;
}
