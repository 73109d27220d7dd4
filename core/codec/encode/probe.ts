import type { SourceInfo } from './mapping.js';
import { openSource } from './open-source.js';

/** What a file offers to an encode. */
export async function probeSource(path: string): Promise<SourceInfo> {
  using source = await openSource(path);
  const tracks = source.tracks.map(({ number, type, description, language, spare }) => ({
    number,
    type,
    description,
    language,
    spare,
  }));
  return { path, durationMs: source.durationMs, tracks };
}
