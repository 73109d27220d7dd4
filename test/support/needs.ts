import { describe, it } from 'vitest';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { hasCorpus } from './files.js';

type Need = 'corpus' | 'ffmpeg' | 'mutagen' | 'mediainfo' | 'vlc' | 'mplayer' | 'nginx';

/** A suite that is skipped by name when something it needs is missing. With CI=true a missing program fails it. */
export function describeWith(needs: Need[], name: string, body: () => void) {
  const missing = needs.filter((need) => (need === 'corpus' ? !hasCorpus : !locateOracle(need)));
  if (missing.length === 0) return void describe(name, body);
  const reason = `${name} (needs ${missing.join(', ')})`;
  if (process.env.CI === 'true' && missing.some((need) => need !== 'corpus')) {
    return void it(reason, () => Promise.reject(new Error(`CI may not skip ${reason}`)));
  }
  process.stderr.write(`Skipped: ${reason}\n`);
  it.skip(reason);
}
