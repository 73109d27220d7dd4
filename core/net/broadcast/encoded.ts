// Files as the sources of a broadcast that encodes them while it runs.
import type { Profile } from '../../profile/model.js';
import type { WriterSink } from '../../write/sink.js';
import type { WrittenSource } from './written.js';

export interface LiveEncode {
  files: string[];
  profile: Profile;
  /** Accept the nearest codec that can be encoded. */
  substitute?: boolean;
  /** The files are the inputs of one encode, such as a camera and slides, and do not follow one another. */
  combine?: boolean;
}

export async function encodeToSink(job: LiveEncode, sink: WriterSink, signal: AbortSignal): Promise<void> {
  const { encode } = await import('../../codec/encode/encode.js');
  // Padding gives pictures of any shape the profile's size, so that they can follow one another.
  await encode(job.files, job.profile, [sink], { substitute: job.substitute, fit: 'pad', signal });
}

/** @param run does each encode, here or in another process */
export function encodedSources(job: LiveEncode, run = encodeToSink): WrittenSource[] {
  return (job.combine ? [job.files] : job.files.map((file) => [file])).map((files) => ({
    name: files.join(' + '),
    write: (sink, signal) => run({ ...job, files }, sink, signal),
  }));
}
