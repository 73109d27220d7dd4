// The slideshow's sound, for the preview.
import { createApi } from './api.js';

interface Sound {
  buffer: AudioBuffer;
  durationMs: number;
}

let latest: { path: string; sound: Promise<Sound> } | undefined;
let context: AudioContext | undefined;

async function decode(path: string): Promise<Sound> {
  const { sampleRate, data, durationMs } = await createApi.call('sound', path);
  const values = new Int16Array(data.slice().buffer);
  const buffer = new AudioBuffer({ sampleRate, length: Math.max(1, values.length) });
  const channel = buffer.getChannelData(0);
  for (let i = 0; i < values.length; i++) channel[i] = values[i]! / 32_768;
  return { buffer, durationMs };
}

export function loadSound(path: string): Promise<Sound> {
  if (latest?.path !== path) {
    latest = { path, sound: decode(path) };
    latest.sound.catch(() => (latest = undefined));
  }
  return latest.sound;
}

/** Plays until `signal` aborts. @param timeNow where the preview is, which may have moved on while the sound loaded */
export async function playSound(path: string, timeNow: () => number, signal: AbortSignal): Promise<void> {
  const { buffer } = await loadSound(path);
  if (signal.aborted) return;
  const source = new AudioBufferSourceNode((context ??= new AudioContext()), { buffer });
  source.connect(context.destination);
  source.start(0, timeNow() / 1000);
  signal.addEventListener('abort', () => source.stop());
}
