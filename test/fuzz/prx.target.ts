import { formatPrx } from '../../core/profile/prx.js';
import { parsePrx, PRESETS, selectStreams, serializePrx } from '../../core/profile/public.js';
import { reportProfile } from '../../core/profile/report.js';

export default {
  seeds: () => PRESETS.flatMap(({ profile }) => [serializePrx(profile), new TextEncoder().encode(formatPrx(profile))]),
  run(bytes: Uint8Array) {
    const profile = parsePrx(bytes);
    return [reportProfile(profile), selectStreams(profile, 100_000), serializePrx({ ...profile, name: 'edited' })];
  },
};
