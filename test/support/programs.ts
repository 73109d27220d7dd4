// Runs the built command line and the independent programs that judge it.
import { execFileSync, spawnSync, type SpawnSyncOptions } from 'node:child_process';
import path from 'node:path';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { root } from '../../scripts/lib/project.js';

export const asfwPath = path.join(root, 'dist/cli/asfw.cjs');
const limits = { maxBuffer: 1 << 30, timeout: 80_000, killSignal: 'SIGKILL' } as const;

export function asfw(args: string[], options: SpawnSyncOptions = {}) {
  const result = spawnSync(process.execPath, [asfwPath, ...args], { ...limits, ...options, encoding: 'utf8' });
  return { status: result.status, stdout: result.stdout, stderr: result.stderr };
}

/** Runs a command with --json, and throws unless it succeeds. */
export function asfwJson(args: string[]) {
  const { status, stdout, stderr } = asfw([...args, '--json']);
  if (status !== 0) throw new Error(`asfw ${args.join(' ')} exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Returns standard output. */
export function ffmpeg(args: string[]) {
  return execFileSync('ffmpeg', ['-nostdin', '-v', 'error', '-y', ...args], { ...limits, stdio: 'pipe' });
}

export function ffprobe(file: string, args = ['-show_format', '-show_streams', '-show_chapters']) {
  const all = ['-v', 'quiet', '-of', 'json', ...args, file];
  return JSON.parse(execFileSync('ffprobe', all, { ...limits, encoding: 'utf8' }));
}

/** Each file's tags as mutagen reads them, or null where it cannot. Binary values come as their SHA-256. */
export function mutagen(
  ...files: string[]
): ({ name: string; type: string; value: any; stream: number; language: number }[] | null)[] {
  const script = path.join(import.meta.dirname, 'mutagen_tags.py');
  return JSON.parse(execFileSync(locateOracle('mutagen'), [script, ...files], { ...limits, encoding: 'utf8' }));
}
