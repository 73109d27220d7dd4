// What the commands that read packets share.
import type { Loss } from '../asf/sample.js';
import { formatTime } from '../asf/time.js';
import type { LongWorkOptions } from '../read/scan.js';
import { integerArgument } from './command.js';
import { showProgress, stopSignal, warn } from './terminal.js';

const SHOWN_LOSSES = 5;

export function streamArgument(text: string | undefined): number | undefined {
  return text === undefined ? undefined : integerArgument(text, '--stream', 1, 127);
}

export function terminalProgress(label: string, signal = stopSignal()): LongWorkOptions {
  return { signal, onProgress: (fraction) => showProgress(`${label} ${Math.floor(fraction * 100)}%`) };
}

export function warnOfLosses(file: string, losses: readonly Loss[], count = losses.length): void {
  showProgress('');
  for (const { timeMs, message } of losses.slice(0, SHOWN_LOSSES)) warn(`near ${formatTime(timeMs)}, ${message}`, file);
  if (count > SHOWN_LOSSES) warn('there is more damage; asfw check lists it', file);
}
