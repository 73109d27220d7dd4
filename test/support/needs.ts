import { describe, it } from 'vitest';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { hasCorpus } from './files.js';

type Need = 'corpus' | 'registry' | 'ffmpeg' | 'mutagen' | 'mediainfo' | 'vlc' | 'mplayer' | 'nginx';

function isMet(need: Need) {
  if (need === 'corpus') return hasCorpus;
  // Installing packages is slow and needs the network, so it is left to CI.
  return need === 'registry' ? process.env.CI === 'true' : Boolean(locateOracle(need));
}

/** A suite that is skipped by name when something it needs is missing. With CI=true a missing program fails it. */
export function describeWith(needs: Need[], name: string, body: () => void) {
  const missing = needs.filter((need) => !isMet(need));
  if (missing.length === 0) return void describe(name, body);
  const reason = `${name} (needs ${missing.join(', ').replace('registry', 'CI=true')})`;
  if (process.env.CI === 'true' && missing.some((need) => need !== 'corpus')) {
    return void it(reason, () => Promise.reject(new Error(`CI may not skip ${reason}`)));
  }
  process.stderr.write(`Skipped: ${reason}\n`);
  it.skip(reason);
}
